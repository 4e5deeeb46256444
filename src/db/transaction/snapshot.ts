import { isDeepStrictEqual } from "node:util";
import type { Awaitable, Parameter, Result, Row } from "../connection/driver.js";
import type { Database } from "../database.js";
import { Scope } from "./scope.js";
import { Transaction } from "./transaction.js";

const UNLOCKED_ATTEMPTS = 3;

interface Read {
  readonly run: () => Promise<Result>;
  readonly rows: readonly Row[];
}

/** Runs several reads so that they see one state of the database. */
export function readSnapshot<T>(db: Database, fn: () => Awaitable<T>): Promise<T> {
  const { scope } = db;
  if (scope instanceof Snapshot) return Promise.resolve(fn());
  if (!scope || scope.isDormant) {
    const own = new Transaction(db, 0, 1, "snapshot");
    return db.track(new Snapshot(own, scope, "trusting").run(fn).finally(() => own.release()));
  }
  // The turn is held throughout, so that no sibling writes in between.
  return scope.read(async () => {
    if (!db.dialect.hasConcurrentWriters) return new Snapshot(scope.transaction, scope, "trusting").run(fn);
    // READ COMMITTED has no snapshot, and a shared lock would deadlock two callers who go on to save.
    for (let attempt = 1; attempt <= UNLOCKED_ATTEMPTS; attempt++) {
      const snapshot = new Snapshot(scope.transaction, scope, "checking");
      const result = await snapshot.run(fn);
      if (await snapshot.isUnchanged()) return result;
    }
    return new Snapshot(scope.transaction, scope, "locking").run(fn);
  });
}

/** The scope of those reads. It sets no savepoint, and a trace does not show it. */
export class Snapshot extends Scope {
  private readonly reads: Read[] = [];

  constructor(
    transaction: Transaction,
    readonly caller: Scope | undefined,
    private readonly manner: "trusting" | "checking" | "locking",
  ) {
    super(transaction, caller);
  }

  async query(sql: string, values: readonly Parameter[], reuse: boolean): Promise<Result> {
    const text = this.manner === "locking" ? sql + this.transaction.db.dialect.lock.share : sql;
    const run = (): Promise<Result> => this.use((connection) => connection.execute(text, values, reuse));
    const result = await run();
    // Copied, because callers change the rows that they get.
    if (this.manner === "checking") this.reads.push({ run, rows: result.rows.map((row) => ({ ...row })) });
    return result;
  }

  /** What reads the same before and after the last statement was so at the time of that statement. */
  async isUnchanged(): Promise<boolean> {
    for (const { run, rows } of this.reads.slice(0, -1).reverse()) {
      if (!isDeepStrictEqual((await run()).rows, rows)) return false;
    }
    return true;
  }
}
