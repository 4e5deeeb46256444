// The database that Frappe wrote, read where it lies beside the checkout.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import mysql from "mysql2/promise";
import { SHARED } from "../support/needs.js";
import { tempApp } from "../support/processes.js";

export const SHOP = join(SHARED, "frappe-site");
export const hasShop = existsSync(SHOP);

const readJson = (file) => (hasShop ? JSON.parse(readFileSync(join(SHOP, file), "utf8")) : undefined);
export const [facts, expected] = [readJson("facts.json"), readJson("expected.json")];

/** A connection that sees the database as Python's would, with every value as text. */
export function connectTo(url) {
  const typeCast = (field) => field.string("utf8");
  return mysql.createConnection({ uri: url, multipleStatements: true, charset: "utf8mb4_unicode_ci", typeCast });
}

/** Fills an empty database with the site. */
export async function loadShop(url) {
  const connection = await connectTo(url);
  try {
    const dump = gunzipSync(readFileSync(join(SHOP, "site.sql.gz"))).toString();
    await connection.query(dump.replace(/^.*enable the sandbox mode.*$/m, ""));
  } finally {
    await connection.end();
  }
}

/** The folder of a site in a bench, whose configuration leads to that database. */
export function benchFor(url, config = {}) {
  const { hostname, port, username, password, pathname } = new URL(url);
  const bench = tempApp({
    "sites/common_site_config.json": { db_host: hostname, db_port: Number(port || 3306), db_name: "overridden" },
    "sites/shop.local/site_config.json": {
      db_name: pathname.slice(1),
      db_user: decodeURIComponent(username),
      db_password: decodeURIComponent(password),
      encryption_key: facts.encryption_key,
      ...config,
    },
  });
  return join(bench, "sites", "shop.local");
}

/** The columns and indexes of all tables but frappino's own, a line each. */
export async function schemaOf(connection) {
  const theirs =
    "table_schema = database() AND (table_name NOT REGEXP BINARY '^__[A-Z]' OR table_name IN ('__Auth', '__UserSettings'))";
  const [[columns, indexes]] = await connection.query(
    `SELECT table_name, column_name, column_type, is_nullable, column_default FROM information_schema.columns WHERE ${theirs};
     SELECT table_name, index_name, column_name, non_unique FROM information_schema.statistics WHERE ${theirs}`,
  );
  return [...columns, ...indexes].map((row) => Object.values(row).join(" ")).sort();
}
