import type { Scope, Transaction } from "../../db/transaction/scope.js";
import { Turnstile } from "../../db/transaction/turnstile.js";
import { TransactionError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import type { Runtime } from "../../site/runtime.js";
import { entry } from "../../utils/lists.js";
import { nameKey } from "../../utils/text.js";
import type { Document } from "../document.js";
import { columnValues, undoOnRollback } from "../state/memory.js";
import { stateOf, titleOf } from "../state/state.js";
import { allRows } from "../state/values.js";

/** How often a document may be written from within its own hooks. */
const MAX_REENTRY = 10;

const inFlight = new WeakMap<Transaction, Document[]>();

/** The documents that a transaction is inserting or saving, outermost first. */
export function savingIn(transaction: Transaction): Document[] {
  return entry(inFlight, transaction, () => []);
}

/** Runs one write of a document: in a transaction or savepoint of its own, which memory rolls back with. */
export function operate<Doc extends Document>(doc: Doc, run: () => Promise<void>): Promise<Doc> {
  const state = stateOf(doc);
  const { db } = state.runtime;
  const operation = async (): Promise<Doc> => {
    const scope = db.scope as Scope;
    const saving = savingIn(scope.transaction);
    if (
      saving.length > MAX_REENTRY &&
      saving.filter((other) => isSameDoc(other, doc.meta, doc.name)).length > MAX_REENTRY
    ) {
      throw new TransactionError(
        `${titleOf(doc)} is saved again and again from its own hooks, without end. ` +
          "In on_update, store a field with db_set instead of save; in on_change, guard the write with a flag.",
      );
    }
    const ended = undoOnRollback(doc, scope);
    const isInner = saving.includes(doc);
    const { before, isValidating } = state;
    saving.push(doc);
    try {
      await run();
      if (doc.docstatus === 1) for (const each of [doc, ...allRows(doc)]) stateOf(each).settled = columnValues(each);
      ended();
      return doc;
    } finally {
      saving.splice(saving.lastIndexOf(doc), 1);
      state.isValidating = isValidating;
      // The outer save goes on comparing with its own starting point.
      if (isInner) state.before = before;
    }
  };
  return db.transaction(
    operation,
    (state.gate ??= new Turnstile(db.driver.lockTimeout, "another save of the same object")),
  );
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

function isSameDoc(doc: Document, meta: Meta, name: unknown): boolean {
  return doc.meta === meta && nameKey(doc.name) === nameKey(name);
}

/** The objects of this document that the current transaction is in the middle of writing. */
export function beingWritten(runtime: Runtime, meta: Meta, name: unknown): Document[] {
  const transaction = runtime.db.scope?.transaction;
  const saving = transaction ? savingIn(transaction) : [];
  return (meta.istable ? saving.flatMap((doc) => [doc, ...allRows(doc)]) : saving).filter((doc) =>
    isSameDoc(doc, meta, name),
  );
}
