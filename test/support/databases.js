import { randomBytes } from "node:crypto";
import { mkdtemp, rm } from "node:fs/promises";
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
  kind: "sqlite:file",
  async create() {
    const folder = await mkdtemp(join(tmpdir(), "frappino-"));
    return { url: `sqlite:${join(folder, "test.sqlite")}`, drop: () => rm(folder, { recursive: true, force: true }) };
  },
};

export const mariadb = {
  name: "MariaDB",
  kind: MYSQL_SERVER,
  async create(server = MYSQL_SERVER) {
    const name = `frappino_test_${randomBytes(6).toString("hex")}`;
    await mysqlQuery(server, `CREATE DATABASE ${name}`);
    return { url: new URL(`/${name}`, server).href, drop: () => mysqlQuery(server, `DROP DATABASE ${name}`) };
  },
};
