import { randomBytes } from "node:crypto";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ConfigurationError, DatabaseConnectionError } from "../errors.js";
import { cstr, messageOf } from "../utils/text.js";
import type { Database } from "../db/database.js";
import type { Driver } from "../db/connection/driver.js";
import { connect } from "../db/connection/options.js";
import { OWN_RECORDS } from "../db/schema/tables.js";
import { SQLITE } from "../db/connection/sqlite.js";

// Databases for tests. None of them is ever one that the caller named, so no stored data can be lost.

export interface Scratch {
  readonly url: string;
  drop(): Promise<void>;
}

/** An empty database of the kind that the URL names: in memory, in a temporary file, or on that server. */
export async function createScratch(url: string): Promise<Scratch> {
  if (url === "sqlite::memory:") return { url, drop: async () => undefined };
  if (/^sqlite:/.test(url)) {
    const folder = await mkdtemp(join(tmpdir(), "frappino-"));
    return { url: `sqlite:${join(folder, "test.sqlite")}`, drop: () => rm(folder, { recursive: true, force: true }) };
  }
  const name = `frappino_test_${randomBytes(6).toString("hex")}`;
  const at = (database: string): string => cstr(url).replace(/^(\w+:\/\/[^/]*)(\/[^/@]*)?$/, `$1/${database}`);
  const run = async (sql: string): Promise<void> => {
    const driver = await connect({ root: ".", db: at("information_schema") });
    try {
      await (await driver.acquire()).execute(sql, [], false);
    } catch (cause) {
      throw new ConfigurationError(
        `Tests need the right to make and drop databases named frappino_test_*. ${messageOf(cause)}`,
      );
    } finally {
      await driver.close();
    }
  };
  await run(`CREATE DATABASE ${name}`);
  return { url: at(name), drop: () => run(`DROP DATABASE ${name}`) };
}

/** Deletes every row, but for the records of the schema. */
export async function emptyTables(db: Database): Promise<void> {
  const tables = [...(await db.dialect.schema.describe(db)).keys()].filter((table) => !OWN_RECORDS.includes(table));
  await db.transaction(async () => {
    for (const sql of tables.flatMap(db.dialect.schema.emptyTable)) await db.queryOnce(sql);
    db.wrote("*");
  });
}

/** The driver of a site that has DocTypes and controllers, and nothing else. */
export function noDatabase(): Driver {
  const refuse = (): never => {
    throw new DatabaseConnectionError("This suite has no database (db: false), and the code under test needs one.");
  };
  return {
    ...{
      dialect: SQLITE,
      ephemeral: true,
      identity: "",
      lockTimeout: 1,
      maxStatementBytes: Infinity,
      acquire: refuse,
      claim: refuse,
    },
    ...{ translate: (error) => error, close: async () => undefined },
    get dataSource() {
      return refuse();
    },
  };
}
