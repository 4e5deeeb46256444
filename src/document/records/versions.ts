import { nameKey } from "../../utils/text.js";
import type { Document } from "../document.js";
import { insertRecord } from "./records.js";
import { read, stateOf } from "../state/state.js";
import { asDict, rowsOf } from "../state/values.js";

type Change = [fieldname: string, old: unknown, now: unknown];

function changesOf(before: Document, doc: Document, standard: readonly string[] = []): Change[] {
  const { meta } = doc;
  const columns = [
    ...meta.ownColumns.filter((column) => !meta.passwords.includes(column)),
    ...standard.map((name) => meta.column(name)),
  ];
  return columns
    .map((column): Change => [
      column.name,
      column.stored(read(before, column.name)),
      column.stored(read(doc, column.name)),
    ])
    .filter(([, old, now]) => old !== now);
}

function rowValues(row: Document): unknown {
  const values = asDict(row, false);
  for (const { name } of row.meta.passwords) delete values[name];
  return values;
}

/** Stores a Version, in Frappe's format, of how the document differs from `before`. */
export async function saveVersion(doc: Document, before: Document): Promise<void> {
  const data = {
    added: [] as unknown[],
    changed: changesOf(before, doc, ["name", "docstatus"]),
    removed: [] as unknown[],
    row_changed: [] as unknown[],
  };
  for (const field of doc.meta.tables) {
    const left = new Map(rowsOf(before, field).map((row) => [nameKey(row.name), row]));
    rowsOf(doc, field).forEach((row, index) => {
      const old = left.get(nameKey(row.name));
      left.delete(nameKey(row.name));
      const changed = old ? changesOf(old, row) : [];
      if (!old) data.added.push([field.fieldname, rowValues(row)]);
      if (changed.length > 0) data.row_changed.push([field.fieldname, index, row.name, changed]);
    });
    for (const row of left.values()) data.removed.push([field.fieldname, rowValues(row)]);
  }
  if (Object.values(data).every((list) => list.length === 0)) return;
  // Stamped like the document, so that versions sort in order even under a frozen clock.
  const record = {
    ref_doctype: doc.doctype,
    docname: String(doc.name),
    data: JSON.stringify(data),
    creation: doc.modified,
    modified: doc.modified,
  };
  await insertRecord(stateOf(doc).runtime, "Version", record);
}
