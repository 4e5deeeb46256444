import type { Column } from "../../../meta/column.js";
import type { DocField } from "../../../meta/definition.js";
import { fieldNames } from "../../../meta/former-names.js";
import type { Meta } from "../../../meta/meta.js";
import { cstr, shorten } from "../../../utils/text.js";
import { quote } from "../../connection/driver.js";
import type { Database } from "../../database.js";
import { familyOf, isFilled } from "../conversions.js";
import { findLoss } from "../losses.js";
import { type Plan, step } from "../steps.js";
import { type Tables, type ColumnSpec, type ExistingTable, findColumn, tableOf } from "../tables.js";
import { anyOf, doctypeNames, hasRow, literal } from "./names.js";

/** Where old values stay if `renamed_from` came late, when the new field had values of its own. */
const setAside = (old: string): string => shorten(`__was_${old}`, 64);

/** Plans the renames of a DocType's fields, and changes `existing` to the tables as they leave them. */
export async function planFieldRenames(db: Database, plan: Plan, meta: Meta, existing: Tables): Promise<void> {
  const found = existing.get(meta.table);
  for (const field of meta.fields) {
    for (const old of fieldNames(meta, field).slice(1)) {
      const column = meta.findColumn(field.fieldname);
      if (meta.tables.includes(field)) await planRows(db, plan, meta, field, old, existing);
      else if (column && meta.issingle && existing.has("tabSingles")) await planValue(db, plan, meta, column, old);
      else if (column && meta.hasTable && found) await planColumn(db, plan, meta, column, old, found);
    }
  }
}

async function planRows(
  db: Database,
  plan: Plan,
  meta: Meta,
  field: DocField,
  old: string,
  existing: Tables,
): Promise<void> {
  const child = meta.children.find(({ name }) => name.toLowerCase() === cstr(field.options).toLowerCase());
  const found = child && existing.get(child.table);
  const where = `WHERE parenttype ${anyOf(doctypeNames(db, meta))} AND hex(parentfield) = hex(${literal(old)})`;
  if (!found || !(await hasRow(db, `${quote(found.storedName ?? child.table)} ${where}`))) return;
  const update = `UPDATE ${quote(child.table)} SET parentfield = ${literal(field.fieldname)} ${where}`;
  plan.steps.push(step(`${meta.name}: rename ${old} to ${field.fieldname}`, [update]));
}

async function planValue(db: Database, plan: Plan, meta: Meta, column: Column, old: string): Promise<void> {
  const where = (field: string): string =>
    `WHERE doctype ${anyOf(doctypeNames(db, meta))} AND field = ${literal(field)}`;
  const read = async (field: string) =>
    (await db.queryOnce(`SELECT field, value FROM tabSingles ${where(field)}`)).rows[0];
  const [was, is] = [await read(old), await read(column.name)];
  if (was?.field !== old) return;
  const isSet = is && is.field !== old && ![null, column.field.default].some((blank) => column.same(is.value, blank));
  const rename = (to: string): string => `UPDATE tabSingles SET field = ${literal(to)} ${where(old)}`;
  if (isSet && !column.same(is.value, was.value))
    plan.warnings.push(
      `${meta.name}.${column.name} keeps its own value. That of ${old} stays in tabSingles, as ${setAside(old)}.`,
    );
  const clear = is && is.field !== old ? [`DELETE FROM tabSingles ${where(column.name)}`] : [];
  const actions = isSet
    ? [rename(setAside(old))]
    : [...movePasswords(meta, column, old), ...clear, rename(column.name)];
  plan.steps.push(step(`${meta.name}: rename ${old} to ${column.name}`, actions));
}

async function planColumn(
  db: Database,
  plan: Plan,
  meta: Meta,
  column: Column,
  old: string,
  found: ExistingTable,
): Promise<void> {
  const [from, to] = [findColumn(found.columns, old), findColumn(found.columns, column.name)];
  if (!from || from === to) return;
  const name = to ? setAside(old) : column.name;
  found.columns[found.columns.indexOf(from)] = { ...from, name, storedName: from.name };
  for (const [place, index] of found.indexes.entries()) {
    const columns = index.columns.map((each) => (each === from.name ? name : each));
    // SQLite makes an index again from this text when its column changes type.
    const sql = index.sql?.replace(/\(.*/s, (list) => list.replace(new RegExp(`\\b${from.name}\\b`, "g"), name));
    found.indexes[place] = { ...index, columns, sql };
  }
  if (to) await planMerge(db, plan, meta, found, from, to);
  const rename = `ALTER TABLE ${quote(meta.table)} RENAME COLUMN ${quote(from.name)} TO ${quote(name)}`;
  plan.steps.push(step(`${meta.name}: rename ${old} to ${name}`, [...movePasswords(meta, column, old), rename]));
}

/** Both columns exist, after a `migrate` without `renamed_from`. A value that was entered since then wins. */
async function planMerge(
  db: Database,
  plan: Plan,
  meta: Meta,
  found: ExistingTable,
  from: ColumnSpec,
  to: ColumnSpec,
): Promise<void> {
  const table = tableOf(meta);
  const wanted = findColumn(table.columns, to.name) as ColumnSpec;
  const [was, is] = [quote(from.name), quote(to.name)];
  const isSet = (column: string): string =>
    `coalesce(${isFilled(column, to)}${wanted.default ? ` AND ${column} <> ?` : ""}, 0)`;
  const values = wanted.default ? [wanted.default] : [];
  const isAlike = from.type === to.type || [from, to].every((column) => familyOf(column) === "text");
  const refusal = (): Promise<string | undefined> | string =>
    isAlike
      ? findLoss(db, table, found, from, wanted)
      : `${meta.name}.${to.name} has a column already, of another type than ${from.name}. Copy the values in a patch, and remove renamed_from.`;

  const stored = quote(to.storedName ?? to.name);
  const differing = `${isFilled(was, from)} AND ${isSet(stored)} AND ${was} <> ${stored}`;
  const sql = `SELECT count(*) AS count FROM ${quote(found.storedName ?? meta.table)} WHERE ${differing}`;
  const count = isAlike ? Number((await db.queryOnce(sql, values)).rows[0]?.count) : 0;
  if (count > 0) {
    plan.warnings.push(
      `${meta.name}.${to.name} keeps its own value in ${count} of its rows. The values of ${from.name} stay in the column ${setAside(from.name)}.`,
    );
  }
  const holds = wanted.default && from.notNull ? "1 = 1" : isFilled(was, from);
  const copy = `UPDATE ${quote(meta.table)} SET ${is} = ${was} WHERE ${holds} AND NOT ${isSet(is)}`;
  const description = `${meta.name}: copy ${from.name} to ${to.name}`;
  plan.steps.push({ ...step(description, [() => db.queryOnce(copy, values)], { refusal }), sql: [copy] });
}

function movePasswords(meta: Meta, column: Column, old: string): string[] {
  if (!meta.passwords.includes(column)) return [];
  const where = (field: string): string => `WHERE doctype = ${literal(meta.name)} AND fieldname = ${literal(field)}`;
  const taken = `SELECT name FROM (SELECT name FROM __Auth ${where(column.name)}) AS taken`;
  return [`UPDATE __Auth SET fieldname = ${literal(column.name)} ${where(old)} AND name NOT IN (${taken})`];
}
