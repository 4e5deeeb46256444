import { QueryTimeoutError } from "../../errors.js";
import { entry } from "../../utils/lists.js";
import { cstr, shorten } from "../../utils/text.js";
import { placeholders, quote } from "../connection/driver.js";
import type { Database } from "../database.js";
import { capacity, converted, familyOf, MAX_CONVERTED_LENGTH } from "./conversions.js";
import { MAX_INDEXED_CHARACTERS } from "./index-rules.js";
import {
  ByTable,
  type ColumnSpec,
  type ExistingTable,
  findColumn,
  type IndexSpec,
  type SchemaDialect,
  type TableSpec,
} from "./tables.js";

const MAX_ROW_BYTES = 65_535;
/** InnoDB's limit for the part of a row that stays in its 16 KB page. */
const MAX_PAGE_BYTES = 8126;
const MAX_INDEXES = 64;
/** The comment of frappino's own indexes. A name would not tell: MariaDB too names an index after its column. */
const MARK = "frappino";
const FIXED_BYTES: Record<string, number> = { int: 4, bigint: 8, decimal: 10, date: 3, datetime: 8, time: 6 };
const LOCK_NAME = "concat('frappino.migrate.', md5(database()))";

const indexName = (_table: string, columns: readonly string[]): string =>
  shorten(columns.join("_"), 64).replace(/^primary$/i, "$&#2");
const varcharLength = (type: string): number | undefined =>
  type.startsWith("varchar") ? Number(type.slice(8, -1)) : undefined;

function columnSql({ name, type, notNull, default: value = null, binary }: ColumnSpec): string {
  const literal = typeof value === "string" ? `'${value.replace(/['\\]/g, "\\$&")}'` : value;
  return `${quote(name)} ${type}${binary ? " COLLATE utf8mb4_bin" : ""}${notNull ? " NOT NULL" : ""}${literal === null ? "" : ` DEFAULT ${literal}`}`;
}

function indexSql(table: TableSpec, { name, columns, unique, isOwn }: IndexSpec): string {
  const lengths = columns.map((name) => capacity(findColumn(table.columns, name)?.type ?? ""));
  const isLong = !unique && lengths.reduce((sum, length) => sum + (length || 3), 0) > MAX_INDEXED_CHARACTERS;
  const prefix = Math.min(191, Math.floor(MAX_INDEXED_CHARACTERS / columns.length));
  const parts = columns.map((name, n) => quote(name) + (isLong && (lengths[n] ?? 0) > prefix ? `(${prefix})` : ""));
  const key = `${unique ? "UNIQUE " : ""}KEY ${quote(name ?? indexName(table.name, columns))}`;
  return `${key} (${parts.join(", ")})${isOwn ? ` COMMENT '${MARK}'` : ""}`;
}

const among = (tables?: readonly string[]): string =>
  tables ? `AND table_name IN ${placeholders(tables.length)} ` : "";

async function columnsOf(db: Database, names?: readonly string[]): Promise<ByTable<ColumnSpec[]>> {
  const { rows } = await db.queryOnce(
    "SELECT table_name AS tbl, column_name AS name, column_type AS type, is_nullable AS nullable, " +
      "@@lower_case_table_names AS folds FROM information_schema.columns WHERE table_schema = database() " +
      `${among(names)}ORDER BY ordinal_position`,
    names,
  );
  const tables = new ByTable<ColumnSpec[]>(Number(rows[0]?.folds) > 0);
  for (const { tbl, name, type, nullable } of rows)
    entry(tables, cstr(tbl), () => []).push({ name: cstr(name), type: cstr(type), notNull: nullable === "NO" });
  return tables;
}

export const MARIADB_SCHEMA: SchemaDialect = {
  indexName,

  columnsOf,

  async describe(db, names) {
    const columns = await columnsOf(db, names);
    const tables = new ByTable<ExistingTable>(columns.ignoresCase);
    for (const [table, list] of columns) tables.set(table, { columns: list, indexes: [] });
    const indexes = await db.queryOnce(
      "SELECT table_name AS tbl, index_name AS name, min(non_unique) AS plain, min(index_comment) AS note, " +
        "group_concat(column_name ORDER BY seq_in_index) AS cols " +
        "FROM information_schema.statistics WHERE table_schema = database() " +
        `${among(names)}GROUP BY BINARY table_name, index_name`,
      names,
    );
    for (const { tbl, name, plain, note, cols } of indexes.rows) {
      const index = { name: cstr(name), unique: !Number(plain), columns: cstr(cols).split(","), isOwn: note === MARK };
      tables.get(cstr(tbl))?.indexes.push(index);
    }
    return tables;
  },

  async hasTable(db, table) {
    const sql = "SELECT 1 FROM information_schema.tables WHERE table_schema = database() AND table_name = ?";
    return (await db.queryOnce(sql, [table])).rows.length > 0;
  },

  createTable(table) {
    const parts = [
      ...table.columns.map(columnSql),
      `PRIMARY KEY (${table.primary.map(quote).join(", ")})`,
      ...table.indexes.map((index) => indexSql(table, index)),
    ];
    const options = "ENGINE=InnoDB ROW_FORMAT=DYNAMIC CHARACTER SET=utf8mb4 COLLATE=utf8mb4_unicode_ci";
    return [`CREATE TABLE ${quote(table.name)} (${parts.join(", ")}) ${options}`];
  },

  addColumn: (table, column) => `ALTER TABLE ${quote(table)} ADD COLUMN ${columnSql(column)}`,
  changeColumn(table, from, to) {
    const modify = (column: ColumnSpec): string => `ALTER TABLE ${quote(table)} MODIFY ${columnSql(column)}`;
    const name = quote(to.name);
    // As text, 1.5 would read "1.500000000".
    const isPadded = from.type.startsWith("decimal") && familyOf(to) === "text";
    const value = isPadded ? `trim(TRAILING '.' FROM trim(TRAILING '0' FROM ${name}))` : converted(name, from, to);
    if (value === name) return [modify(to)];
    // Only text can hold the values both before and after.
    const between =
      familyOf(from) === familyOf(to) ? [] : [{ name: to.name, type: `varchar(${MAX_CONVERTED_LENGTH})` }];
    return [...between.map(modify), `UPDATE ${quote(table)} SET ${name} = ${value}`, modify(to)];
  },
  createIndex: (table, index) => `ALTER TABLE ${quote(table.name)} ADD ${indexSql(table, index)}`,
  // MariaDB sees that only the comments change, and rebuilds nothing.
  adoptIndexes(table, indexes) {
    const parts = indexes.map(
      (index) => `DROP KEY ${quote(index.name)}, ADD ${indexSql(table, { ...index, isOwn: true })}`,
    );
    return [`ALTER TABLE ${quote(table.name)} ${parts.join(", ")}`];
  },
  dropIndex: (table, name) => `ALTER TABLE ${quote(table)} DROP KEY ${quote(name)}`,

  emptyTable: (table) => [`SET STATEMENT foreign_key_checks = 0 FOR DELETE FROM ${quote(table)}`],

  tooWide(columns, indexes) {
    if (indexes > MAX_INDEXES)
      return `it would have ${indexes} indexes, above MariaDB's limit of ${MAX_INDEXES}. Remove search_index from some fields.`;
    const nullBytes = Math.ceil(columns.filter((column) => !column.notNull).length / 8);
    let [row, page] = [nullBytes, nullBytes + 18];
    for (const { type } of columns) {
      const length = varcharLength(type);
      const fixed = FIXED_BYTES[type.split("(")[0] ?? ""];
      const isLong = length === undefined || length * 4 > 255;
      row += fixed ?? (length === undefined ? 12 : length * 4 + (isLong ? 2 : 1));
      page += fixed ?? (isLong ? 21 : length * 4 + 1);
    }
    const [bytes, limit] = row > MAX_ROW_BYTES ? [row, MAX_ROW_BYTES] : [page, MAX_PAGE_BYTES];
    if (bytes <= limit) return undefined;
    const advice = "Make some Data fields Small Text or Text, or move them to a child table.";
    return `a row would take ${bytes} bytes, above MariaDB's row size limit of ${limit}. ${advice}`;
  },

  async exclusively(db, fn) {
    const { rows } = await db.queryOnce(`SELECT get_lock(${LOCK_NAME}, ?) AS granted`, [db.driver.lockTimeout]);
    if (!rows[0]?.granted) throw new QueryTimeoutError("Timed out waiting for another process to finish its migrate.");
    try {
      return await fn();
    } finally {
      await db.queryOnce(`SELECT release_lock(${LOCK_NAME})`);
    }
  },
};
