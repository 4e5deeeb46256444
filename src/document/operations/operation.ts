import type { Scope, Transaction } from "../../db/transaction/scope.js";
import { Turnstile } from "../../db/transaction/turnstile.js";
import { TransactionError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import type { Runtime } from "../../site/runtime.js";
import { entry } from "../../utils/lists.js";
import { checkOptions, keywords } from "../../utils/options.js";
import { nameKey } from "../../utils/text.js";
import { concealed } from "../checks/concealed.js";
import type { Document } from "../document.js";
import { remember } from "../state/memory.js";
import { stateOf, titleOf } from "../state/state.js";
import { allRows } from "../state/values.js";

/** How often a document may be written from within its own hooks. */
const MAX_REENTRY = 10;

const working = new WeakMap<Transaction, Document[]>();

/** The object of each operation that the current transaction is in the middle of, outermost first. */
export function inFlight({ db }: Runtime): Document[] {
  const transaction = db.scope?.transaction;
  return transaction ? entry(working, transaction, () => []) : [];
}

export function isSameDoc(doc: Document, meta: Meta, name: unknown): boolean {
  return doc.meta === meta && nameKey(doc.name) === nameKey(name);
}

/** Runs one write of a document: in a transaction or savepoint of its own, which the object rolls back with. */
export function operate<Doc extends Document>(doc: Doc, run: () => Promise<void>): Promise<Doc> {
  const state = stateOf(doc);
  const { db } = state.runtime;
  const operation = async (): Promise<Doc> => {
    const scope = db.scope as Scope;
    const ended = remember(doc, scope);
    try {
      await workOn(doc, run);
    } catch (error) {
      throw await concealed(doc, error);
    }
    if (scope.depth > 0) ended();
    return doc;
  };
  state.gate ??= new Turnstile(db.driver.lockTimeout, "another save of the same object");
  return db.transaction(operation, state.gate);
}

/** Keeps a document in flight during `run`, so that it hears of what other operations write to it. */
export async function workOn(doc: Document, run: () => Promise<void>): Promise<void> {
  const state = stateOf(doc);
  const docs = inFlight(state.runtime);
  if (docs.length > MAX_REENTRY && docs.filter((other) => isSameDoc(other, doc.meta, doc.name)).length > MAX_REENTRY) {
    throw new TransactionError(
      `${titleOf(doc)} is saved again and again from its own hooks, without end. ` +
        "In on_update, store a field with db_set instead of save; in on_change, guard the write with a flag.",
    );
  }
  const { isValidating } = state;
  // An outer save goes on comparing with its own starting point.
  const isInner = docs.some((other) => other === doc || other === state.parent);
  const befores = isInner ? [doc, ...allRows(doc)].map(stateOf).map((each) => [each, each.before] as const) : [];
  docs.push(doc);
  try {
    await run();
  } finally {
    docs.splice(docs.lastIndexOf(doc), 1);
    state.isValidating = isValidating;
    for (const [each, before] of befores) each.before = before;
    if (!docs.includes(doc)) state.stored = undefined;
  }
}

/** The options of an insert or save. As in Python, the first two may also be passed by position. */
export function optionsOf<Options extends object>(
  subject: string,
  args: readonly unknown[],
  names: readonly (keyof Options & string)[],
): Options {
  const [first = {}] = args;
  if (typeof first === "boolean" || first === 0 || first === 1) return keywords(subject, args, names.slice(0, 2));
  checkOptions(subject, first, names);
  return first as Options;
}

/** Marks the start of an insert or save, which cannot happen inside the first half of another. */
export function startValidating(doc: Document): void {
  const state = stateOf(doc);
  if (state.isValidating) {
    throw new TransactionError(
      `${titleOf(doc)} is saved from a hook that runs before its own write. Just set the field: it is about to be stored.`,
    );
  }
  state.isValidating = true;
}

/** Refuses to delete or rename a document that a save is about to write. */
export function refuseBeforeWrite(runtime: Runtime, meta: Meta, name: unknown, done: string, advice: string): void {
  if (inFlight(runtime).some((doc) => stateOf(doc).isValidating && isSameDoc(doc, meta, name)))
    throw new TransactionError(`${meta.name} ${name} is ${done} from a hook that runs before its own write. ${advice}`);
}
