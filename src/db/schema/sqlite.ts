import { entry } from "../../utils/lists.js";
import { cstr } from "../../utils/text.js";
import { placeholders, quote } from "../connection/driver.js";
import type { Database } from "../database.js";
import { converted } from "./conversions.js";
import {
  ByTable,
  type ColumnSpec,
  type ExistingTable,
  type IndexSpec,
  type SchemaDialect,
  type TableSpec,
} from "./tables.js";

const MAX_COLUMNS = 2000;
const ON_TABLE = /(INDEX\s+(?:`[^`]*`|"[^"]*"|\S+))\s+ON\s[^(]+/i;

// SQLite converts nothing by itself, so dates are brought to the new type's form here.
const FORMS: Record<string, (old: string) => string> = {
  date: (old) => `substr(${old}, 1, 10)`,
  "datetime(6)": (old) => `${old} || substr('0000-00-00 00:00:00.000000', length(${old}) + 1)`,
  "time(6)": (old) => `${old} || substr('00:00:00.000000', length(${old}) + 1)`,
};

/** Index names are shared by all tables. */
const indexName = (table: string, columns: readonly string[]): string => `${table}.${columns.join(".")}`;

function columnSql({ name, type, notNull, default: value = null, binary }: ColumnSpec): string {
  const collation = /char|text/.test(type) && !binary ? " COLLATE NOCASE" : "";
  const literal = typeof value === "string" ? `'${value.replaceAll("'", "''")}'` : value;
  return `${quote(name)} ${type}${collation}${notNull ? " NOT NULL" : ""}${literal === null ? "" : ` DEFAULT ${literal}`}`;
}

function createIndex(table: TableSpec, { name, columns, unique }: IndexSpec): string {
  return `CREATE ${unique ? "UNIQUE " : ""}INDEX ${quote(name ?? indexName(table.name, columns))} ON ${quote(table.name)} (${columns.map(quote).join(", ")})`;
}

const addColumn = (table: string, column: ColumnSpec): string =>
  `ALTER TABLE ${quote(table)} ADD COLUMN ${columnSql(column)}`;
const dropIndex = (_table: string, name: string): string => `DROP INDEX ${quote(name)}`;

const among = (tables?: readonly string[]): string =>
  tables ? ` AND t.name COLLATE NOCASE IN ${placeholders(tables.length)}` : "";

async function columnsOf(db: Database, names?: readonly string[]): Promise<ByTable<ColumnSpec[]>> {
  const { rows } = await db.queryOnce(
    "SELECT t.name AS tbl, c.name, lower(c.type) AS type, c.`notnull` AS required " +
      "FROM sqlite_master AS t, pragma_table_info(t.name) AS c WHERE t.type = 'table'" +
      among(names),
    names,
  );
  const tables = new ByTable<ColumnSpec[]>(true);
  for (const { tbl, name, type, required } of rows)
    entry(tables, cstr(tbl), () => []).push({ name: cstr(name), type: cstr(type), notNull: Boolean(required) });
  return tables;
}

export const SQLITE_SCHEMA: SchemaDialect = {
  indexName,
  createIndex,
  addColumn,
  dropIndex,
  // Its name tells whose an index is.
  adoptIndexes: () => [],

  columnsOf,

  async describe(db, names) {
    const tables = new ByTable<ExistingTable>(true);
    for (const [table, columns] of await columnsOf(db, names)) tables.set(table, { columns, indexes: [] });
    const indexes = await db.queryOnce(
      "SELECT t.name AS tbl, i.name, i.`unique` AS is_unique, " +
        "(SELECT group_concat(name ORDER BY seqno) FROM pragma_index_info(i.name)) AS cols, d.sql " +
        "FROM sqlite_master AS t, pragma_index_list(t.name) AS i LEFT JOIN sqlite_master AS d ON d.name = i.name WHERE t.type = 'table'" +
        among(names),
      names,
    );
    for (const { tbl, name, is_unique, cols, sql } of indexes.rows) {
      tables.get(cstr(tbl))?.indexes.push({
        name: cstr(name),
        unique: Boolean(is_unique),
        columns: cstr(cols).split(","),
        sql: cstr(sql),
        isOwn: cstr(name).toLowerCase() === indexName(cstr(tbl), cstr(cols).split(",")).toLowerCase(),
      });
    }
    return tables;
  },

  async hasTable(db, table) {
    return (
      (await db.queryOnce("SELECT 1 FROM sqlite_master WHERE type = 'table' AND name = ? COLLATE NOCASE", [table])).rows
        .length > 0
    );
  },

  createTable(table) {
    const parts = [...table.columns.map(columnSql), `PRIMARY KEY (${table.primary.map(quote).join(", ")})`];
    return [
      `CREATE TABLE ${quote(table.name)} (${parts.join(", ")})`,
      ...table.indexes.map((index) => createIndex(table, index)),
    ];
  },

  // SQLite cannot change a column, so its values move to a new one. Rebuilding the table would fire foreign keys.
  changeColumn(table, from, column, indexes) {
    const alter = `ALTER TABLE ${quote(table)}`;
    const [name, old] = [quote(column.name), quote(`__old_${column.name}`)];
    const value = converted(old, from, column);
    const affected = indexes.filter((index) => index.sql && index.columns.includes(from.name));
    return [
      ...affected.map((index) => dropIndex(table, index.name)),
      `${alter} RENAME COLUMN ${name} TO ${old}`,
      addColumn(table, column),
      `UPDATE ${quote(table)} SET ${name} = ${FORMS[column.type]?.(value) ?? value}`,
      `${alter} DROP COLUMN ${old}`,
      // The table may have been renamed since the index was described.
      ...affected.map((index) => cstr(index.sql).replace(ON_TABLE, `$1 ON ${quote(table)} `)),
    ];
  },

  emptyTable: (table) => ["PRAGMA defer_foreign_keys = ON", `DELETE FROM ${quote(table)}`],

  tooWide: (columns) =>
    columns.length > MAX_COLUMNS ? `SQLite allows ${MAX_COLUMNS} columns. Move fields to a child table.` : undefined,

  // The transaction holds the write lock already.
  exclusively: (_db, fn) => fn(),
};
