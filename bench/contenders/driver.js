// The floor: hand-written prepared statements on one connection of the bare driver.
import Sqlite from "better-sqlite3";
import mysql from "mysql2/promise";
import { customerRow, idPrefix, keyOf } from "../support/customers.js";

const COLUMNS = Object.keys(customerRow("", 0));
const COUNT = "INSERT INTO tabSingles (doctype, field, value) VALUES (?, 'current_value', 1)";
const FIND = "SELECT name FROM tabCustomer WHERE _key_customer_name = ?";
const INSERT = `INSERT INTO tabCustomer (${COLUMNS}) VALUES (${COLUMNS.map(() => "?")})`;

export function open(url) {
  return url.startsWith("sqlite:") ? openSqlite() : openMariaDB(url);
}

async function openMariaDB(url) {
  const connection = await mysql.createConnection({ uri: url, trace: false });
  await connection.query("SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED");
  const count = `${COUNT} ON DUPLICATE KEY UPDATE value = CAST(value AS INTEGER) + 1 RETURNING value`;
  return {
    async insert(name) {
      await connection.query("BEGIN");
      try {
        const [[{ value }]] = await connection.execute(count, [`CUST${idPrefix(name.trim())}`]);
        const [[existing]] = await connection.execute(FIND, [keyOf(name)]);
        if (existing) throw new Error(`${name} already exists.`);
        await connection.execute(INSERT, Object.values(customerRow(name, value)));
        await connection.query("COMMIT");
      } catch (error) {
        await connection.query("ROLLBACK");
        throw error;
      }
    },
    query: async (sql) => (await connection.query(sql))[0],
  };
}

function openSqlite() {
  const sqlite = new Sqlite(":memory:");
  const count = `${COUNT} ON CONFLICT (doctype, field) DO UPDATE SET value = CAST(value AS INTEGER) + 1 RETURNING value`;
  const statements = {};
  const prepared = (sql) => (statements[sql] ??= sqlite.prepare(sql));
  return {
    insert: sqlite.transaction((name) => {
      const { value } = prepared(count).get(`CUST${idPrefix(name.trim())}`);
      if (prepared(FIND).get(keyOf(name))) throw new Error(`${name} already exists.`);
      prepared(INSERT).run(Object.values(customerRow(name, value)));
    }).immediate,
    query: (sql) => (prepared(sql).reader ? prepared(sql).all() : prepared(sql).run()),
  };
}
