import { ValidationError } from "../errors.js";
import { cint, flt, roundBinary } from "./numbers.js";
import { keywords, refusePromise, type Switch } from "./options.js";
import { cstr, show } from "./text.js";

// Amounts, durations and lists as people read them.

/** Frappe's number formats: the separator of thousands, the decimal mark, and the places. */
const NUMBER_FORMATS = {
  "#,###.##": [",", ".", 2],
  "#.###,##": [".", ",", 2],
  "# ###.##": [" ", ".", 2],
  "# ###,##": [" ", ",", 2],
  "#'###.##": ["'", ".", 2],
  "#, ###.##": [", ", ".", 2],
  "#,##,###.##": [",", ".", 2],
  "#,###.###": [",", ".", 3],
  "#.###": [".", "", 0],
  "#,###": [",", "", 0],
  "#.########": ["", ".", 8],
} as const;

export interface MoneyOptions {
  /** Default: that of the format. Beyond two places, zeros at the end are dropped. */
  precision?: number | null;
  /** Put before the amount, as it is. */
  currency?: string | null;
  /** Default `#,###.##`. */
  format?: string | null;
}

/**
 * An amount with its thousands apart.
 * @example fmt_money(1234.5, { currency: "EUR", format: "#.###,##" }); // "EUR 1.234,50"
 */
export function fmt_money(amount: unknown, options?: MoneyOptions): string;
export function fmt_money(
  amount: unknown,
  precision: number | null,
  currency?: string | null | MoneyOptions,
  format?: string | null,
): string;
export function fmt_money(amount: unknown, ...rest: unknown[]): string {
  const options = keywords<MoneyOptions>("fmt_money", rest, ["precision", "currency", "format"]);
  const format = (options.format || "#,###.##") as keyof typeof NUMBER_FORMATS;
  if (!Object.hasOwn(NUMBER_FORMATS, format))
    throw new ValidationError(
      `${show(format)} is no number format. Use one of: ${Object.keys(NUMBER_FORMATS).join(" | ")}`,
    );
  refusePromise("fmt_money", options.currency);
  const [separator, mark, usual] = NUMBER_FORMATS[format];
  let places = cint(options.precision ?? usual);
  if (places < 0 || places > 20) throw new ValidationError(`fmt_money takes a precision from 0 to 20, not ${places}.`);
  const value = typeof amount === "string" ? flt(amount, places) : flt(amount);
  if (places > 2 && mark) {
    const needed = roundBinary(value, places).decimalPlaces();
    places = needed > 2 ? needed : options.currency ? 2 : usual;
  }
  const exact = roundBinary(value, places);
  const [whole = "", decimals] = exact.abs().toFixed(places).split(".");
  const groups = format === "#,##,###.##" ? /\B(?=(\d\d)*\d{3}$)/g : /\B(?=(\d{3})+$)/g;
  const text = (exact.lt(0) ? "-" : "") + whole.replace(groups, separator) + (decimals && mark ? mark + decimals : "");
  return options.currency ? `${options.currency} ${text}` : text;
}

/** Seconds as "1d 3h 34m 45s". With `hide_days`, days count as hours. */
export function format_duration(seconds: unknown, hide_days?: Switch | { hide_days?: Switch }): string {
  const options = keywords<{ hide_days?: Switch }>("format_duration", [hide_days], ["hide_days"]);
  const total = cint(seconds);
  let left = Math.abs(total);
  const parts = Object.entries({ d: options.hide_days ? Infinity : 86_400, h: 3600, m: 60, s: 1 }).flatMap(
    ([unit, size]) => {
      const count = Math.floor(left / size);
      left %= size;
      return count ? `${count}${unit}` : [];
    },
  );
  return (total < 0 ? "-" : "") + parts.join(" ");
}

/** Joins a list, or a Set. Anything else comes back as it is. */
export interface Joiner {
  (items: Iterable<unknown>, add_quotes?: Switch | { add_quotes?: Switch }): string;
  <Value>(items: Value, add_quotes?: Switch | { add_quotes?: Switch }): Value | string;
}

function joiner(word: string): Joiner {
  return ((items: unknown, add_quotes: unknown) => {
    const options = keywords<{ add_quotes?: Switch }>(`comma_${word}`, [add_quotes], ["add_quotes"]);
    refusePromise(`comma_${word}`, items);
    if (typeof items !== "object" || !items || !(Symbol.iterator in items)) return items;
    const texts = Array.from(items as Iterable<unknown>, cstr);
    if (texts.length < 2) return texts[0] ?? "";
    const shown = (options.add_quotes ?? true) ? texts.map((text) => `'${text}'`) : texts;
    return `${shown.slice(0, -1).join(", ")} ${word} ${shown.at(-1)}`;
  }) as Joiner;
}

/** A list as "'a', 'b' and 'c'". */
export const comma_and = joiner("and");

/** A list as "'a', 'b' or 'c'". */
export const comma_or = joiner("or");
