import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import mysql from "mysql2/promise";

export const MYSQL_SERVER = process.env.FRAPPINO_TEST_MYSQL;

/** Runs one statement on a connection of its own to the server or to one of its databases. */
export async function mysqlQuery(url, sql, values) {
  const connection = await mysql.createConnection(url);
  try {
    return (await connection.query(sql, values))[0];
  } finally {
    await connection.end();
  }
}

// Each makes an empty database that other processes can open too, and returns `{ url, drop }`.
export const sqlite = {
  name: "SQLite",
  async create() {
    const folder = mkdtempSync(join(tmpdir(), "frappino-"));
    return { url: `sqlite:${join(folder, "test.sqlite")}`, drop: () => rmSync(folder, { recursive: true }) };
  },
};

export const mariadb = {
  name: "MariaDB",
  async create() {
    const name = `frappino_test_${randomBytes(6).toString("hex")}`;
    await mysqlQuery(MYSQL_SERVER, `CREATE DATABASE ${name}`);
    return {
      url: new URL(`/${name}`, MYSQL_SERVER).href,
      drop: () => mysqlQuery(MYSQL_SERVER, `DROP DATABASE ${name}`),
    };
  },
};

/** Empties every table of the current site but the one that records its format. */
export async function emptyTables(frappe, isMariaDB) {
  const tables = await frappe.db.sql(
    isMariaDB
      ? "SELECT table_name AS name FROM information_schema.tables WHERE table_schema = database()"
      : "SELECT name FROM sqlite_master WHERE type = 'table'",
  );
  await frappe.db.transaction(async () => {
    for (const { name } of tables) if (name !== "__Format") await frappe.db.sql(`DELETE FROM \`${name}\``);
  });
}
