import { createHash, randomUUID } from "node:crypto";
import type { Column } from "../../meta/column.js";
import type { Value } from "../../meta/field-types.js";
import type { Meta } from "../../meta/meta.js";
import { chunks, entry } from "../../utils/lists.js";
import { cstr, foldCase, shorten, show } from "../../utils/text.js";
import type { Database } from "../database.js";
import { KEY_PREFIX, placeholders, quote, type Row } from "../connection/driver.js";
import { pages } from "../query/pages.js";

const KEY_LENGTH = 191;
export const KEY_TYPE = `varchar(${KEY_LENGTH})`;

/** A stored document whose `unique_ignore_case` value another one holds. */
export interface Duplicate {
  readonly doctype: string;
  readonly fieldname: string;
  readonly name: string;
  readonly value: string;
  /** The name and value of the document that holds the key. */
  readonly existing: { readonly name: string; readonly value: string };
}

type Owner = Pick<Meta, "name" | "table">;

/** The hidden column that holds the key of a `unique_ignore_case` field. */
export function keyColumn(column: Column): string {
  return shorten(KEY_PREFIX + column.name, 64);
}

/** What two values share if they differ only in letter case, Unicode composition or surrounding white space. */
export function uniqueKey(value: unknown): string | null {
  // U+0085 is the one Unicode white space that trim() leaves.
  const text = cstr(value).replaceAll("\u0085", " ").trim();
  const key = /^[ -~]*$/.test(text) ? text.toLowerCase() : foldCase(text.normalize("NFD")).normalize("NFC");
  return key === "" ? null : shorten(key, KEY_LENGTH);
}

export function describeDuplicate({
  doctype,
  value,
  existing,
}: Pick<Duplicate, "doctype" | "value" | "existing">): string {
  return `${doctype} ${show(value)} already exists as ${existing.name} (${show(existing.value)}).`;
}

const lookups = new WeakMap<Column, string>();

/** The document that holds the key of `value`. */
export async function findByKey(
  db: Database,
  meta: Meta,
  column: Column,
  value: unknown,
): Promise<Duplicate["existing"] | undefined> {
  const sql = entry(
    lookups,
    column,
    () => `SELECT name, ${quote(column.name)} AS value FROM ${quote(meta.table)} WHERE ${quote(keyColumn(column))} = ?`,
  );
  const [row] = (await db.query(sql, [uniqueKey(value)])).rows;
  return row && { name: cstr(row.name), value: cstr(row.value) };
}

// A stored duplicate cannot hold its key, so it holds a mark by which it is found when the key comes free: a space,
// with which no key starts, a hash of the key, and something of its own.

const markOf = (key: string): string => ` ${createHash("sha256").update(key).digest("hex").slice(0, 32)}`;

/** A condition on a key column: it holds a waiting duplicate's mark, of any key or of the one with this mark. */
export function isWaiting(key: string, mark = " "): string {
  return `(${key} > '${mark}' AND ${key} < '${mark}~')`;
}

/** Runs a write that may take their keys from the named rows, and passes each on to a duplicate that waits for it. */
export function passingKeysOn<T>(
  db: Database,
  meta: Meta,
  names: readonly string[],
  write: () => Promise<T>,
): Promise<T> {
  return meta.keyed.length === 0 ? write() : passKeysOn(db, meta, names, write);
}

async function passKeysOn<T>(db: Database, meta: Meta, names: readonly string[], write: () => Promise<T>): Promise<T> {
  const table = quote(meta.table);
  const awaited: [Column, string][] = [];
  for (const column of meta.keyed) {
    const key = quote(keyColumn(column));
    const anyWaits = `EXISTS (SELECT 1 FROM ${table} WHERE ${isWaiting(key)})`;
    for (const part of chunks(names, 500)) {
      const sql = `SELECT ${key} AS held FROM ${table} WHERE name IN ${placeholders(part.length)} AND ${anyWaits}`;
      const { rows } = await (part.length === 1 ? db.query(sql, part) : db.queryOnce(sql, part));
      for (const { held } of rows) if (held !== null) awaited.push([column, isWaiting(key, markOf(cstr(held)))]);
    }
  }
  const result = await write();
  for (const [column, condition] of awaited) {
    const next = await db.queryOnce(`SELECT name FROM ${table} WHERE ${condition} ORDER BY creation, name LIMIT 1`);
    if (next.rows.length > 0) await fillKeys(db, meta, column, next.rows);
  }
  return result;
}

/** Gives rows their keys, a page per transaction, and returns those that cannot have one. It removes nothing. */
export async function refreshKeys(db: Database, meta: Meta, which: "missing" | "all"): Promise<Duplicate[]> {
  const duplicates: Duplicate[] = [];
  const table = quote(meta.table);
  for (const column of meta.keyed) {
    const [field, key] = [quote(column.name), quote(keyColumn(column))];
    const select = `SELECT name, ${field} AS value, ${key} AS held FROM ${table}`;
    if (which === "all") {
      for await (const page of pages(db, select, `+${key} IS NOT NULL AND NOT ${isWaiting(key)}`)) {
        const stale = page.filter((row) => row.held !== uniqueKey(row.value)).map((row) => cstr(row.name));
        if (stale.length > 0)
          await db.queryOnce(`UPDATE ${table} SET ${key} = NULL WHERE name IN ${placeholders(stale.length)}`, stale);
      }
    }
    const lacks = (key: string): string => `(${key} IS NULL AND ${field} <> '' OR ${isWaiting(key)})`;
    if ((await db.queryOnce(`${select} WHERE ${lacks(key)} LIMIT 1`)).rows.length === 0) continue;
    // The plus keeps SQLite off the key's index, through which it would sort all remaining rows for each page.
    for await (const page of pages(db, select, lacks(`+${key}`))) {
      duplicates.push(...(await db.transaction(() => fillKeys(db, meta, column, page))));
    }
  }
  return duplicates;
}

/** Fills a new key column, which nothing else writes to yet. */
export async function buildKeys(db: Database, meta: Owner, column: Column, target: string): Promise<void> {
  for await (const page of pages(db, `SELECT name FROM ${quote(meta.table)}`, `+${quote(column.name)} <> ''`))
    await fillKeys(db, meta, column, page, target);
}

async function fillKeys(
  db: Database,
  meta: Owner,
  column: Column,
  page: readonly Row[],
  target = keyColumn(column),
): Promise<Duplicate[]> {
  const [table, field, key] = [quote(meta.table), quote(column.name), quote(target)];
  const select = `SELECT name, ${field} AS value, ${key} AS held FROM ${table} WHERE`;
  const names = page.map((row) => cstr(row.name));
  // Read again under lock: a save may have changed a value since the page was listed.
  const locked = `${select} name IN ${placeholders(names.length)} ORDER BY creation, name${db.dialect.lock.update}`;
  const rows = (await db.queryOnce(locked, names)).rows.filter(({ held }) => held === null || /^ /.test(cstr(held)));
  if (rows.length === 0) return [];
  const taken = await db.queryOnce(
    `${select} ${key} IN ${placeholders(rows.length)}`,
    rows.map((row) => uniqueKey(row.value)),
  );
  const holders = new Map(taken.rows.map((row) => [row.held, row]));

  const duplicates: Duplicate[] = [];
  const changes: [name: string, held: Value][] = [];
  for (const row of rows) {
    const [name, value, wanted] = [cstr(row.name), cstr(row.value), uniqueKey(row.value)];
    const holder = holders.get(wanted);
    if (holder && wanted !== null) {
      const existing = { name: cstr(holder.name), value: cstr(holder.value) };
      duplicates.push({ doctype: meta.name, fieldname: column.name, name, value, existing });
      if (!cstr(row.held).startsWith(markOf(wanted))) changes.push([name, markOf(wanted) + randomUUID()]);
    } else if (wanted !== row.held) {
      holders.set(wanted, row);
      changes.push([name, wanted]);
    }
  }
  // CASE tries its branches in turn, so short ones are cheaper.
  for (const part of chunks(changes, 100)) {
    const sql = `UPDATE ${table} SET ${key} = CASE name${" WHEN ? THEN ?".repeat(part.length)} END WHERE name IN ${placeholders(part.length)}`;
    await db.queryOnce(sql, [...part.flat(), ...part.map(([name]) => name)]);
  }
  return duplicates;
}
