import type { EntityManager, ObjectLiteral, QueryRunner, SelectQueryBuilder } from "typeorm";
import { DataError, DuplicateEntryError, TransactionError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import { entry } from "../../utils/lists.js";
import type { Database } from "../database.js";
import { describeDuplicate, refreshKeys } from "../storage/keys.js";
import { guardRaw, refuseCommit } from "./statements.js";

/** Methods that take several statements, or await something before their first. */
const WRITES = ["save", "remove", "softRemove", "recover", "insert", "upsert", "update", "delete"] as const;

const managers = new WeakMap<Database, EntityManager>();

/** An EntityManager whose every statement runs in the transaction that its caller is in. */
export function ambientManager(db: Database): EntityManager {
  return entry(managers, db, () => {
    const manager = db.driver.dataSource.createEntityManager(ambientRunner(db));
    for (const method of WRITES) {
      const write = manager[method].bind(manager) as (...args: unknown[]) => Promise<unknown>;
      Object.assign(manager, { [method]: (...args: unknown[]) => db.transaction(() => write(...args)) });
    }
    type Work = (manager: EntityManager) => Promise<unknown>;
    const transaction = (...args: unknown[]): Promise<unknown> => db.transaction(() => (args.at(-1) as Work)(manager));
    return Object.assign(manager, { transaction });
  });
}

/** `frappe.qb`. */
export function queryBuilder(db: Database, meta: Meta, alias = meta.table): SelectQueryBuilder<ObjectLiteral> {
  if (!meta.hasTable) throw new DataError(`${meta.name} has no table to query.`);
  return ambientManager(db).createQueryBuilder().from(meta.table, alias);
}

function ambientRunner(db: Database): QueryRunner {
  const runner: QueryRunner = Object.create(db.driver.dataSource.createQueryRunner());
  const Broadcaster = runner.broadcaster.constructor as new (runner: QueryRunner) => QueryRunner["broadcaster"];
  return Object.assign(runner, {
    // Keeps TypeORM from starting a transaction of its own.
    isTransactionActive: true,
    broadcaster: new Broadcaster(runner),
    startTransaction: refuseCommit,
    commitTransaction: refuseCommit,
    rollbackTransaction: refuseCommit,
    release: () => Promise.resolve(),
    stream: () => Promise.reject(new TransactionError("A stream would block the transaction. Read in pages instead.")),
    query(sql: string, values?: unknown[], structured?: true): Promise<unknown> {
      const run = (): Promise<unknown> =>
        db.use(({ runner }) => runner.query(sql, values, structured as true), sql, values);
      return guardRaw(db, sql, () => keepingKeys(db, sql, run));
    },
  });
}

/** The statement's values are not known here, so the keys of the whole table are worked out again. */
async function keepingKeys<T>(db: Database, sql: string, run: () => Promise<T>): Promise<T> {
  const [, doctype, changes = ""] =
    /^(?:UPDATE|INSERT INTO) ["`]tab([^"`]+)["`](.*?)(?: WHERE | VALUES |$)/s.exec(sql) ?? [];
  const meta = db.host.catalog.find(doctype);
  if (!meta?.keyed.some((column) => changes.includes(column.name))) return run();
  const known = new Set((await refreshKeys(db, meta, "all")).map((duplicate) => duplicate.name));
  const result = await run();
  const added = (await refreshKeys(db, meta, "all")).find((duplicate) => !known.has(duplicate.name));
  if (added) throw new DuplicateEntryError(describeDuplicate(added));
  return result;
}
