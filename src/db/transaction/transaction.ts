import { entry } from "../../utils/lists.js";
import type { Awaitable, Connection, Parameter, Purpose, Result } from "../connection/driver.js";
import { Lease, type Work } from "../connection/lease.js";
import type { Database } from "../database.js";

/** How many held rows of one DocType a transaction remembers, so that its memory does not grow with its length. */
const MAX_HELD = 10_000;

/** What the scopes of one attempt at a transaction share. */
export class Transaction extends Lease {
  /** Whether the connection broke during the commit. Nothing can be rolled back or rerun then. */
  inDoubt = false;
  /** Whether the operations that have succeeded in it can still be undone in memory. */
  keepsUndo = true;
  /** The DocTypes it wrote, and "*" after SQL of the app's own. */
  readonly written = new Set<string>();
  /** Runs in the transaction when all else is done. */
  beforeCommit?: () => unknown;
  /** Run after the commit or the rollback, whatever became of the savepoint that added them. */
  readonly onEnd: ((isRerun: boolean, isCommitted: boolean) => unknown)[] = [];
  /** The latest number that `getseries` gave. */
  lastDraw?: { readonly key: string; readonly text: string; readonly digits: number };
  /** Savepoints that no write has needed yet. To roll back to one of them takes nothing. */
  readonly unset = new Set<{ readonly sql: string }>();
  private locked?: Map<string, Map<string, unknown>>;

  constructor(
    readonly db: Database,
    readonly id: number,
    /** 1, or more in a rerun. */
    readonly attempt: number,
    purpose: Purpose = "transaction",
  ) {
    super(db, purpose);
  }

  /** Runs one of frappino's own statements. A prepared write takes the savepoints along, which saves their round trip. */
  execute(connection: Connection, sql: string, values: readonly Parameter[], reuse: boolean): Awaitable<Result> {
    if (this.unset.size === 0 || sql.startsWith("SELECT")) return connection.execute(sql, values, reuse);
    const { together } = this.db.dialect;
    if (!together || !reuse) return this.afterSavepoints(connection, () => connection.execute(sql, values, reuse));
    const savepoints = [...this.unset];
    const both = together([...savepoints.map((savepoint) => savepoint.sql), sql]);
    // If it fails they stay unset, and rightly: nothing has been written since.
    return Promise.resolve(connection.execute(both, values, true)).then((result) => {
      for (const savepoint of savepoints) this.unset.delete(savepoint);
      return result;
    });
  }

  /** Runs `work`, which may write, once the savepoints are set. */
  afterSavepoints<T>(connection: Connection, work: Work<T>): Awaitable<T> {
    const [savepoint] = this.unset;
    if (!savepoint) return work(connection);
    const next = (): Awaitable<T> => (this.unset.delete(savepoint), this.afterSavepoints(connection, work));
    const set = connection.execute(savepoint.sql, [], false);
    return set instanceof Promise ? set.then(next) : next();
  }

  control(sql: string): Promise<unknown> {
    return this.use((connection) => this.execute(connection, sql, [], false));
  }

  wrote(doctype: string): void {
    this.written.add(doctype);
    if (doctype === "*") this.forgetHeld();
    else this.locked?.delete(doctype);
  }

  held<T>(doctype: string): Map<string, T> {
    const rows = entry((this.locked ??= new Map()), doctype, () => new Map()) as Map<string, T>;
    if (rows.size > MAX_HELD) rows.clear();
    return rows;
  }

  forgetHeld(): void {
    this.locked = undefined;
  }
}
