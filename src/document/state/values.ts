import type { Row } from "../../db/connection/driver.js";
import { ValidationError } from "../../errors.js";
import type { DocField } from "../../meta/definition.js";
import type { Meta } from "../../meta/meta.js";
import type { Runtime } from "../../site/runtime.js";
import { refusePromise } from "../../utils/options.js";
import { cstr, isBlank, isRecord, show, suggest } from "../../utils/text.js";
import type { Document } from "../document.js";
import { warnOfNearMiss } from "./slips.js";
import { construct, read, Stateful, stateOf, titleOf, write } from "./state.js";
import type { Values } from "../types.js";

/** Keys of a values object that are no fields. Values may come from a client, and must not set flags. */
const NOT_FIELDS = new Set(["doctype", "flags", "meta", "__islocal", "__newname"]);

/** Of the desk's columns on a Frappe site, those that Frappe's `as_dict` has when they are set. */
const SHOWN_DESK_COLUMNS = ["_user_tags", "_liked_by"];

/** How many rows a table may be given at once. */
const MAX_ROWS = 100_000;

/** A document whose fields are all empty. */
export function blankDoc(runtime: Runtime, meta: Meta): Document {
  const doc = construct(runtime, meta);
  write(doc, "doctype", meta.name);
  for (const { name } of meta.columns)
    write(doc, name, read(doc, name) ?? (name === "docstatus" || name === "idx" ? 0 : null));
  for (const field of meta.tables) write(doc, field.fieldname, []);
  return doc;
}

/** A document in memory, from values that an app or a client gives. */
export function buildDoc(runtime: Runtime, meta: Meta, values: Values): Document {
  const doc = blankDoc(runtime, meta);
  setValues(doc, values);
  if (!isBlank(values.__newname)) doc.name = values.__newname;
  // Only a stored document has a `modified`, so these values are a copy of one: from a client, say.
  stateOf(doc).isNew = Boolean(values.__islocal) || isBlank(values.name) || !values.modified;
  stateOf(doc).given = values;
  return doc;
}

export function setValues(doc: Document, values: Values): void {
  if (!isRecord(values)) throw new ValidationError(`${titleOf(doc)}: values must be an object, not ${show(values)}.`);
  refusePromise(doc.doctype, values);
  const source = values instanceof Stateful ? ownValues(values as unknown as Document) : values;
  for (const key in source) {
    if (source[key] === undefined || (NOT_FIELDS.has(key) && !doc.meta.findColumn(key))) continue;
    warnOfNearMiss(doc.meta, key);
    setValue(doc, key, source[key]);
  }
}

export function setValue(doc: Document, fieldname: string, value: unknown): void {
  const field = doc.meta.tables.find((table) => table.fieldname === fieldname);
  write(doc, fieldname, field ? toRows(doc, field, value) : (value ?? null));
}

export function tableField({ meta }: Document, fieldname: string): DocField {
  const field = meta.tables.find((table) => table.fieldname === fieldname);
  if (field) return field;
  const names = meta.tables.map((table) => table.fieldname);
  throw new ValidationError(`${meta.name} has no table ${show(fieldname)}.${suggest(fieldname, names)}`);
}

/** Makes these rows a table's, in a new list: removing rows while looping over them then skips none. */
export function setRows(doc: Document, field: DocField, rows: Document[]): void {
  write(doc, field.fieldname, rows);
  rowsOf(doc, field);
}

export function appendRow(doc: Document, field: DocField, values: Values): Document {
  const rows = (read(doc, field.fieldname) as Document[] | null) ?? rowsOf(doc, field);
  const row = toRow(doc, field, values, rows.length + 1);
  rows.push(row);
  return row;
}

/** Takes a row out of its table, and numbers the others anew. Returns whether it was there. */
export function removeRow(doc: Document, row: Document): boolean {
  for (const { fieldname } of doc.meta.tables) {
    const rows = read(doc, fieldname);
    if (!Array.isArray(rows) || !rows.includes(row)) continue;
    const others = rows.filter((other) => other !== row);
    others.forEach((other: unknown, n) => other instanceof Stateful && ((other as Document).idx = n + 1));
    write(doc, fieldname, others);
    return true;
  }
  return false;
}

/** A table field's rows as documents, numbered from one, however the list was filled. */
export function rowsOf(doc: Document, field: DocField): Document[] {
  const rows = read(doc, field.fieldname);
  if (!Array.isArray(rows)) write(doc, field.fieldname, toRows(doc, field, rows));
  else for (let n = 0; n < rows.length; n++) rows[n] = toRow(doc, field, rows[n], n + 1);
  return read(doc, field.fieldname) as Document[];
}

export function allRows(doc: Document): Document[] {
  const { tables } = doc.meta;
  return tables.length === 0 ? [] : ([] as Document[]).concat(...tables.map((field) => rowsOf(doc, field)));
}

function toRows(doc: Document, field: DocField, value: unknown): Document[] {
  if (value === null || value === undefined) return [];
  refusePromise(`${doc.doctype}.${field.fieldname}`, value);
  if (!Array.isArray(value))
    throw new ValidationError(`${titleOf(doc)}: ${field.fieldname} must be a list of rows, not ${show(value)}.`);
  if (value.length > MAX_ROWS)
    throw new ValidationError(
      `${titleOf(doc)}: ${field.fieldname} has ${value.length} rows; the limit is ${MAX_ROWS}.`,
    );
  return Array.from(value, (row, n) => toRow(doc, field, row, n + 1));
}

function toRow(doc: Document, field: DocField, value: unknown, idx: number): Document {
  if (!isRecord(value))
    throw new ValidationError(
      `${titleOf(doc)}: row ${idx} of ${field.fieldname} must be an object, not ${show(value)}.`,
    );
  const child = doc.meta.child(field);
  const state = value instanceof Stateful ? stateOf(value) : undefined;
  // A row that another document holds is copied, so that the other keeps it.
  const isOwn = state?.meta === child && (state.parent ?? doc) === doc;
  const row = isOwn ? (value as unknown as Document) : buildDoc(stateOf(doc).runtime, child, value);
  stateOf(row).parent = doc;
  row.idx = idx;
  write(row, "parent", isBlank(doc.name) ? null : cstr(doc.name));
  write(row, "parenttype", doc.doctype);
  write(row, "parentfield", field.fieldname);
  return row;
}

/** A document's stored fields and rows as they are in memory, in fresh objects. */
export function ownValues(doc: Document): Values {
  const values: Values = {};
  for (const { name } of doc.meta.columns) values[name] = read(doc, name);
  for (const field of doc.meta.tables) values[field.fieldname] = rowsOf(doc, field).map(ownValues);
  return values;
}

/** Gives each value its field's type where it has one. Hooks may still mend the others. */
export function castValues(doc: Document): void {
  for (const column of doc.meta.columns) {
    const value = read(doc, column.name);
    if (typeof value === "object" && value) refusePromise(`${doc.doctype}.${column.name}`, value);
    const cast = column.cast(value);
    if (cast !== value) write(doc, column.name, cast);
  }
}

/** The row that a checked document is stored as. */
export function toStoredRow(doc: Document): Row {
  const row: Row = {};
  for (const column of doc.meta.columns) row[column.name] = column.stored(read(doc, column.name));
  return row;
}

/** Gives a document or row the very values that its columns will hold, and returns them. */
export function takeStoredForm(doc: Document): Row {
  const row: Row = {};
  for (const column of doc.meta.columns) {
    const value = read(doc, column.name);
    row[column.name] = column.stored(value);
    if (row[column.name] !== value) write(doc, column.name, row[column.name]);
  }
  return row;
}

/** The columns in which a row differs from its stored self. */
export function changedColumns(row: Row, stored: Row): Row {
  return Object.fromEntries(Object.entries(row).filter(([name, value]) => value !== stored[name] && name !== "name"));
}

/** What stands for a password outside `__Auth`. */
export function mask(password: unknown): string | null {
  return password === null || password === undefined ? null : cstr(password).replace(/./gsu, "*");
}

export function asDict(doc: Document, noNulls: boolean, noStandard = false): Values {
  const { meta } = doc;
  const dict: Values = noStandard ? {} : { doctype: meta.name };
  const put = (key: string, value: unknown): void => {
    if (value !== null || !noNulls) dict[key] = value;
  };
  for (const column of meta.columns) {
    if (noStandard && !meta.ownColumns.includes(column) && !column.name.startsWith("parent")) continue;
    const value = column.cast(read(doc, column.name)) ?? column.stored(null);
    if (meta.deskColumns.includes(column) && !(value && SHOWN_DESK_COLUMNS.includes(column.name))) continue;
    put(column.name, column.field.fieldtype === "Password" ? mask(value) : value);
  }
  for (const { fieldname, is_virtual } of meta.fields) if (is_virtual) put(fieldname, read(doc, fieldname) ?? null);
  for (const field of meta.tables)
    put(
      field.fieldname,
      rowsOf(doc, field).map((row) => asDict(row, noNulls, noStandard)),
    );
  return dict;
}

/** Whether a field has the same value in both documents. Tables are compared row by row. */
export function isSame(a: Document, b: Document, fieldname: string): boolean {
  const column = a.meta.findColumn(fieldname);
  if (column) return column.same(read(a, fieldname), read(b, fieldname));
  const field = a.meta.tables.find((table) => table.fieldname === fieldname);
  if (!field) return (read(a, fieldname) ?? null) === (read(b, fieldname) ?? null);
  const [rows, others] = [rowsOf(a, field), rowsOf(b, field)];
  return (
    rows.length === others.length &&
    rows.every((row, n) => row.meta.ownColumns.every(({ name }) => isSame(row, others[n] as Document, name)))
  );
}
