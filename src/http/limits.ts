import { getHeapStatistics } from "node:v8";
import type { Values } from "../document/types.js";
import { DataError, ValidationError } from "../errors.js";
import type { Meta } from "../meta/meta.js";
import type { Runtime } from "../site/runtime.js";
import { entry } from "../utils/lists.js";

// What one request may cost. Within all of these it fits a heap of 256 MB.

export const MEGABYTE = 2 ** 20;

export const LIMITS = {
  bodyBytes: 5 * MEGABYTE,
  /** An empty object takes three bytes of a body, and twenty times that in memory. */
  values: 1_000_000,
  nesting: 32,
  formFields: 10_000,
  /** The child rows of all documents that a request writes. */
  rows: 50_000,
  /** The same rows times their columns, filled or not. A save takes about 270 bytes for each. */
  rowFields: 2000 * Math.round(getHeapStatistics().heap_size_limit / MEGABYTE),
  inserts: 200,
  updates: 10_000,
  pageLength: 10_000,
  answerBytes: 32 * MEGABYTE,
} as const;

/** A limit as messages give it. */
export const figure = (limit: number): string => limit.toLocaleString("en");

/** By transaction, so that a rerun starts from nothing. */
const written = new WeakMap<object, { rows: number; fields: number }>();

/** Counts the rows of a document that the request is about to write, before any is built. */
export function admitRows({ db }: Runtime, meta: Meta, rowsOf: (fieldname: string) => unknown): void {
  const total = entry(written, db.scope?.transaction ?? {}, () => ({ rows: 0, fields: 0 }));
  for (const field of meta.tables) {
    const rows = rowsOf(field.fieldname);
    if (!Array.isArray(rows) || rows.length === 0) continue;
    total.rows += rows.length;
    total.fields += rows.length * meta.child(field).columns.length;
  }
  if (total.rows <= LIMITS.rows && total.fields <= LIMITS.rowFields) return;
  throw new ValidationError(
    `The documents of one request may have ${figure(LIMITS.rows)} rows with ${figure(LIMITS.rowFields)} fields in all, ` +
      `and these have ${figure(total.rows)} with ${figure(total.fields)}. Split them up.`,
  );
}

/** `JSON.stringify`, which gives up before the text would be too large. */
export function toJson(answer: Values, subject = "The answer", advice = "Ask for fewer fields or rows"): string {
  let size = 0;
  return JSON.stringify(answer, (key, value: unknown) => {
    size += key.length + 4 + (typeof value === "string" ? JSON.stringify(value).length : 4);
    if (size <= LIMITS.answerBytes) return value;
    throw new DataError(`${subject} would be larger than ${LIMITS.answerBytes / MEGABYTE} MB. ${advice}.`);
  });
}
