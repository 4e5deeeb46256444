import { setTimeout as sleep } from "node:timers/promises";
import { context, type Host, within } from "../context.js";
import { DatabaseConnectionError, QueryDeadlockError, TransactionError, UnknownOutcomeError } from "../errors.js";
import { messageOf } from "../utils/text.js";
import { Cache } from "./cache.js";
import type { Awaitable, Connection, Dialect, Driver, Parameter, Result } from "./connection/driver.js";
import { Scope, Transaction } from "./transaction/scope.js";
import type { Turnstile } from "./transaction/turnstile.js";

const MAX_ATTEMPTS = 20;
const MAX_RECONNECTS = 3;
const MAX_JITTER_MS = 200;

/** A site's database: statements join the ambient transaction, and transactions nest as savepoints. */
export class Database {
  readonly cache = new Cache(this);
  readonly dialect: Dialect;
  private transactions = 0;
  private running = 0;
  private readonly onIdle: (() => void)[] = [];
  private closed = false;

  constructor(
    readonly driver: Driver,
    readonly host: Host,
  ) {
    this.dialect = driver.dialect;
  }

  /** The innermost transaction or savepoint of this database that the caller is in and that has not ended. */
  get scope(): Scope | undefined {
    let scope = context().scope;
    while (scope && !(scope.open && scope.transaction.db === this)) scope = scope.enclosing;
    return scope;
  }

  /** Runs a statement whose text recurs. */
  query(sql: string, values: readonly Parameter[] = []): Promise<Result> {
    return this.use((connection) => connection.execute(sql, values, true), sql, values);
  }

  /** Runs a statement whose text depends on its input, and is not worth keeping prepared. */
  queryOnce(sql: string, values: readonly Parameter[] = []): Promise<Result> {
    return this.use((connection) => connection.execute(sql, values, false), sql, values);
  }

  /** Lends the current transaction's connection, or outside one any connection. */
  use<T>(work: (connection: Connection) => Awaitable<T>, sql?: string, values: readonly unknown[] = []): Promise<T> {
    const { scope } = this;
    if (sql) context().tracer?.record({ type: "sql", sql, values: [...values] }, scope);
    return scope ? scope.use(work) : this.track(this.useAlone(work));
  }

  /**
   * Runs `fn` in a transaction, or in a savepoint if there is one already. Outermost transactions that share a
   * `gate` take turns. Return this promise itself to a user, so that a forgotten `await` is noticed.
   */
  transaction<T>(fn: () => Awaitable<T>, gate?: Turnstile): Promise<T> {
    return this.scope?.nest(fn) ?? this.track(this.outermost(fn, gate));
  }

  /** Runs `fn` once the outermost transaction is committed; at once if there is none. A failure is logged. */
  afterCommit(fn: () => unknown): void {
    const { scope } = this;
    const { user, tracer } = context();
    const callback = async (): Promise<void> => {
      try {
        await within({ runtime: this.host, user, tracer }, fn);
      } catch (error) {
        console.error("frappino: an after_commit callback failed; the transaction stays committed.", error);
      }
    };
    if (scope) scope.afterCommit.push(callback);
    else void this.track(callback());
  }

  /** Keeps `close` waiting until the work is done. */
  track<T>(work: Promise<T>): Promise<T> {
    this.running++;
    const end = (): void => {
      if (--this.running === 0) while (this.onIdle.length > 0) this.onIdle.pop()?.();
    };
    // Not `finally`, which makes three promises of one.
    return work.then(
      (result) => (end(), result),
      (error: unknown) => (end(), Promise.reject(error)),
    );
  }

  /** Notes a write, so that the cache passes over that DocType now and forgets it on commit. */
  wrote(doctype: string): void {
    const written = this.scope?.transaction.written;
    if (written) written.add(doctype);
    else this.cache.forget([doctype]);
  }

  /** Gives up the current transaction and runs it again, as after a deadlock. */
  conflict(reason: string): never {
    const error = new QueryDeadlockError(reason);
    const transaction = this.scope?.transaction;
    if (transaction) transaction.fatal ??= error;
    throw error;
  }

  refuseInTransaction(action: string, advice: string): void {
    if (this.scope) throw new TransactionError(`Cannot ${action} inside a hook or a transaction. ${advice}`);
  }

  /** Waits until no operation or job is running. */
  async idle(): Promise<void> {
    while (this.running > 0) {
      await new Promise<void>((resolve) => this.onIdle.push(resolve));
      await sleep(0); // What waited for the last operation may start another.
    }
  }

  async close(): Promise<void> {
    await this.idle();
    this.closed = true;
    await this.driver.close();
  }

  private acquire(): Awaitable<Connection> {
    if (this.closed) throw new DatabaseConnectionError("The site is closed.");
    return this.driver.acquire();
  }

  private async useAlone<T>(work: (connection: Connection) => Awaitable<T>): Promise<T> {
    const connection = await this.acquire();
    let broken = false;
    try {
      return await work(connection);
    } catch (cause) {
      const error = this.driver.translate(cause);
      broken = error instanceof DatabaseConnectionError;
      throw error;
    } finally {
      connection.release(broken);
    }
  }

  private async outermost<T>(fn: () => Awaitable<T>, gate?: Turnstile): Promise<T> {
    const waiting = gate?.enter();
    if (waiting) await waiting;
    let scope: Scope;
    let result: T;
    try {
      for (let attempt = 1; ; attempt++) {
        scope = await this.begin();
        try {
          result = await scope.run(fn);
          await this.commit(scope);
          break;
        } catch (error) {
          if (scope.transaction.inDoubt) throw error;
          await this.rollBack(scope, error, attempt);
        }
      }
    } finally {
      gate?.leave();
    }
    for (const callback of scope.afterCommit) await callback();
    return result;
  }

  private async begin(): Promise<Scope> {
    for (let attempt = 1; ; attempt++) {
      // Awaited only if need be: SQLite mostly answers at once, and each await costs two promises.
      const acquired = this.acquire();
      const connection = acquired instanceof Promise ? await acquired : acquired;
      try {
        const begun = connection.begin();
        if (begun instanceof Promise) await begun;
      } catch (cause) {
        // A pooled connection may have died while idle. Nothing has run yet, so another is safe.
        const error = this.driver.translate(cause);
        const broken = error instanceof DatabaseConnectionError;
        connection.release(broken);
        if (broken && attempt < MAX_RECONNECTS) continue;
        throw error;
      }
      const scope = new Scope(new Transaction(this, connection, ++this.transactions));
      scope.trace("begin");
      return scope;
    }
  }

  private async commit(scope: Scope): Promise<void> {
    const { connection, written } = scope.transaction;
    try {
      await scope.transaction.control("COMMIT");
    } catch (cause) {
      if (!(cause instanceof DatabaseConnectionError)) throw cause;
      connection.release(true);
      scope.transaction.inDoubt = true;
      const advice = "It may or may not be stored: look before you try again";
      throw new UnknownOutcomeError(`The connection broke during the commit. ${advice}.`, { cause });
    } finally {
      this.cache.forget(written);
    }
    scope.trace("commit");
    connection.release(false);
  }

  /** Returns if the transaction should run again, and throws otherwise. */
  private async rollBack(scope: Scope, error: unknown, attempt: number): Promise<void> {
    const { connection, fatal } = scope.transaction;
    scope.trace("rollback");
    let broken = false;
    try {
      if (!connection.lostTransaction()) await connection.execute("ROLLBACK", [], false);
    } catch {
      broken = true; // Closing the connection rolls back too.
    }
    connection.release(broken);
    const isConflict = fatal instanceof QueryDeadlockError;
    scope.rollBackMemory(isConflict && attempt < MAX_ATTEMPTS);
    if (!isConflict) throw error;
    if (attempt >= MAX_ATTEMPTS) {
      const message = `Gave up after ${attempt} attempts that each conflicted with another transaction`;
      throw new QueryDeadlockError(`${message}; nothing was stored. ${messageOf(fatal)}`, { cause: fatal });
    }
    await sleep(Math.random() * Math.min(2 ** attempt, MAX_JITTER_MS));
  }
}
