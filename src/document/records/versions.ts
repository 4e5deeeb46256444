import { nameKey } from "../../utils/text.js";
import type { Document } from "../document.js";
import { insertWithData } from "./long-data.js";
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
    creation: doc.modified,
    modified: doc.modified,
  };
  await insertWithData(stateOf(doc).runtime, "Version", record, data, (room) => abridge(data, room));
}

/** The changes with long texts cut, and without any list that is too long even then. */
function abridge(data: Record<string, unknown[]>, room: number): Record<string, unknown[]> {
  const cut = (_key: string, value: unknown): unknown =>
    typeof value === "string" && value.length > 1000 ? `${value.slice(0, 1000).toWellFormed()}…` : value;
  const lists = Object.entries(data).map(([key, list]) => {
    const json = JSON.stringify(list, cut);
    return [key, Buffer.byteLength(json) < room / Object.keys(data).length ? JSON.parse(json) : []];
  });
  return Object.fromEntries(lists);
}
