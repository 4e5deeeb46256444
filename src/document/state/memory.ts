import type { Scope } from "../../db/transaction/scope.js";
import type { Document } from "../document.js";
import { read, stateOf, write } from "./state.js";
import { allRows } from "./values.js";

/** One document's own values at a moment. */
interface Snapshot {
  readonly doc: Document;
  readonly values: readonly unknown[];
  readonly tables: readonly (readonly unknown[])[];
  readonly isNew: boolean;
  readonly before: Document | null;
}

export function columnValues(doc: Document): unknown[] {
  return doc.meta.columns.map((column) => read(doc, column.name));
}

function rowList(doc: Document, fieldname: string): unknown[] {
  const rows = read(doc, fieldname);
  return Array.isArray(rows) ? rows : [];
}

function snapshot(doc: Document): Snapshot {
  const { isNew, before, meta } = stateOf(doc);
  return {
    doc,
    isNew,
    before,
    values: columnValues(doc),
    tables: meta.tables.map((field) => [...rowList(doc, field.fieldname)]),
  };
}

/**
 * Arranges that a rollback undoes what an operation does to a document and its rows in memory.
 * Call the result when the operation ends: what the caller changes after that is the caller's, and stays.
 */
export function undoOnRollback(doc: Document, scope: Scope): () => void {
  const start = [doc, ...allRows(doc)].map(snapshot);
  const flags = { ...doc.flags };
  let end: Snapshot[] | undefined;
  scope.undo.push((rerun) => {
    start.forEach((from, n) => restore(from, end?.[n]));
    // A hook that guards itself with a flag must run again in the rerun.
    if (rerun) stateOf(doc).flags = flags;
  });
  return () => {
    if (scope.depth > 0) end = start.map((from) => snapshot(from.doc));
  };
}

function restore({ doc, values, tables, isNew, before }: Snapshot, end?: Snapshot): void {
  Object.assign(stateOf(doc), { isNew, before });
  doc.meta.columns.forEach(({ name }, n) => {
    if (!end || Object.is(read(doc, name), end.values[n])) write(doc, name, values[n]);
  });
  doc.meta.tables.forEach(({ fieldname }, n) => {
    const [rows, left] = [rowList(doc, fieldname), end?.tables[n]];
    if (left && (rows.length !== left.length || rows.some((row, place) => row !== left[place]))) return;
    // Refilled in place, for a caller who holds the list.
    rows.length = 0;
    for (const row of tables[n] ?? []) rows.push(row);
    write(doc, fieldname, rows);
  });
}
