import { setTimeout as sleep } from "node:timers/promises";
import { DatabaseConnectionError, QueryDeadlockError, UnknownOutcomeError } from "../../errors.js";
import { messageOf } from "../../utils/text.js";
import type { Awaitable } from "../connection/driver.js";
import type { Database } from "../database.js";
import { Scope } from "./scope.js";
import { Transaction } from "./transaction.js";
import type { Turnstile } from "./turnstile.js";

const MAX_ATTEMPTS = 20;
const MAX_JITTER_MS = 200;

/** Runs `fn` in an outermost transaction, and again for as long as that loses a conflict. */
export async function runOutermost<T>(
  db: Database,
  fn: () => Awaitable<T>,
  gate: Turnstile | undefined,
  isLazy: boolean,
): Promise<T> {
  const waiting = gate?.enter();
  if (waiting) await waiting;
  let scope: Scope;
  let result: T;
  try {
    for (let attempt = 1; ; attempt++) {
      const transaction = new Transaction(db, ++db.transactions, attempt);
      const opening = isLazy ? undefined : transaction.open();
      if (opening) await opening;
      scope = new Scope(transaction);
      scope.trace("begin");
      try {
        result = await scope.run(fn);
        if (transaction.beforeCommit) await scope.run(transaction.beforeCommit);
        if (db.conflictOnce) {
          db.conflictOnce = false;
          throw (transaction.fatal = new QueryDeadlockError("A test forced this deadlock."));
        }
        await commit(scope);
        break;
      } catch (error) {
        if (transaction.inDoubt) throw error;
        await rollBack(scope, error);
      }
    }
  } finally {
    gate?.leave();
  }
  for (const end of scope.transaction.onEnd) await db.callBack(() => end(false, true));
  for (const callback of scope.afterCommit) await callback();
  return result;
}

async function commit(scope: Scope): Promise<void> {
  const { transaction } = scope;
  try {
    if (transaction.connection) await transaction.control("COMMIT");
  } catch (cause) {
    if (!(cause instanceof DatabaseConnectionError)) throw cause;
    transaction.release();
    transaction.inDoubt = true;
    await endUncommitted(transaction, false);
    const advice = "It may or may not be stored: look before you try again";
    throw new UnknownOutcomeError(`The connection broke during the commit. ${advice}.`, { cause });
  } finally {
    transaction.db.cache.forget(transaction.written);
  }
  scope.trace("commit");
  transaction.release();
}

/** Returns if the transaction should run again, and throws otherwise. */
async function rollBack(scope: Scope, error: unknown): Promise<void> {
  const { transaction } = scope;
  const { connection, fatal, attempt } = transaction;
  scope.trace("rollback");
  try {
    if (connection && !connection.lostTransaction()) await connection.execute("ROLLBACK", [], false);
    transaction.release();
  } catch {
    transaction.release(true); // Closing the connection rolls back too.
  }
  const isConflict = fatal instanceof QueryDeadlockError;
  const isRerun = isConflict && attempt < MAX_ATTEMPTS;
  scope.rollBackMemory(isRerun);
  await endUncommitted(transaction, isRerun);
  if (!isConflict) throw error;
  if (!isRerun) {
    const message = `Gave up after ${attempt} attempts that each conflicted with another transaction`;
    throw new QueryDeadlockError(`${message}; nothing was stored. ${messageOf(fatal)}`, { cause: fatal });
  }
  await sleep(Math.random() * Math.min(2 ** attempt, MAX_JITTER_MS));
}

async function endUncommitted({ db, onEnd }: Transaction, isRerun: boolean): Promise<void> {
  for (const end of onEnd) await db.callBack(() => end(isRerun, false), false);
}
