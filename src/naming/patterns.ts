import { InvalidNamingSeriesError } from "../errors.js";
import { calendar } from "../utils/dates.js";
import { cstr, show } from "../utils/text.js";

/** A piece of a name. `shape` is a regular expression for all that the piece can be. */
export type Part = { readonly text: string; readonly shape?: string } | { readonly digits: number };

/** Reads a field of the document being named; undefined if it has no such field. */
export type FieldLookup = (fieldname: string) => unknown;

const SERIES_CHARACTERS = /^[\p{L}\p{N}_\- /.#{}]+$/u;

const DATE_PARTS = new Map<string, [shape: string, of: (now: string) => string]>([
  ["YYYY", ["\\d{4}", (now) => now.slice(0, 4)]],
  ["YY", ["\\d\\d", (now) => now.slice(2, 4)]],
  ["MM", ["\\d\\d", (now) => now.slice(5, 7)]],
  ["DD", ["\\d\\d", (now) => now.slice(8, 10)]],
  ["JJJ", ["\\d{3}", (now) => String(calendar(now).ordinal).padStart(3, "0")]],
  ["WW", ["\\d\\d", weekOfYear]],
  ["timestamp", ["[\\d :.-]{26}", (now) => now]],
]);

/** The ISO week, except that days which belong to a neighbouring year's week keep names in order. */
function weekOfYear(now: string): string {
  const { weekNumber, month } = calendar(now);
  if (month === 1 && weekNumber >= 52) return "00";
  return month === 12 && weekNumber === 1 ? "53" : String(weekNumber).padStart(2, "0");
}

/** `INV-.YYYY.-.####` as parts. A series without `#` counts in five digits at its end. */
export function seriesParts(series: string, now: () => string, field: FieldLookup): Part[] {
  if (!SERIES_CHARACTERS.test(series)) {
    throw new InvalidNamingSeriesError(
      `The naming series ${show(series)} may hold only letters, digits, spaces and - _ / . # { }.`,
    );
  }
  const pieces = series.split(".");
  if (series.includes("#") && (pieces.length === 1 || !pieces.some((piece) => piece.startsWith("#")))) {
    throw new InvalidNamingSeriesError(
      `The naming series ${show(series)} needs a dot before its #, as in "INV-.####".`,
    );
  }
  const parts = pieces.map((piece) => partOf(piece, now, field));
  return series.includes("#") ? parts : [...parts, { digits: 5 }];
}

/** `TKT-{YYYY}-{###}`, the text after `format:`, as parts. */
export function formatParts(format: string, now: () => string, field: FieldLookup): Part[] {
  return format
    .split(/\{([\p{L}\p{N}_ #]+)\}/u)
    .map((piece, n) => (n % 2 === 0 ? { text: piece } : partOf(piece.trim(), now, field)));
}

function partOf(piece: string, now: () => string, field: FieldLookup): Part {
  if (piece.startsWith("#")) return { digits: piece.length };
  const datePart = DATE_PARTS.get(piece);
  if (datePart) return { text: datePart[1](now()), shape: datePart[0] };
  const value = field(piece.replace(/^\{(.*)\}$/, "$1"));
  if (value !== undefined) return { text: cstr(value).trim() };
  return { text: piece.startsWith("{") ? "" : piece };
}

/** The text before and after the counter. Only the first run of # counts, as in Frappe. */
export function split(parts: readonly Part[]): { prefix: string; digits?: number; suffix: string } {
  const text = (some: readonly Part[]): string => some.map((part) => ("text" in part ? part.text : "")).join("");
  const at = parts.findIndex((part) => "digits" in part);
  const counter = parts[at];
  if (!counter || !("digits" in counter)) return { prefix: text(parts), suffix: "" };
  return { prefix: text(parts.slice(0, at)), digits: counter.digits, suffix: text(parts.slice(at + 1)) };
}

/** The counter and number behind a name that these parts could have made, on any date. */
export function match(
  parts: readonly Part[],
  name: string,
  maxDigits: number,
): { key: string; number: number } | undefined {
  const at = parts.findIndex((part) => "digits" in part);
  if (at < 0) return undefined;
  const shape = (some: readonly Part[]): string => {
    return some
      .map((part) => ("text" in part ? (part.shape ?? part.text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&")) : ""))
      .join("");
  };
  const found = new RegExp(
    `^(${shape(parts.slice(0, at))})(\\d{1,${maxDigits}})${shape(parts.slice(at + 1))}$`,
    "i",
  ).exec(name);
  return found ? { key: found[1] ?? "", number: Number(found[2]) } : undefined;
}
