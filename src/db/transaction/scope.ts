import { setImmediate as nextTurn } from "node:timers/promises";
import { context, within } from "../../context.js";
import { DatabaseConnectionError, QueryDeadlockError, TransactionError } from "../../errors.js";
import type { Database } from "../database.js";
import type { Awaitable, Connection } from "../connection/driver.js";
import { Turnstile } from "./turnstile.js";
import { type Watch, Watched } from "./watched.js";

const MAX_DEPTH = 100;

/** What the scopes of one attempt at a transaction share. */
export class Transaction {
  /** Why nothing more can be done in it: the database has rolled it back, or it must be rerun. */
  fatal?: unknown;
  /** Whether the connection broke during the commit. Nothing can be rolled back or rerun then. */
  inDoubt = false;
  /** The DocTypes it wrote, or "*" after SQL of the app's own. */
  readonly written = new Set<string>();
  /** The latest number that `getseries` gave. */
  lastDraw?: { readonly key: string; readonly text: string; readonly digits: number };

  constructor(
    readonly db: Database,
    readonly connection: Connection,
    readonly id: number,
  ) {}

  /** Lends the connection, after waiting for `turn` if there is one. */
  async use<T>(work: (connection: Connection) => Awaitable<T>, turn?: Turnstile): Promise<T> {
    const waiting = turn?.enter();
    if (waiting) await waiting;
    try {
      if (this.fatal) throw this.fatal;
      const result = work(this.connection);
      return result instanceof Promise ? await result : result;
    } catch (cause) {
      const error = this.db.driver.translate(cause);
      const ends = error instanceof QueryDeadlockError || error instanceof DatabaseConnectionError;
      if (ends || this.connection.lostTransaction()) this.fatal ??= error;
      throw error;
    } finally {
      turn?.leave();
    }
  }

  control(sql: string): Promise<unknown> {
    return this.use((connection) => connection.execute(sql, [], false));
  }
}

/** A transaction, or a savepoint in one. Whatever runs in it takes turns on the one connection. */
export class Scope {
  open = true;
  readonly depth: number;
  /** The scope that was current at its start: its parent, or one of another site. */
  readonly enclosing = context().scope;
  /** Restores objects in memory, last first. `rerun` says that the transaction is about to start again. */
  readonly undo: ((rerun: boolean) => void)[] = [];
  readonly afterCommit: (() => unknown)[] = [];
  private readonly failures: Watch[] = [];
  private readonly turn: Turnstile;

  constructor(
    readonly transaction: Transaction,
    parent?: Scope,
  ) {
    this.depth = parent ? parent.depth + 1 : 0;
    this.turn = new Turnstile(transaction.db.driver.lockTimeout, "another operation of the same transaction");
  }

  use<T>(work: (connection: Connection) => Awaitable<T>): Promise<T> {
    return this.transaction.use(work, this.turn);
  }

  /** Runs `fn` here, then waits for all that it started. Fails if something failed that nobody awaited. */
  async run<T>(fn: () => Awaitable<T>): Promise<T> {
    let result: T;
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
    const watch: Watch = { handled: false };
    const attempt = async (): Promise<T> => {
      let entered = false;
      try {
        await this.turn.enter();
        entered = true;
        return await this.savepoint(fn);
      } catch (error) {
        watch.error = error;
        this.failures.push(watch);
        throw error;
      } finally {
        if (entered) this.turn.leave();
      }
    };
    return new Watched(attempt(), watch);
  }

  rollBackMemory(rerun: boolean): void {
    for (const undo of this.undo.splice(0).reverse()) undo(rerun);
  }

  trace(type: "begin" | "savepoint" | "release" | "commit" | "rollback"): void {
    context().tracer?.record({ type }, this);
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
    const savepoint = `SAVEPOINT level_${inner.depth}`;
    inner.trace("savepoint");
    await transaction.control(savepoint);
    try {
      const result = await inner.run(fn);
      await transaction.control(`RELEASE ${savepoint}`);
      inner.trace("release");
      for (const undo of inner.undo) this.undo.push(undo);
      for (const callback of inner.afterCommit) this.afterCommit.push(callback);
      return result;
    } catch (error) {
      inner.trace("rollback");
      try {
        await transaction.control(`ROLLBACK TO ${savepoint}`);
        await transaction.control(`RELEASE ${savepoint}`);
      } catch {
        transaction.fatal ??= error; // The savepoint went with the whole transaction.
      }
      inner.rollBackMemory(transaction.fatal instanceof QueryDeadlockError);
      throw error;
    }
  }
}
