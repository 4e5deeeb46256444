import { Scope } from "../db/transaction/scope.js";
import { FrappeError } from "../errors.js";

class JobTimeoutError extends FrappeError {}

/**
 * Runs a job's code, and fails its transaction once the time is up. JavaScript cannot stop that code. So it gets a scope
 * of its own, which stays open while it runs: its further statements then fail, instead of running outside a transaction.
 */
export async function withTimeout(scope: Scope, seconds: number, call: () => unknown): Promise<unknown> {
  const own = new Scope(scope.transaction, scope);
  let timer: NodeJS.Timeout | undefined;
  const timeUp = new Promise((_, reject) => {
    const error = new JobTimeoutError(`The job was not done within its timeout of ${seconds} s.`);
    timer = setTimeout(() => reject((scope.transaction.fatal ??= error)), seconds * 1000);
  });
  try {
    return await Promise.race([own.run(call), timeUp]);
  } finally {
    clearTimeout(timer);
    for (const undo of own.undo) scope.undo.push(undo);
    for (const callback of own.afterCommit) scope.afterCommit.push(callback);
  }
}
