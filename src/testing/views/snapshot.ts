import type { Document } from "../../document/document.js";
import { read } from "../../document/state/state.js";
import { mask } from "../../document/state/values.js";
import { isRecord, show } from "../../utils/text.js";

const MAX_ROWS = 20;
const MAX_LENGTH = 500;

type Plain = string | number | boolean | null;

/** A document at one moment, with its passwords masked and the first rows of each table. */
export interface Snapshot {
  readonly doctype: string;
  readonly fields: Record<string, Plain>;
  readonly tables: Record<string, { length: number; rows: Record<string, Plain>[] }>;
}

export function snapshot(doc: Document): Snapshot {
  const { meta } = doc;
  const tables: Snapshot["tables"] = {};
  for (const { fieldname, options } of meta.tables) {
    const [rows, child] = [read(doc, fieldname), meta.children.find(({ name }) => name === options)];
    if (!Array.isArray(rows) || !child) continue;
    tables[fieldname] = {
      length: rows.length,
      rows: rows
        .slice(0, MAX_ROWS)
        .filter(isRecord)
        .map((row) => fieldsOf(row, child)),
    };
  }
  const standard = ["name", "docstatus", "modified", "modified_by"].map((name) => [name, plain(read(doc, name))]);
  return { doctype: meta.name, fields: { ...Object.fromEntries(standard), ...fieldsOf(doc, meta) }, tables };
}

function fieldsOf(values: object, { ownColumns }: Document["meta"]): Record<string, Plain> {
  const fields: Record<string, Plain> = {};
  for (const { name, field } of ownColumns) {
    const value = plain(Reflect.get(values, name));
    fields[name] = field.fieldtype === "Password" ? mask(value) : value;
  }
  return fields;
}

/** A value that JSON can hold, and a page can show. A hook may have put anything in a field. */
export function plain(value: unknown): Plain {
  if (value === null || value === undefined) return null;
  if (typeof value === "string") return value.length > MAX_LENGTH ? `${value.slice(0, MAX_LENGTH)}…` : value;
  return typeof value === "boolean" || Number.isFinite(value) ? (value as Plain) : show(value);
}
