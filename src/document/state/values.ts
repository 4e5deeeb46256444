import type { Row } from "../../db/connection/driver.js";
import { ValidationError } from "../../errors.js";
import type { DocField } from "../../meta/definition.js";
import type { Meta } from "../../meta/meta.js";
import type { Runtime } from "../../site/runtime.js";
import { isBlank, isRecord, show } from "../../utils/text.js";
import type { Document } from "../document.js";
import { construct, read, Stateful, stateOf, titleOf, write } from "./state.js";
import type { Values } from "../types.js";

/** Keys of a values object that are no fields. Values may come from a client, and must not set flags. */
const NOT_FIELDS = new Set(["doctype", "flags", "meta", "__islocal"]);

/** A document in memory, from values or from a stored row. */
export function buildDoc(runtime: Runtime, meta: Meta, values: Values): Document {
  const doc = construct(runtime, meta);
  write(doc, "doctype", meta.name);
  for (const { name } of meta.columns)
    write(doc, name, read(doc, name) ?? (name === "docstatus" || name === "idx" ? 0 : null));
  for (const field of meta.tables) write(doc, field.fieldname, []);
  setValues(doc, values);
  // Only a stored document has a `modified`, so these values are a copy of one: from a client, say.
  stateOf(doc).isNew = Boolean(values.__islocal) || isBlank(values.name) || !values.modified;
  return doc;
}

export function setValues(doc: Document, values: Values): void {
  if (!isRecord(values)) throw new ValidationError(`${titleOf(doc)}: values must be an object, not ${show(values)}.`);
  const source = values instanceof Stateful ? ownValues(values as unknown as Document) : values;
  for (const key in source) {
    if (source[key] !== undefined && (!NOT_FIELDS.has(key) || doc.meta.findColumn(key)))
      setValue(doc, key, source[key]);
  }
}

export function setValue(doc: Document, fieldname: string, value: unknown): void {
  const field = doc.meta.tables.find((table) => table.fieldname === fieldname);
  write(doc, fieldname, field ? toRows(doc, field, value) : (value ?? null));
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
  if (!Array.isArray(value))
    throw new ValidationError(`${titleOf(doc)}: ${field.fieldname} must be a list of rows, not ${show(value)}.`);
  return Array.from(value, (row, n) => toRow(doc, field, row, n + 1));
}

export function toRow(doc: Document, field: DocField, value: unknown, idx: number): Document {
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
  write(row, "parent", isBlank(doc.name) ? null : String(doc.name));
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

/** What stands for a password outside `__Auth`. */
export function mask(password: unknown): string | null {
  return password === null || password === undefined ? null : "*".repeat([...String(password)].length);
}

export function asDict(doc: Document, noNulls: boolean): Values {
  const { meta } = doc;
  const dict: Values = { doctype: meta.name };
  const put = (key: string, value: unknown): void => {
    if (value !== null || !noNulls) dict[key] = value;
  };
  for (const column of meta.columns) {
    const value = column.cast(read(doc, column.name)) ?? column.stored(null);
    put(column.name, column.field.fieldtype === "Password" ? mask(value) : value);
  }
  for (const { fieldname, is_virtual } of meta.fields) if (is_virtual) put(fieldname, read(doc, fieldname) ?? null);
  for (const field of meta.tables)
    put(
      field.fieldname,
      rowsOf(doc, field).map((row) => asDict(row, noNulls)),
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
