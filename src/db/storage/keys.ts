import type { Column } from "../../meta/column.js";
import type { Value } from "../../meta/field-types.js";
import type { Meta } from "../../meta/meta.js";
import { chunks, entry } from "../../utils/lists.js";
import { cstr, foldCase, shorten, show } from "../../utils/text.js";
import type { Database } from "../database.js";
import { KEY_PREFIX, placeholders, quote, type Row } from "../connection/driver.js";
import { pages } from "../query/pages.js";

export const KEY_LENGTH = 191;

/** A stored document whose `unique_ignore_case` value another one holds. */
export interface Duplicate {
  readonly doctype: string;
  readonly fieldname: string;
  readonly name: string;
  readonly value: string;
  /** The name and value of the document that holds the key. */
  readonly existing: { readonly name: string; readonly value: string };
}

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

/** Gives rows their keys, a page per transaction, and returns those that cannot have one. It removes nothing. */
export async function refreshKeys(db: Database, meta: Meta, which: "missing" | "all"): Promise<Duplicate[]> {
  const duplicates: Duplicate[] = [];
  const table = quote(meta.table);
  for (const column of meta.keyed) {
    const [field, key] = [quote(column.name), quote(keyColumn(column))];
    const select = `SELECT name, ${field} AS value, ${key} AS held FROM ${table}`;
    if (which === "all") {
      for await (const page of pages(db, select, `${key} IS NOT NULL`)) {
        const stale = page.filter((row) => row.held !== uniqueKey(row.value)).map((row) => cstr(row.name));
        if (stale.length > 0)
          await db.queryOnce(`UPDATE ${table} SET ${key} = NULL WHERE name IN ${placeholders(stale.length)}`, stale);
      }
    }
    for await (const page of pages(db, select, `${key} IS NULL AND ${field} <> ''`)) {
      duplicates.push(...(await db.transaction(() => fillKeys(db, meta, column, page))));
    }
  }
  return duplicates;
}

async function fillKeys(db: Database, meta: Meta, column: Column, page: Row[]): Promise<Duplicate[]> {
  const [table, field, key] = [quote(meta.table), quote(column.name), quote(keyColumn(column))];
  const select = `SELECT name, ${field} AS value, ${key} AS held FROM ${table} WHERE`;
  const names = page.map((row) => cstr(row.name));
  // Read again under lock: a save may have changed a value since the page was listed.
  const locked = `${select} name IN ${placeholders(names.length)} AND ${key} IS NULL ORDER BY creation, name`;
  const { rows } = await db.queryOnce(locked + db.dialect.lock.update, names);
  if (rows.length === 0) return [];
  const taken = await db.queryOnce(
    `${select} ${key} IN ${placeholders(rows.length)}`,
    rows.map((row) => uniqueKey(row.value)),
  );
  const holders = new Map(taken.rows.map((row) => [row.held, row]));

  const duplicates: Duplicate[] = [];
  const free: [name: string, key: Value][] = [];
  for (const row of rows) {
    const wanted = uniqueKey(row.value);
    const holder = holders.get(wanted);
    if (holder) {
      const existing = { name: cstr(holder.name), value: cstr(holder.value) };
      duplicates.push({
        doctype: meta.name,
        fieldname: column.name,
        name: cstr(row.name),
        value: cstr(row.value),
        existing,
      });
    } else if (wanted !== null) {
      holders.set(wanted, row);
      free.push([cstr(row.name), wanted]);
    }
  }
  // CASE tries its branches in turn, so short ones are cheaper.
  for (const part of chunks(free, 100)) {
    const sql = `UPDATE ${table} SET ${key} = CASE name${" WHEN ? THEN ?".repeat(part.length)} END WHERE name IN ${placeholders(part.length)}`;
    await db.queryOnce(sql, [...part.flat(), ...part.map(([name]) => name)]);
  }
  return duplicates;
}
