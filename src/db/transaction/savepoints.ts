import { context } from "../../context.js";
import { TransactionError } from "../../errors.js";
import { entry } from "../../utils/lists.js";
import { show, suggest } from "../../utils/text.js";
import type { Database } from "../database.js";
import type { Scope } from "./scope.js";

/** A savepoint that an app has named, with how much its scope had to undo and to call by then. */
interface Mark {
  readonly name: string;
  readonly id: number;
  readonly undo: number;
  readonly afterCommit: number;
}

/** Oldest first. A mark ends with its scope, whose own rollback it must not outlive or cross. */
const marksOf = new WeakMap<Scope, Mark[]>();

export function setSavepoint(db: Database, name: unknown): Promise<void> {
  return withMarks(db, name, async (scope, marks, place) => {
    const [replaced] = place < 0 ? [] : marks.splice(place, 1);
    if (replaced && place === marks.length && !db.dialect.replacesSavepoints) await send(scope, "RELEASE ", replaced);
    const id = replaced?.id ?? marks.reduce((highest, mark) => Math.max(highest, mark.id), 0) + 1;
    const mark = { name: name as string, id, undo: scope.undo.length, afterCommit: scope.afterCommit.length };
    await send(scope, "", mark);
    marks.push(mark);
  });
}

/** Undoes what came after a savepoint, in storage and in memory. The savepoint stays. */
export function rollBackTo(db: Database, name: unknown): Promise<void> {
  return withMarks(db, name, async (scope, marks, place) => {
    const mark = marks[place] ?? refuseUnknown(name, marks);
    await send(scope, "ROLLBACK TO ", mark);
    marks.length = place + 1;
    scope.afterCommit.length = mark.afterCommit;
    scope.rollBackMemory(false, mark.undo);
  });
}

/** Forgets a savepoint and those after it, and keeps the work. */
export function releaseSavepoint(db: Database, name: unknown): Promise<void> {
  return withMarks(db, name, async (scope, marks, place) => {
    await send(scope, "RELEASE ", marks[place] ?? refuseUnknown(name, marks));
    marks.length = place;
  });
}

function withMarks(
  { scope }: Database,
  name: unknown,
  change: (scope: Scope, marks: Mark[], place: number) => Promise<void>,
): Promise<void> {
  if (!scope) {
    const advice = "Here each operation commits by itself: wrap the work in frappe.db.transaction(fn).";
    return Promise.reject(new TransactionError(`The savepoint ${show(name)} needs a transaction. ${advice}`));
  }
  return scope.inTurn(() => {
    if (typeof name !== "string" || !name) throw new TransactionError(`A savepoint needs a name, not ${show(name)}.`);
    const marks = entry(marksOf, scope, () => []);
    return change(
      scope,
      marks,
      marks.findIndex((mark) => mark.name.toLowerCase() === name.toLowerCase()),
    );
  });
}

function send(scope: Scope, verb: string, { name, id }: Mark): Promise<unknown> {
  context().tracer?.record({ type: "sql", sql: `${verb}SAVEPOINT ${name}`, values: [] }, scope);
  return scope.transaction.control(`${verb}SAVEPOINT mark_${scope.depth}_${id}`);
}

function refuseUnknown(name: unknown, marks: readonly Mark[]): never {
  throw new TransactionError(
    `There is no savepoint ${show(name)} here. One serves only the operation or frappe.db.transaction that set it.` +
      suggest(
        name,
        marks.map((mark) => mark.name),
      ),
  );
}
