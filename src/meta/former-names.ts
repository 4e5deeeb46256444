import { isRecord } from "../utils/text.js";
import { type DocField, formerNames } from "./definition.js";
import type { Meta } from "./meta.js";

/** A field's name, then those under which it may still be stored. A name that is in use again is another field's. */
export function fieldNames(meta: Meta, field: DocField): string[] {
  return [field.fieldname, ...formerNames(field).filter((name) => !meta.findColumn(name) && !meta.has_field(name))];
}

/** A document that was kept as JSON, with its rows, under the names that its DocType and fields have today. */
export function withCurrentNames(meta: Meta, kept: Record<string, unknown>): Record<string, unknown> {
  const values: Record<string, unknown> = { ...kept, doctype: meta.name };
  for (const field of meta.fields) {
    const name = fieldNames(meta, field).find((each) => each in kept);
    if (name === undefined) continue;
    const value = kept[name];
    delete values[name];
    values[field.fieldname] =
      meta.tables.includes(field) && Array.isArray(value)
        ? value.map((row: unknown) => (isRecord(row) ? withCurrentNames(meta.child(field), row) : row))
        : value;
  }
  return values;
}
