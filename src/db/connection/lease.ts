import { DatabaseConnectionError, QueryDeadlockError } from "../../errors.js";
import type { Turnstile } from "../transaction/turnstile.js";
import type { Awaitable, Connection, Driver, Purpose } from "./driver.js";

export type Work<T> = (connection: Connection) => Awaitable<T>;

/** A statement that itself ends its connection must not go through a busy pool for ever. */
const MAX_RECONNECTS = 100;

/** The use of one connection, from the first statement to the release. It throws frappino's errors. */
export class Lease {
  connection?: Connection;
  /** Why nothing more can be done with it: the database has rolled its transaction back, or that must be rerun. */
  fatal?: unknown;
  /** How many statements have reached the database. */
  statements = 0;
  /** How many are waiting for the database now. */
  running = 0;
  private reconnects = 0;
  private opening?: Promise<unknown>;

  constructor(
    private readonly source: { readonly driver: Driver; acquire(purpose: Purpose): Awaitable<Connection> },
    private readonly purpose: Purpose,
  ) {}

  /** Takes the connection now, and not at the first statement. Returns nothing if there is no need to wait. */
  open(): Promise<unknown> | undefined {
    if (this.connection || this.opening) return this.opening;
    const fail = (cause: unknown): Promise<never> =>
      Promise.reject((this.fatal ??= this.source.driver.translate(cause)));
    const keep = (connection: Connection): undefined =>
      void ((this.connection = connection), (this.opening = undefined));
    try {
      const acquired = this.source.acquire(this.purpose);
      return acquired instanceof Promise ? (this.opening = acquired.then(keep, fail)) : keep(acquired);
    } catch (cause) {
      return fail(cause);
    }
  }

  /** Lends the connection, after waiting for `turn` if there is one. */
  async use<T>(work: Work<T>, turn?: Turnstile): Promise<T> {
    // Each is awaited only if need be: SQLite mostly answers at once, and an await costs two promises.
    const waiting = turn?.enter();
    if (waiting) await waiting;
    this.running++;
    try {
      for (;;) {
        if (this.fatal) throw this.fatal;
        const opening = this.open();
        if (opening) await opening;
        const connection = this.connection as Connection;
        try {
          const answer = work(connection);
          const result = answer instanceof Promise ? await answer : answer;
          this.statements++;
          return result;
        } catch (cause) {
          this.recover(connection, cause);
        }
      }
    } finally {
      this.running--;
      turn?.leave();
    }
  }

  release(broken = this.fatal instanceof DatabaseConnectionError): void {
    this.connection?.release(broken);
    this.connection = undefined;
  }

  /** Returns if the statement can be sent again on another connection, and throws otherwise. */
  private recover(connection: Connection, cause: unknown): void {
    const error = this.source.driver.translate(cause);
    const isBroken = error instanceof DatabaseConnectionError;
    // It may have died in the pool. A first statement has only read, or was rolled back with the connection.
    const isSafe = this.statements === 0 && this.purpose !== "statement";
    if (isBroken && isSafe && connection.wasIdle && this.reconnects++ < MAX_RECONNECTS) return this.release(true);
    this.statements++;
    if (isBroken || error instanceof QueryDeadlockError || connection.lostTransaction(cause)) this.fatal ??= error;
    throw error;
  }
}
