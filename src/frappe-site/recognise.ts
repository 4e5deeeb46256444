import type { Driver, Row } from "../db/connection/driver.js";
import { cstr } from "../utils/text.js";

/** Runs a query, before the site that would run it exists. */
export type Select = (sql: string) => Promise<Row[]>;

export function selectOn(driver: Driver): Select {
  return async (sql) => {
    const connection = await driver.acquire();
    try {
      return (await connection.execute(sql, [], false)).rows;
    } catch (error) {
      throw driver.translate(error);
    } finally {
      connection.release(false);
    }
  };
}

/** The tables of a MariaDB database, in lower case, if Frappe made it. */
export async function frappeTables(driver: Driver): Promise<ReadonlySet<string> | undefined> {
  const rows = await selectOn(driver)("SHOW TABLES");
  const tables = new Set(rows.map((row) => cstr(Object.values(row)[0]).toLowerCase()));
  // Any app may have DocTypes named DocType and DocField, but none can have one of these two tables.
  const hasOwn = tables.has("__usersettings") || tables.has("__global_search");
  return hasOwn && tables.has("tabdoctype") && tables.has("tabdocfield") ? tables : undefined;
}
