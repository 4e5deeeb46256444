import { currentClock, parseTime } from "../utils/clock.js";
import { parseNumber } from "../utils/numbers.js";

/** What a column holds. */
export type Value = string | number | null;

export type Kind = "text" | "number" | "date" | "datetime" | "time" | "table" | "layout";

export interface FieldType {
  readonly kind: Kind;
  /** The SQL type. Tables and layout have none. */
  readonly column?: string;
  /** Whether the column is NOT NULL, with 0 for a missing value. */
  readonly zero?: true;
  /** The type's own form of a value that is not null, or undefined if it has none. */
  readonly cast: (value: unknown) => Value | undefined;
  /** What a value must be, for error messages. */
  readonly expects: string;
  /** The TypeScript type of a value that is set. */
  readonly ts: string;
}

const VARCHAR_LENGTH = 140;

const CHECK_WORDS = new Map([
  ...["true", "yes", "y", "on"].map((word) => [word, 1] as const),
  ...["false", "no", "n", "off", ""].map((word) => [word, 0] as const),
]);

function castText(value: unknown): string | undefined {
  if (typeof value === "string") return value;
  if (typeof value === "boolean") return value ? "1" : "0";
  return typeof value === "bigint" || Number.isFinite(value) ? String(value) : undefined;
}

function castJson(value: unknown): string | undefined {
  try {
    return typeof value === "string" ? value : JSON.stringify(value);
  } catch {
    return undefined;
  }
}

/** 0 or 1 for anything that says yes or no. */
export function castCheck(value: unknown): 0 | 1 | undefined {
  const number = parseNumber(value);
  if (number !== undefined) return Math.trunc(number) === 0 ? 0 : 1;
  return typeof value === "string" ? CHECK_WORDS.get(value.trim().toLowerCase()) : undefined;
}

/** Blank text is no value, except in a text field. */
function blankIsNull(cast: FieldType["cast"]): FieldType["cast"] {
  return (value) => (typeof value === "string" && value.trim() === "" ? null : cast(value));
}

function text(column: string, cast: FieldType["cast"] = castText): FieldType {
  return { kind: "text", column, cast, expects: "text", ts: "string" };
}

function number(column: string, fit: (number: number) => number = (same) => same): FieldType {
  const cast = blankIsNull((value) => {
    const parsed = parseNumber(value);
    return parsed === undefined ? undefined : fit(parsed) + 0;
  });
  return { kind: "number", column, cast, expects: "a number", ts: "number" };
}

/** A whole number that JavaScript would round stays text. */
function integer(column: string): FieldType {
  const type = number(column, Math.trunc);
  const cast = (value: unknown): Value | undefined => {
    const near = type.cast(value);
    if (typeof near !== "number" || Number.isSafeInteger(near) || typeof value === "number") return near;
    return /^\s*[+-]?\d+\s*$/.test(String(value)) ? String(BigInt(String(value))) : near;
  };
  return { ...type, cast, zero: true };
}

function temporal(kind: Kind, column: string, expects: string, cast: FieldType["cast"]): FieldType {
  return { kind, column, cast: blankIsNull(cast), expects, ts: "string" };
}

const VARCHAR = text(`varchar(${VARCHAR_LENGTH})`);
const TEXT = text("text");
const LONG_TEXT = text("longtext");
const DECIMAL: FieldType = { ...number("decimal(21,9)"), zero: true };
const TABLE: FieldType = { kind: "table", cast: () => undefined, expects: "a list of rows", ts: "never" };
const LAYOUT: FieldType = { kind: "layout", cast: () => undefined, expects: "empty", ts: "never" };

/** Every field type, with its column, cast and TypeScript type. */
export const FIELD_TYPES = {
  Data: VARCHAR,
  Select: text(`varchar(${VARCHAR_LENGTH})`, (value) => castText(value)?.trim()),
  Link: VARCHAR,
  "Dynamic Link": VARCHAR,
  "Read Only": VARCHAR,
  Autocomplete: VARCHAR,
  Color: VARCHAR,
  Icon: VARCHAR,
  Phone: VARCHAR,
  "Small Text": TEXT,
  Text: TEXT,
  Password: TEXT,
  Attach: TEXT,
  "Attach Image": TEXT,
  "Long Text": LONG_TEXT,
  "Text Editor": LONG_TEXT,
  Code: LONG_TEXT,
  "HTML Editor": LONG_TEXT,
  "Markdown Editor": LONG_TEXT,
  Signature: LONG_TEXT,
  Barcode: LONG_TEXT,
  Geolocation: text("longtext", castJson),
  JSON: text("longtext", blankIsNull(castJson)),
  Int: integer("int(11)"),
  "Long Int": integer("bigint(20)"),
  Check: { kind: "number", column: "int(1)", zero: true, cast: castCheck, expects: "0 or 1", ts: "0 | 1" },
  Float: DECIMAL,
  Currency: DECIMAL,
  Percent: DECIMAL,
  Duration: number("decimal(21,9)"),
  Rating: number("decimal(3,2)", (stars) => Math.min(Math.max(stars, 0), 1)),
  Date: temporal("date", "date", "a date (YYYY-MM-DD)", (value) => currentClock().parse(value)?.slice(0, 10)),
  Datetime: temporal("datetime", "datetime(6)", "a datetime (YYYY-MM-DD HH:MM:SS)", (value) =>
    currentClock().parse(value),
  ),
  Time: temporal("time", "time(6)", "a time (HH:MM:SS)", (value) => {
    const isMoment = value instanceof Date || (typeof value === "string" && /^\d{4}-.*:/.test(value));
    if (isMoment) return currentClock().parse(value)?.slice(11);
    return typeof value === "string" ? parseTime(value) : undefined;
  }),
  Table: TABLE,
  "Table MultiSelect": TABLE,
  "Section Break": LAYOUT,
  "Column Break": LAYOUT,
  "Tab Break": LAYOUT,
  HTML: LAYOUT,
  Heading: LAYOUT,
  Button: LAYOUT,
  Image: LAYOUT,
  Fold: LAYOUT,
} satisfies Record<string, FieldType>;

export type FieldTypeName = keyof typeof FIELD_TYPES;
