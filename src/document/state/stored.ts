import type { Row } from "../../db/connection/driver.js";
import type { DocField } from "../../meta/definition.js";
import type { Meta } from "../../meta/meta.js";
import { nameKey } from "../../utils/text.js";
import type { Document } from "../document.js";
import { loadValues, storedDoc } from "../reading/load.js";
import type { Values } from "../types.js";
import { assign } from "./memory.js";
import { read, stateOf, write } from "./state.js";
import { rowsOf, setRows } from "./values.js";

export const rowKey = (doctype: string, name: unknown): string => `${doctype}\n${nameKey(name)}`;

/** What storage holds of a document while an operation works on it. A write stores how the object differs from it. */
export class Stored {
  /** By `rowKey`. */
  readonly rows = new Map<string, { readonly meta: Meta; readonly values: Row }>();
  private readonly marks: readonly unknown[];

  /** `values` are the document's, with its tables; there are none before its insert. */
  constructor(
    private readonly doc: Document,
    public values?: Values,
    private readonly isComplete = true,
  ) {
    this.marks = this.currentMarks();
    for (const field of values ? doc.meta.tables : []) {
      const rows: Row[] = values?.[field.fieldname] ?? [];
      const meta = rows.length > 0 ? doc.meta.child(field) : doc.meta;
      for (const row of rows) this.rows.set(rowKey(meta.name, row.name), { meta, values: row });
    }
  }

  /** Whether nothing has been written to the document's tables since. */
  get isCurrent(): boolean {
    return this.isComplete && this.currentMarks().every((mark, n) => mark === this.marks[n]);
  }

  /** The stored values of the document itself, or of one of its rows. */
  of(each: Document): Row | undefined {
    return each === this.doc ? this.values : this.rows.get(rowKey(each.doctype, each.name))?.values;
  }

  /** Notes a write to the document or to a row, which the object has already. */
  note(each: Document, changes: Row): void {
    const [key, old] = [rowKey(each.doctype, each.name), this.of(each)];
    const put = (values?: Row): unknown => {
      if (each === this.doc) return (this.values = values);
      return values ? this.rows.set(key, { meta: each.meta, values }) : this.rows.delete(key);
    };
    put({ ...old, ...changes });
    stateOf(each).runtime.db.scope?.undo.push(() => put(old));
  }

  private currentMarks(): unknown[] {
    const { runtime, meta } = stateOf(this.doc);
    return [runtime.db.held(meta.name), ...meta.tables.map(({ options = "" }) => runtime.db.held(options))];
  }
}

/** Shows `each`, which is `doc` or a row of it, values that were just stored for it. */
export function tell(doc: Document, each: Document, changes: Row): void {
  const { stored } = stateOf(doc);
  assign(each, changes);
  if (stored?.of(each)) stored.note(each, changes);
}

/**
 * Gives a document what was stored for it, by any means, while its hooks ran. A value that is set in memory and not
 * yet stored stays. Returns whether the document is still there.
 */
export async function catchUp(doc: Document): Promise<boolean> {
  const state = stateOf(doc);
  const { runtime, meta, stored: old } = state;
  if (!old || old.isCurrent || meta.is_virtual) return true;
  const values = await loadValues(runtime, meta, doc.name, "update");
  if (!values) return false;
  state.stored = new Stored(doc, values);
  adopt(doc, old.values, values);
  for (const field of meta.tables) adoptRows(doc, field, old, values[field.fieldname] ?? []);
  return true;
}

function adopt(doc: Document, was: Row | undefined, now: Row): void {
  for (const column of was ? doc.meta.columns : []) {
    const { name } = column;
    if (now[name] !== was?.[name] && column.same(read(doc, name), was?.[name])) write(doc, name, now[name]);
  }
}

function adoptRows(doc: Document, field: DocField, old: Stored, storedRows: readonly Row[]): void {
  const places = new Map(storedRows.map((row, place) => [nameKey(row.name), place]));
  const placeOf = (row: Document): number => places.get(nameKey(row.name)) ?? storedRows.length;
  const earlier = (name: unknown): Row | undefined => {
    const was = old.rows.get(rowKey(doc.meta.child(field).name, name))?.values;
    return was?.parentfield === field.fieldname ? was : undefined;
  };

  const rows = rowsOf(doc, field).filter((row) => places.has(nameKey(row.name)) || !earlier(row.name));
  const byPlace = new Map(rows.map((row) => [placeOf(row), row]));
  storedRows.forEach((now, place) => {
    const [row, was] = [byPlace.get(place), earlier(now.name)];
    if (row) adopt(row, was, now);
    else if (!was) rows.push(storedDoc(stateOf(doc).runtime, doc.meta.child(field), now));
  });
  if (storedRows.some((now) => now.idx !== earlier(now.name)?.idx)) rows.sort((a, b) => placeOf(a) - placeOf(b));
  setRows(doc, field, rows);
}
