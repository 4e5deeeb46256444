import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import { context, within } from "../../context.js";
import { QueryDeadlockError, TransactionError } from "../../errors.js";
import type { Awaitable } from "../connection/driver.js";
import type { Work } from "../connection/lease.js";
import type { Transaction } from "./transaction.js";
import { Turnstile } from "./turnstile.js";
import { type Watch, Watched } from "./watched.js";

export type { Transaction };

const MAX_DEPTH = 100;
/** An operation that sends nothing for this long may be waiting for a read that waits for it. */
const STALLED_MS = 1000;

/** A transaction, or a savepoint in one. Whatever runs in it takes turns on the one connection. */
export class Scope {
  open = true;
  readonly depth: number;
  /** The scope that was current at its start: its parent, or one of another site. */
  readonly enclosing = context().scope;
  /** Restores objects in memory, last first. `rerun` says that the transaction is about to start again. */
  readonly undo: ((rerun: boolean) => void)[] = [];
  readonly afterCommit: (() => unknown)[] = [];
  /** Those that nobody had heard of when they happened. */
  private readonly failures: Watch[] = [];
  private readonly turn: Turnstile;

  constructor(
    readonly transaction: Transaction,
    parent?: Scope,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    this.turn = new Turnstile(transaction.db.driver.lockTimeout, "another operation of the same transaction");
  }

  /** Whether an operation or a statement is running in it. */
  get isBusy(): boolean {
    return this.turn.busy;
  }

  /** Whether this is a lazy transaction that has not needed to begin. */
  get isDormant(): boolean {
    return this.depth === 0 && !this.transaction.connection && !this.transaction.fatal && !this.isBusy;
  }

  use<T>(work: Work<T>): Promise<T> {
    return this.transaction.use(work, this.turn);
  }

  /** Runs `fn`, which only reads, once its siblings are done or have stalled. */
  async read<T>(fn: () => Promise<T>): Promise<T> {
    const waiting = this.turn.enter();
    if (waiting && !(await this.outlasts(waiting))) {
      waiting.then(
        () => this.turn.leave(),
        () => undefined,
      );
      return fn();
    }
    try {
      return await fn();
    } finally {
      this.turn.leave();
    }
  }

  /** Runs `fn` here, then waits for all that it started. Fails if something failed that nobody awaited. */
  async run<T>(fn: () => Awaitable<T>): Promise<T> {
    let result: T;
    this.open = true;
    try {
      result = await within({ scope: this, runtime: this.transaction.db.host }, fn);
    } finally {
      while (this.turn.busy) {
        await this.turn.enter(true);
        this.turn.leave();
        await nextTurn(); // What waited for the last operation may start another.
      }
      this.open = false;
    }
    const unheard = this.failures.find((failure) => !failure.handled);
    if (unheard) throw unheard.error;
    if (this.transaction.fatal) throw this.transaction.fatal;
    return result;
  }

  /** Runs `fn` in a savepoint, once its siblings are done. */
  nest<T>(fn: () => Awaitable<T>): Promise<T> {
    return this.inTurn(() => this.savepoint(fn));
  }

  /** Runs `fn` once its siblings are done. If it fails and nobody hears of it, the scope fails. */
  inTurn<T>(fn: () => Promise<T>): Promise<T> {
    const watch: Watch = { handled: false };
    const attempt = async (): Promise<T> => {
      let entered = false;
      try {
        await this.turn.enter();
        entered = true;
        return await fn();
      } catch (error) {
        watch.error = error;
        if (!watch.handled) this.failures.push(watch);
        throw error;
      } finally {
        if (entered) this.turn.leave();
      }
    };
    return new Watched(attempt(), watch);
  }

  /** Undoes in memory all but the first `kept` steps. */
  rollBackMemory(rerun: boolean, kept = 0): void {
    this.transaction.forgetHeld();
    for (const undo of this.undo.splice(kept).reverse()) undo(rerun);
  }

  trace(type: "begin" | "savepoint" | "release" | "commit" | "rollback"): void {
    context().tracer?.record({ type }, this);
  }

  /** Whether the turn came before the transaction stalled. */
  private async outlasts(waiting: Promise<void>): Promise<boolean> {
    const { transaction } = this;
    const patience = Math.min(STALLED_MS, transaction.db.driver.lockTimeout * 250);
    for (let seen = -1; seen !== transaction.statements || transaction.running > 0;) {
      seen = transaction.statements;
      if (await Promise.race([waiting.then(() => true), sleep(patience, false, { ref: false })])) return true;
    }
    return false;
  }

  private async savepoint<T>(fn: () => Awaitable<T>): Promise<T> {
    const { transaction } = this;
    if (this.depth >= MAX_DEPTH) {
      // Fatal, or a hook that starts two saves would still explore 2^100 of them.
      throw (transaction.fatal ??= new TransactionError(
        `Operations are nested ${MAX_DEPTH} deep. Does a hook save or delete a document whose hooks start it again, without end?`,
      ));
    }
    const inner = new Scope(transaction, this);
    const savepoint = { sql: `SAVEPOINT level_${inner.depth}` };
    const releases = !transaction.db.dialect.replacesSavepoints;
    if (transaction.fatal) throw transaction.fatal;
    inner.trace("savepoint");
    transaction.unset.add(savepoint);
    try {
      const result = await inner.run(fn);
      if (!transaction.unset.delete(savepoint) && releases) await transaction.control(`RELEASE ${savepoint.sql}`);
      inner.trace("release");
      if (transaction.keepsUndo || this.depth > 0) for (const undo of inner.undo) this.undo.push(undo);
      for (const callback of inner.afterCommit) this.afterCommit.push(callback);
      return result;
    } catch (error) {
      inner.trace("rollback");
      try {
        if (!transaction.unset.delete(savepoint)) {
          await transaction.control(`ROLLBACK TO ${savepoint.sql}`);
          if (releases) await transaction.control(`RELEASE ${savepoint.sql}`);
        }
      } catch {
        transaction.fatal ??= error; // The savepoint went with the whole transaction.
      }
      inner.rollBackMemory(transaction.fatal instanceof QueryDeadlockError);
      throw error;
    }
  }
}
