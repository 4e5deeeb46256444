import { selectLists } from "../../db/query/select.js";
import { MAX_COUNTER_DIGITS, revertSeries } from "../../db/storage/counters.js";
import type { Known } from "../../document/doctype-types.js";
import type { Document } from "../../document/document.js";
import { getValue } from "../../document/reading/query.js";
import type { Values } from "../../document/types.js";
import { nameByRule } from "../../naming/assign.js";
import { match } from "../../naming/patterns.js";
import { drawNumber, hashName, nameFromParts, partsOf } from "../../naming/series.js";
import { keywords, refusePromise, type Switch } from "../../utils/options.js";
import { cstr, foldCase } from "../../utils/text.js";
import { reading, writing } from "../ambient.js";

// `frappe.model.naming`.

/**
 * The next number of the series `key`, padded with zeros. A rollback gives it back.
 * @example this.name = `PRJ-${await getseries("PRJ-", 3)}`; // PRJ-001
 */
export function getseries(key: string, digits: number): Promise<string> {
  return writing(({ db }) => drawNumber(db, key, digits));
}

/** The later arguments of `make_autoname`. */
export interface AutonameOptions {
  doctype?: string | null;
  doc?: Document;
  /** Changes nothing: a name is checked when its document is stored. */
  ignore_validate?: Switch;
}

/**
 * The next name of a series, or a random one for "hash". Parts of the series can name fields of `doc`.
 * @example this.name = await make_autoname("INV-.YYYY.-.####", this.doctype, this);
 */
export function make_autoname(
  series: string,
  doctype?: string | null | AutonameOptions,
  doc?: Document,
  options?: AutonameOptions,
): Promise<string>;
export function make_autoname(series: string, ...rest: unknown[]): Promise<string> {
  return writing(({ db, catalog }) => {
    const { doctype, doc } = keywords<AutonameOptions>(
      "make_autoname",
      rest,
      ["doctype", "doc", "ignore_validate"],
      ["doc"],
    );
    if (series === "hash") return hashName();
    return nameFromParts(db, partsOf(db, cstr(series), doc), doctype ? catalog.get(doctype) : undefined);
  });
}

/** Names a document by a rule such as "naming_series:" or "field:title", in place of its DocType's own. */
export function set_name_from_naming_options(autoname: string, doc: Document): Promise<void> {
  return writing(async ({ db }) => void doc.set("name", await nameByRule(db, doc, autoname)));
}

/** Gives a name's number back to its series, if no later one was drawn. */
export function revert_series_if_last(series: string, name: string, doc?: Document): Promise<void> {
  return writing(async ({ db }) => {
    const found = match(partsOf(db, series, doc), cstr(name), MAX_COUNTER_DIGITS);
    if (found) await revertSeries(db, found.key, found.number);
  });
}

/** The options of `append_number_if_name_exists`. */
export interface NumberingOptions {
  /** Default "name". */
  fieldname?: string;
  /** Default "-". */
  separator?: string;
  /** Which documents can take the value. As in Frappe, the highest number is sought among all. */
  filters?: Values;
}

/** The value if it is free, and else the value with a number above all that it has: "Red", "Red-1", "Red-2". */
export function append_number_if_name_exists<Name extends string>(
  doctype: Known<Name>,
  value: string,
  fieldname?: string | NumberingOptions,
  separator?: string | NumberingOptions,
  filters?: Values,
): Promise<string>;
export function append_number_if_name_exists(doctype: string, value: string, ...rest: unknown[]): Promise<string> {
  return reading(async (runtime) => {
    const names = ["fieldname", "separator", "filters"] as const;
    const options = keywords<NumberingOptions>("append_number_if_name_exists", rest, names, ["filters"]);
    refusePromise("append_number_if_name_exists", value);
    const { fieldname = "name", separator = "-" } = options;
    const meta = runtime.catalog.get(doctype);
    if ((await getValue(runtime, meta, { ...options.filters, [fieldname]: value }, "name", {})) === null) return value;
    const stem = `${value}${separator}`;
    // A "%" or "_" in the stem matches more than itself, so the stem is compared again.
    const { rows } = await selectLists(runtime.db, meta, {
      fields: [fieldname],
      filters: { [fieldname]: ["like", `${stem}%`] },
    });
    const numbers = rows.flatMap(([text]) => {
      const [head, tail] = [cstr(text).slice(0, stem.length), cstr(text).slice(stem.length)];
      return foldCase(head) === foldCase(stem) && /^\d+$/.test(tail) ? BigInt(tail) : [];
    });
    return stem + (numbers.reduce((a, b) => (a > b ? a : b), 0n) + 1n);
  });
}
