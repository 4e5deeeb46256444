import type { Scope } from "../../db/transaction/scope.js";
import type { Document } from "../document.js";
import type { Values } from "../types.js";
import { read, type State, stateOf, write } from "./state.js";
import { allRows } from "./values.js";

// Objects roll back with their transaction: what an operation does to its own document, and what `assign` does to any.

/** One document or row at a moment. */
interface Snapshot {
  readonly values: Values;
  readonly flags: Values;
  /** The rows of each table, whose list is among the values. */
  readonly tables: readonly (readonly unknown[])[];
  readonly state: Pick<State, "isNew" | "before" | "stored" | "given" | "settled">;
}

/** Sets fields of a document that another operation is working on, or that the caller holds. */
export function assign(doc: Document, values: Values): void {
  const { scope } = stateOf(doc).runtime.db;
  for (const [fieldname, value] of Object.entries(values)) {
    const old = read(doc, fieldname);
    write(doc, fieldname, value);
    scope?.undo.push((isRerun) => {
      if (isRerun || Object.is(read(doc, fieldname), value)) write(doc, fieldname, old);
    });
  }
}

/**
 * Arranges that a rollback undoes all that now happens to a document and its rows. Call the result when the
 * operation has succeeded: what the caller changes after that is kept, unless a rerun is about to change it again.
 */
export function remember(doc: Document, scope: Scope): () => void {
  const docs = [doc, ...allRows(doc)];
  let targets = docs.map(snapshot);
  scope.undo.push(() => docs.forEach((each, n) => restore(each, targets[n] as Snapshot)));
  return () => {
    const [starts, ends] = [targets, docs.map(snapshot)];
    // Runs before the undoing of the operations inside this one, which would look like edits.
    scope.undo.push((isRerun) => {
      if (!isRerun) targets = docs.map((each, n) => withEdits(each, starts[n] as Snapshot, ends[n] as Snapshot));
    });
  };
}

function snapshot(doc: Document): Snapshot {
  const { meta, flags, isNew, before, stored, given, settled } = stateOf(doc);
  const values: Values = { ...doc };
  // A field may also be an accessor, or be named like a method.
  for (const { name } of meta.columns) if (!Object.hasOwn(values, name)) values[name] = read(doc, name);
  const tables = meta.tables.map(({ fieldname }) => {
    const rows = (values[fieldname] = read(doc, fieldname));
    return Array.isArray(rows) ? [...rows] : [];
  });
  return { values, flags: { ...flags }, tables, state: { isNew, before, stored, given, settled } };
}

/** `start`, with what has changed since `end`. */
function withEdits(doc: Document, start: Snapshot, end: Snapshot): Snapshot {
  const now = snapshot(doc);
  const merge = (part: "values" | "flags"): Values => ({
    ...start[part],
    ...Object.fromEntries(Object.entries(now[part]).filter(([key, value]) => !Object.is(value, end[part][key]))),
  });
  const tables = now.tables.map((rows, n) => {
    const isEdited = rows.length !== end.tables[n]?.length || rows.some((row, place) => row !== end.tables[n]?.[place]);
    return isEdited ? rows : (start.tables[n] ?? []);
  });
  return { values: merge("values"), flags: merge("flags"), tables, state: start.state };
}

function restore(doc: Document, { values, flags, tables, state }: Snapshot): void {
  Object.assign(stateOf(doc), state, { flags });
  for (const key of Object.keys(doc)) if (!Object.hasOwn(values, key)) Reflect.deleteProperty(doc, key);
  for (const [key, value] of Object.entries(values)) {
    if (!Object.hasOwn(doc, key)) write(doc, key, value);
    else Reflect.set(doc, key, value);
  }
  doc.meta.tables.forEach(({ fieldname }, n) => {
    const rows = values[fieldname];
    if (!Array.isArray(rows)) return;
    // Refilled in place, for a caller who holds the list.
    rows.length = 0;
    for (const row of tables[n] ?? []) rows.push(row);
  });
}
