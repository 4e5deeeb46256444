import type { QueryRunner } from "typeorm";
import { DuplicateEntryError, TransactionError } from "../../errors.js";
import type { Connection, Parameter } from "../connection/driver.js";
import { checkSize } from "../connection/size.js";
import type { Database } from "../database.js";
import { describeDuplicate, refreshKeys } from "../storage/keys.js";
import { guardRaw, refuseCommit } from "./statements.js";

/**
 * A QueryRunner, with its manager, whose every statement runs in the transaction that its caller is in.
 * It gives numbers and dates as frappino does for DocTypes, or as TypeORM does for entities.
 */
export function ambientRunner(db: Database, subject: "doctypes" | "entities"): QueryRunner {
  const { dataSource } = db.driver;
  const runner: QueryRunner = Object.create(dataSource.createQueryRunner());
  const Broadcaster = runner.broadcaster.constructor as new (runner: QueryRunner) => QueryRunner["broadcaster"];
  return Object.assign(runner, {
    // Keeps TypeORM from starting a transaction of its own.
    isTransactionActive: true,
    data: {},
    manager: dataSource.createEntityManager(runner),
    broadcaster: new Broadcaster(runner),
    startTransaction: refuseCommit,
    commitTransaction: refuseCommit,
    rollbackTransaction: refuseCommit,
    release: () => Promise.resolve(),
    stream: () => Promise.reject(new TransactionError("A stream would block the transaction. Read in pages instead.")),
    query(sql: string, values?: unknown[], structured?: true): Promise<unknown> {
      const work = async (connection: Connection): Promise<unknown> => {
        if (Array.isArray(values)) checkSize(db.driver.maxStatementBytes, sql, values);
        const query = (): Promise<unknown> => connection.runner.query(sql, values, structured as true);
        if (subject === "entities") return connection.withEntityTypes(query);
        if (!structured || !sql.startsWith("SELECT")) return query();
        // TypeORM's own SQLite runner would round a Long Int.
        const { rows } = await connection.execute(sql, (values ?? []) as Parameter[], false);
        return { raw: rows, records: rows };
      };
      return guardRaw(db, sql, (send) =>
        keepingKeys(db, sql, () => send(work, sql, Array.isArray(values) ? values : [])),
      );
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
