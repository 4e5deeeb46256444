import { DataError } from "../../errors.js";
import type { DocField } from "../../meta/definition.js";
import type { Meta } from "../../meta/meta.js";
import { flt } from "../../utils/numbers.js";
import { show, suggest } from "../../utils/text.js";
import type { Document } from "../document.js";
import { read, write } from "../state/state.js";

/** Frappe's defaults. */
const PLACES: Partial<Record<DocField["fieldtype"], number>> = { Currency: 2, Float: 3, Percent: 3 };

/** The decimal places of a Currency, Float or Percent field; null for any other. */
export function precisionOf({ fieldtype, precision }: DocField): number | null {
  const places = PLACES[fieldtype];
  return places === undefined ? null : (precision ?? places);
}

export function fieldOf(meta: Meta, fieldname: string): DocField {
  const field = meta.get_field(fieldname) ?? meta.findColumn(fieldname)?.field;
  if (field) return field;
  const names = meta.fields.map((each) => each.fieldname);
  throw new DataError(`${meta.name} has no field ${show(fieldname)}.${suggest(fieldname, names)}`);
}

export function roundFloats(doc: Document, fieldnames?: readonly string[] | null): void {
  const fields = fieldnames?.length
    ? fieldnames.map((fieldname) => fieldOf(doc.meta, fieldname))
    : doc.meta.fields.filter((field) => precisionOf(field) !== null);
  for (const field of fields) write(doc, field.fieldname, flt(read(doc, field.fieldname), precisionOf(field)));
}
