import mysql from "mysql2/promise";
import { createScratch } from "../../dist/testing/scratch.js";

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
export const sqlite = { name: "SQLite", kind: "sqlite:file", create: () => createScratch(sqlite.kind) };
export const mariadb = { name: "MariaDB", kind: MYSQL_SERVER, create: () => createScratch(mariadb.kind) };
