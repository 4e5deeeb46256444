import type { Meta } from "../../meta/meta.js";
import { cstr } from "../../utils/text.js";
import type { Runtime } from "../../site/runtime.js";
import { quote } from "../../db/connection/driver.js";
import { addCounts, type LinkCounts } from "../../document/rename/rewrite.js";
import { pages } from "../../db/query/pages.js";
import { referencesTo } from "../../document/rename/references.js";
import { type IndexSpec, SYSTEM_TABLES, tableOf } from "../../db/schema/tables.js";

// What an ID migration needs to know about the tables that hold names.

/** A smaller table is scanned faster than it is indexed. */
const MIN_INDEXED_ROWS = 1000;
const TEMPORARY_INDEX = "_migrating";

/** The `tab*` tables that no loaded DocType describes. */
export async function unknownTables({ db, catalog, foreign }: Runtime): Promise<string[]> {
  const described = catalog.all.filter((meta) => meta.hasTable).map((meta) => meta.table);
  const existing = await db.dialect.schema.describe(db);
  const names = [...described, ...SYSTEM_TABLES.map(({ name }) => name), ...((await foreign?.otherTables()) ?? [])];
  const known = new Set(names.map((name) => existing.get(name)));
  return [...existing].flatMap(([name, table]) => (/^tab/.test(name) && !known.has(table) ? name : [])).sort();
}

/** Counts the links to the documents that `isChosen` accepts, reading each table once and writing nothing. */
export async function countLinks(
  runtime: Runtime,
  meta: Meta,
  isChosen: (name: string) => boolean,
): Promise<LinkCounts> {
  const { db } = runtime;
  const existing = await db.dialect.schema.describe(db);
  const links: LinkCounts = {};
  for (const { link, table, column, where, holder } of referencesTo(runtime, meta)) {
    if (!link || !existing.get(table)?.columns.some(({ name }) => name === column)) continue;
    // The database pairs link and target, as it does in the update: MariaDB accepts other spellings too.
    const target = `(SELECT found.name FROM ${quote(meta.table)} AS found WHERE found.name = ${quote(table)}.${quote(column)}) AS target`;
    const [condition, ...values] = where;
    const batches = holder?.hasTable
      ? pages(db, `SELECT name, ${target} FROM ${quote(table)}`, condition, values)
      : [(await db.queryOnce(`SELECT ${target} FROM ${quote(table)} WHERE ${condition}`, values)).rows];
    for await (const rows of batches) {
      const count = rows.filter((row) => row.target !== null && isChosen(cstr(row.target))).length;
      if (count > 0) addCounts(links, { [link]: count });
    }
  }
  return links;
}

/**
 * Runs `fn` while every large column that holds the DocType's names has an index, or each batch would scan its table.
 * The indexes go afterwards, with any that a killed run has left.
 */
export async function withLinkIndexes<T>(
  runtime: Runtime,
  meta: Meta,
  isWorthwhile: boolean,
  fn: () => Promise<T>,
): Promise<T> {
  const { db } = runtime;
  const { schema } = db.dialect;
  const change = (sql: string): Promise<unknown> => db.transaction(() => db.queryOnce(sql));
  const existing = await schema.describe(db);
  const temporary = new Map<string, string>();
  try {
    for (const { table, column, typeColumn, holder } of referencesTo(runtime, meta)) {
      const name = schema.indexName(table, [TEMPORARY_INDEX, meta.name, column]);
      const id = `${table}\n${name}`;
      if (!holder?.hasTable || temporary.has(id)) continue;
      const serves = ({ columns: [first, second] }: IndexSpec): boolean =>
        first === column || (first === typeColumn && second === column && db.layout !== undefined);
      const indexes = existing.get(table)?.indexes.filter(serves) ?? [];
      if (!indexes.some((index) => index.name === name)) {
        // The temporary index of another DocType's migration may go at any moment.
        if (!isWorthwhile || indexes.some((index) => !index.name.includes(TEMPORARY_INDEX))) continue;
        const { rows } = await db.queryOnce(`SELECT 1 FROM ${quote(table)} LIMIT 1 OFFSET ${MIN_INDEXED_ROWS}`);
        if (rows.length === 0) continue;
        await change(schema.createIndex(tableOf(holder), { name, columns: [column], unique: false }));
      }
      temporary.set(id, schema.dropIndex(table, name));
    }
    return await fn();
  } finally {
    for (const drop of temporary.values()) await change(drop);
  }
}
