import type { DocOf, Known } from "../../document/doctype-types.js";
import type { Document } from "../../document/document.js";
import { helpers } from "../../document/helpers/helpers.js";
import { fieldOf, precisionOf } from "../../document/helpers/precision.js";
import { allRows } from "../../document/state/values.js";
import { ValidationError } from "../../errors.js";
import type { DocField } from "../../meta/definition.js";
import { currentRuntime } from "../../site/current.js";
import { format_date, format_datetime, format_time } from "../../utils/date-patterns.js";
import type { DateLike } from "../../utils/dates.js";
import { fmt_money, format_duration } from "../../utils/display.js";
import { flt } from "../../utils/numbers.js";
import { keywords, refusePromise, type Switch } from "../../utils/options.js";
import { cstr } from "../../utils/text.js";
import { writing } from "../ambient.js";
import { get_mapped_doc } from "./mapper.js";
import * as naming from "./naming.js";

type FieldKind = Pick<DocField, "fieldtype" | "precision">;

/** The decimal places of a Currency, Float or Percent field; null for any other. */
export function get_precision<Name extends string>(doctype: Known<Name>, fieldname: string): number | null {
  return precisionOf(fieldOf(currentRuntime().catalog.get(doctype), fieldname));
}

function get_field_precision(field: FieldKind): number | null {
  return precisionOf({ fieldname: "", ...field });
}

const FORMATS: Partial<Record<string, (value: unknown, places: number | null, currency?: string) => string | null>> = {
  Date: (value) => format_date(value as DateLike),
  Datetime: (value) => format_datetime(value as DateLike),
  Time: (value) => format_time(value as DateLike),
  Duration: (value) => format_duration(value),
  Currency: (value, precision, currency) => fmt_money(value, { precision, currency }),
  Float: (value, precision) => fmt_money(value, { precision: Number.isInteger(flt(value)) ? 0 : precision }),
  Percent: (value) => `${flt(value, 2)}%`,
};

/**
 * A value as a field of that type shows it. Without a field, a number is a Float and all else is text.
 * @example frappe.format(1234.5, "Currency", { currency: "EUR" }); // "EUR 1,234.50"
 */
export function format(
  value: unknown,
  field?: FieldKind | DocField["fieldtype"] | null,
  options: { currency?: string } = {},
): string {
  refusePromise("format", value);
  const { currency } = keywords<{ currency?: string; doc?: unknown }>("format", [options], ["doc", "currency"]);
  const guess = typeof value === "number" && !Number.isInteger(value) ? "Float" : "Data";
  const kind = typeof field === "string" ? { fieldtype: field } : (field ?? { fieldtype: guess });
  const formatter = Object.hasOwn(FORMATS, kind.fieldtype) ? FORMATS[kind.fieldtype] : undefined;
  return cstr(
    value === null || value === undefined || !formatter ? value : formatter(value, get_field_precision(kind), currency),
  );
}

/** The class of a DocType's documents, with the app's overrides. */
function get_controller<Name extends string>(doctype: Known<Name>): new () => DocOf<Name> {
  const { catalog, hooks } = currentRuntime();
  return hooks.classOf(catalog.get(doctype)) as new () => DocOf<Name>;
}

/** `db_insert` of each document and its rows, in one transaction: no checks, and only the hooks that name. */
function bulk_insert<Name extends string>(
  doctype: Known<Name>,
  documents: Iterable<Document>,
  options: { ignore_duplicates?: Switch; chunk_size?: number } = {},
): Promise<void> {
  const docs = [...documents];
  return writing(async ({ catalog }) => {
    const { ignore_duplicates } = keywords<typeof options>(
      "bulk_insert",
      [options],
      ["ignore_duplicates", "chunk_size"],
    );
    const meta = catalog.get(doctype);
    for (const doc of docs) {
      if (doc?.meta !== meta) throw new ValidationError(`bulk_insert takes documents of ${meta.name}, and no others.`);
      await helpers.db_insert.call(doc, { ignore_if_duplicate: ignore_duplicates });
      if (!doc.is_new()) for (const row of allRows(doc)) await helpers.db_insert.call(row);
    }
  });
}

/** Whether a DocType's documents are kept by its controller, and not in a table. */
function is_virtual_doctype(doctype: string): boolean {
  return Boolean(currentRuntime().catalog.find(doctype)?.is_virtual);
}

/** `frappe.model`: Python's modules, under their names. */
export const model = {
  mapper: { get_mapped_doc },
  naming: { ...naming },
  document: { get_controller, bulk_insert },
  meta: { get_field_precision },
  utils: { is_virtual_doctype },
};
