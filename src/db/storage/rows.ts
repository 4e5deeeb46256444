import { DataError, DuplicateEntryError, UniqueValidationError } from "../../errors.js";
import type { Column } from "../../meta/column.js";
import type { Value } from "../../meta/field-types.js";
import type { Meta } from "../../meta/meta.js";
import { chunks, entry } from "../../utils/lists.js";
import { cstr, nameKey, show } from "../../utils/text.js";
import type { Database } from "../database.js";
import {
  type Lock,
  MAX_PARAMETERS,
  placeholders,
  quote,
  type Row,
  uniqueViolation,
  violatedColumn,
} from "../connection/driver.js";
import { describeDuplicate, findByKey, keyColumn, passingKeysOn, uniqueKey } from "./keys.js";

/** Rows beyond this go in another statement, even where the database would take more. */
const MAX_STATEMENT_CHARACTERS = 2_000_000;

interface Statements {
  readonly select: string;
  /** Of one row. Each further row adds a `tuple`. */
  readonly insert: string;
  readonly tuple: string;
}

const statements = new WeakMap<Meta, Statements>();

function sqlOf(meta: Meta): Statements {
  return entry(statements, meta, () => {
    const columns = meta.columns.map((column) => quote(column.name));
    const written = [...columns, ...meta.keyed.map((column) => quote(keyColumn(column)))];
    return {
      select: `SELECT ${columns.join(", ")} FROM ${quote(meta.table)}`,
      insert: `INSERT INTO ${quote(meta.table)} (${written.join(", ")}) VALUES ${placeholders(written.length)}`,
      tuple: placeholders(written.length),
    };
  });
}

/** A name as it is bound: as text, since MariaDB finds the number 0 equal to every name. */
export function bindName(meta: Meta, name: unknown): string {
  if (typeof name !== "string" && !Number.isFinite(name))
    throw new DataError(`${show(name)} is no name of a ${meta.name}.`);
  // The other way round, MariaDB would find "7abc" equal to the autoincrement name 7.
  return meta.autoname === "autoincrement" && !/^\d+$/.test(String(name)) ? "-1" : String(name);
}

export function readRows(columns: readonly Column[], rows: Row[]): Row[] {
  for (const row of rows) for (const column of columns) row[column.name] = column.read(row[column.name]);
  return rows;
}

/** MariaDB's collation also finds "cafe" equal to "café ", and any emoji to another. Those are other documents. */
function onlyNamed(meta: Meta, rows: Row[], names: readonly unknown[]): Row[] {
  if (meta.autoname === "autoincrement") return rows;
  const wanted = new Set(names.map(nameKey));
  return rows.filter((row) => wanted.has(nameKey(row.name)));
}

export async function loadRow(db: Database, meta: Meta, name: unknown, lock?: Lock): Promise<Row | undefined> {
  const sql = `${sqlOf(meta).select} WHERE name = ?${lock ? db.dialect.lock[lock] : ""}`;
  const { rows } = await db.query(sql, [bindName(meta, name)]);
  return readRows(meta.columns, onlyNamed(meta, rows, [name]))[0];
}

/** The rows that documents have in a child DocType, for all their table fields, in order. */
export async function loadChildRows(
  db: Database,
  child: Meta,
  parenttype: string,
  ...parents: unknown[]
): Promise<Row[]> {
  const sql = `${sqlOf(child).select} WHERE parent IN ${placeholders(parents.length)} AND parenttype = ? ORDER BY idx, name`;
  const values = [...parents.map(cstr), parenttype];
  return readRows(
    child.columns,
    (await (parents.length === 1 ? db.query(sql, values) : db.queryOnce(sql, values))).rows,
  );
}

/** Some columns of the named rows. */
export async function loadColumns(
  db: Database,
  meta: Meta,
  columns: readonly Column[],
  names: readonly unknown[],
  lock?: Lock,
): Promise<Row[]> {
  const name = meta.column("name");
  const hasName = columns.includes(name);
  const rows = onlyNamed(
    meta,
    await loadCollated(db, meta, hasName ? columns : [...columns, name], names, lock),
    names,
  );
  if (!hasName) for (const row of rows) delete row.name;
  return rows;
}

/** Some columns of the rows whose names the database finds equal to these. */
export async function loadCollated(
  db: Database,
  meta: Meta,
  columns: readonly Column[],
  names: readonly unknown[],
  lock?: Lock,
): Promise<Row[]> {
  const select = `SELECT ${columns.map((column) => quote(column.name)).join(", ")} FROM ${quote(meta.table)}`;
  const found: Row[][] = [];
  for (const part of chunks(
    names.map((name) => bindName(meta, name)),
    MAX_PARAMETERS,
  )) {
    const sql = `${select} WHERE name IN ${placeholders(part.length)}${lock ? db.dialect.lock[lock] : ""}`;
    found.push((await (part.length === 1 ? db.query(sql, part) : db.queryOnce(sql, part))).rows);
  }
  return readRows(columns, found.flat());
}

/** Inserts rows that hold every column, in as few statements as the databases' limits allow. */
export async function insertRows(db: Database, meta: Meta, rows: readonly Row[]): Promise<void> {
  const { insert, tuple } = sqlOf(meta);
  if (meta.is_foreign) await db.layout?.guardRows(meta, rows);
  db.wrote(
    meta.name,
    rows.map((row) => row.name),
  );
  // A character takes at most three bytes, and a value some more.
  const room = Math.min(MAX_STATEMENT_CHARACTERS, db.driver.maxStatementBytes / 4);
  for (let start = 0, end = 0; start < rows.length; start = end) {
    const values: Value[] = [];
    for (let size = 0; end < rows.length && values.length < MAX_PARAMETERS; end++) {
      const row = rows[end] as Row;
      if (rows.length > 1) size += sizeOf(meta, row);
      if (size > room && end > start) break;
      for (const { name } of meta.columns) values.push(row[name] ?? null);
      for (const { name } of meta.keyed) values.push(uniqueKey(row[name]));
    }
    try {
      await (end - start === 1
        ? db.query(insert, values)
        : db.queryOnce(insert + `, ${tuple}`.repeat(end - start - 1), values));
    } catch (error) {
      throw await explain(db, meta, rows.slice(start, end), error);
    }
  }
}

function sizeOf(meta: Meta, row: Row): number {
  return meta.columns.reduce((size, { name }) => size + 10 + (typeof row[name] === "string" ? row[name].length : 0), 0);
}

/** Sets the same values, and their keys, on the named rows. */
export async function updateRows(db: Database, meta: Meta, names: readonly unknown[], changes: Row): Promise<void> {
  const assignments = Object.entries(changes).map(([name, value]): [string, Value] => [meta.column(name).name, value]);
  for (const column of meta.keyed) {
    if (column.name in changes) assignments.push([keyColumn(column), uniqueKey(changes[column.name])]);
  }
  const update = `UPDATE ${quote(meta.table)} SET ${assignments.map(([name]) => `${quote(name)} = ?`).join(", ")}`;
  if (meta.is_foreign)
    await db.layout?.guardRows(
      meta,
      names.map((name) => ({ ...changes, name: cstr(name) })),
    );
  db.wrote(meta.name, names);
  const [bound, values] = [names.map((name) => bindName(meta, name)), assignments.map(([, value]) => value)];
  const write = (): Promise<void> => forNames(db, `${update} WHERE name`, values, bound);
  try {
    await (meta.keyed.some((column) => column.name in changes) ? passingKeysOn(db, meta, bound, write) : write());
  } catch (error) {
    throw await explain(db, meta, [changes], error);
  }
}

export function deleteRows(db: Database, meta: Meta, names: readonly unknown[]): Promise<void> {
  db.wrote(meta.name, names);
  const bound = names.map((name) => bindName(meta, name));
  return passingKeysOn(db, meta, bound, () => forNames(db, `DELETE FROM ${quote(meta.table)} WHERE name`, [], bound));
}

/** Deletes the child rows of the named documents. */
export async function deleteChildRows(db: Database, meta: Meta, parents: readonly unknown[]): Promise<void> {
  for (const child of meta.children.filter((child) => child.hasTable)) {
    db.wrote(child.name, []);
    await forNames(
      db,
      `DELETE FROM ${quote(child.table)} WHERE parenttype = ? AND parent`,
      [meta.name],
      parents.map(cstr),
    );
  }
}

async function forNames(db: Database, start: string, values: Value[], names: readonly string[]): Promise<void> {
  // Short lists, or MariaDB scans and locks the table instead of using the index.
  for (const part of chunks(names, 500)) {
    const sql = `${start} IN ${placeholders(part.length)}`;
    await (part.length === 1 ? db.query(sql, [...values, ...part]) : db.queryOnce(sql, [...values, ...part]));
  }
}

/** Says a broken unique index in the DocType's terms. */
async function explain(db: Database, meta: Meta, rows: readonly Row[], cause: unknown): Promise<unknown> {
  const violated = violatedColumn(cause);
  const row = rows.length === 1 ? rows[0] : undefined;
  if (violated === "name") {
    return uniqueViolation(
      violated,
      row ? `${meta.name} ${show(row.name)} already exists.` : `A ${meta.name} of that name already exists.`,
      cause,
    );
  }
  const keyed = meta.keyed.find((column) => keyColumn(column) === violated);
  const existing = keyed && row && (await findByKey(db, meta, keyed, row[keyed.name]));
  if (existing)
    return new DuplicateEntryError(describeDuplicate({ doctype: meta.name, value: cstr(row[keyed.name]), existing }), {
      cause,
    });

  const column = keyed ?? meta.findColumn(cstr(violated));
  if (!column) return cause;
  // SQLite reports whichever index it tries first; Frappe reports the name.
  if (row && meta.autoname === `field:${column.name}` && row.name === row[column.name]) {
    return uniqueViolation("name", `${meta.name} ${show(row.name)} already exists.`, cause);
  }
  const message = `${meta.name}: ${column.describe()} must be unique, and ${row ? show(row[column.name]) : "a value"} is taken.`;
  return new (keyed ? DuplicateEntryError : UniqueValidationError)(message, { cause });
}
