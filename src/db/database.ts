import { setTimeout as sleep } from "node:timers/promises";
import { context, type Host, within } from "../context.js";
import { DatabaseConnectionError, QueryDeadlockError, TransactionError } from "../errors.js";
import { Cache } from "./cache.js";
import type { Awaitable, Connection, Dialect, Driver, Parameter, Purpose, Result } from "./connection/driver.js";
import { Lease, type Work } from "./connection/lease.js";
import { kindOf } from "./raw/kinds.js";
import type { Layout } from "./storage/layout.js";
import { runOutermost } from "./transaction/attempts.js";
import { releaseSavepoint, rollBackTo, setSavepoint } from "./transaction/savepoints.js";
import type { Scope } from "./transaction/scope.js";
import { readSnapshot, Snapshot } from "./transaction/snapshot.js";
import type { Turnstile } from "./transaction/turnstile.js";

/** A site's database: statements join the ambient transaction, and transactions nest as savepoints. */
export class Database {
  readonly cache = new Cache(this);
  readonly dialect: Dialect;
  /** How many transactions have begun. */
  transactions = 0;
  /** Set where the tables are another program's. */
  layout?: Layout;
  /** Set by a test: the next transaction that is ready to commit is rolled back and run again, as after a deadlock. */
  conflictOnce = false;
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
    return this.execute(sql, values, true);
  }

  /** Runs a statement whose text depends on its input, and is not worth keeping prepared. */
  queryOnce(sql: string, values: readonly Parameter[] = []): Promise<Result> {
    return this.execute(sql, values, false);
  }

  /** Lends the current transaction's connection, or outside one any connection. `sql` is what `work` will send. */
  use<T>(work: Work<T>, sql?: string, values: readonly unknown[] = []): Promise<T> {
    const { scope } = this;
    if (sql) context().tracer?.record({ type: "sql", sql, values: [...values] }, scope);
    return this.lend(scope, scope ? (connection) => scope.transaction.afterSavepoints(connection, work) : work, sql);
  }

  /**
   * Runs `fn` in a transaction, or in a savepoint if there is one already. Outermost transactions that share a
   * `gate` take turns. Return this promise itself to a user, so that a forgotten `await` is noticed.
   */
  transaction<T>(fn: () => Awaitable<T>, gate?: Turnstile): Promise<T> {
    return this.scope?.nest(fn) ?? this.track(runOutermost(this, fn, gate, false));
  }

  /** As `transaction`, but it begins only at its first write or lock. Until then it waits for no other. */
  lazyTransaction<T>(fn: () => Awaitable<T>): Promise<T> {
    return this.scope?.nest(fn) ?? this.track(runOutermost(this, fn, undefined, true));
  }

  /** Runs plain SELECTs so that they see one committed state. In a transaction `fn` may run more than once. */
  snapshot<T>(fn: () => Awaitable<T>): Promise<T> {
    return readSnapshot(this, fn);
  }

  savepoint(name: unknown): Promise<void> {
    return setSavepoint(this, name);
  }

  rollbackTo(name: unknown): Promise<void> {
    return rollBackTo(this, name);
  }

  releaseSavepoint(name: unknown): Promise<void> {
    return releaseSavepoint(this, name);
  }

  /** Runs `fn` once the outermost transaction is committed; at once if there is none. A failure is logged. */
  afterCommit(fn: () => unknown, isTraced = true): void {
    const { scope } = this;
    const { user, tracer } = context();
    const callback = (): Promise<void> => {
      if (isTraced) tracer?.note({ type: "after_commit", text: fn.name || "callback" });
      return within({ user, tracer }, () => this.callBack(fn));
    };
    if (scope) scope.afterCommit.push(callback);
    else void this.track(callback());
  }

  /** Runs `fn` once a transaction has ended, when a failure can only be logged. */
  async callBack(fn: () => unknown, isCommitted = true): Promise<void> {
    try {
      await within({ runtime: this.host }, fn);
    } catch (error) {
      const what = isCommitted
        ? "an after_commit callback failed; the transaction stays committed"
        : "a callback failed after a rollback";
      console.error(`frappino: ${what}.`, error);
    }
  }

  /** Notes a write, so that the cache passes over that DocType now and forgets it on commit. */
  wrote(doctype: string, names?: readonly unknown[]): void {
    const transaction = this.scope?.transaction;
    if (transaction) transaction.wrote(doctype);
    else this.cache.forget([doctype]);
    this.layout?.wrote(doctype, names);
  }

  /**
   * The current transaction's notes on rows of a DocType that it holds locked. Take the map before the read and fill it
   * after: a write to that DocType, or a rollback to a savepoint, puts an empty one in its place.
   */
  held<T>(doctype: string): Map<string, T> {
    return this.scope?.transaction.held(doctype) ?? new Map<string, T>();
  }

  /** From now on the current transaction lets go of each finished operation, whose objects a rollback then leaves as they are. */
  forgetMemory(): void {
    const transaction = this.scope?.transaction;
    if (transaction) transaction.keepsUndo = false;
  }

  /** Gives up the current transaction and runs it again, as after a deadlock. */
  conflict(reason: string): never {
    const error = new QueryDeadlockError(reason);
    const transaction = this.scope?.transaction;
    if (transaction) transaction.fatal ??= error;
    throw error;
  }

  /** Acts as a deadlock in a transaction's first attempt. For tests. */
  rerunOnce(): void {
    if (this.scope?.transaction.attempt === 1) this.conflict("A deadlock was forced, to run the transaction again.");
  }

  refuseInTransaction(action: string, advice: string): void {
    if (this.scope) throw new TransactionError(`Cannot ${action} inside a hook or a transaction. ${advice}`);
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

  acquire(purpose: Purpose): Awaitable<Connection> {
    if (this.closed) throw new DatabaseConnectionError("The site is closed.");
    return this.driver.acquire(purpose);
  }

  private execute(sql: string, values: readonly Parameter[], reuse: boolean): Promise<Result> {
    const { scope } = this;
    const isSnapshot = scope instanceof Snapshot;
    context().tracer?.record({ type: "sql", sql, values: [...values] }, isSnapshot ? scope.caller : scope);
    if (isSnapshot) return scope.query(sql, values, reuse);
    const work: Work<Result> = (connection) =>
      scope ? scope.transaction.execute(connection, sql, values, reuse) : connection.execute(sql, values, reuse);
    return this.lend(scope, work, sql);
  }

  private lend<T>(scope: Scope | undefined, work: Work<T>, sql?: string): Promise<T> {
    if (scope?.transaction.connection && !scope.isBusy) return scope.use(work);
    const isRead = sql !== undefined && kindOf(sql, this.dialect.backslashEscapes) === "read";
    if (!scope || (isRead && scope.isDormant)) return this.track(this.useAlone(work, isRead ? "read" : "statement"));
    return isRead ? scope.read(() => scope.transaction.use(work)) : scope.use(work);
  }

  private async useAlone<T>(work: Work<T>, purpose: Purpose): Promise<T> {
    const lease = new Lease(this, purpose);
    try {
      return await lease.use(work);
    } finally {
      lease.release();
    }
  }
}
