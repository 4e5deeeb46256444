import { MAX_COUNTER_DIGITS, nextFreeName, nextNumber, raiseCounter, revertSeries } from "../db/storage/counters.js";
import type { Database } from "../db/database.js";
import { selectRows } from "../db/query/select.js";
import type { Document } from "../document/document.js";
import { stateOf } from "../document/state/state.js";
import { InvalidNamingSeriesError } from "../errors.js";
import type { Meta } from "../meta/meta.js";
import { parts } from "../site/parts.js";
import type { Runtime } from "../site/runtime.js";
import { cstr, randomText, show } from "../utils/text.js";
import { type FieldLookup, formatParts, match, type Part, seriesParts, split } from "./patterns.js";

/** Ten random letters and digits. */
export function hashName(): string {
  return randomText(10, "0123456789abcdefghijklmnopqrstuvwxyz");
}

/** The counter of an autoincrement DocType. No naming series can contain a colon, so none shares it. */
function autoincrementKey(meta: Meta): string {
  return `autoincrement:${meta.name}`;
}

/** The next name of an autoincrement DocType. */
export async function nextSerial(db: Database, meta: Meta): Promise<string> {
  if (meta.is_foreign && db.layout) return String(await db.layout.nextSerial(meta));
  return nextFreeName(db, { key: autoincrementKey(meta) }, { meta, prefix: "", digits: 1, suffix: "" });
}

/** Frappe counts every `format:` rule under the empty key. On its tables, another key would repeat its numbers. */
function keyOf(meta: Meta, prefix: string): string {
  return meta.is_foreign && /^format:/i.test(meta.autoname) ? "" : prefix;
}

/** The next number of a series, padded to `digits`. */
export async function drawNumber(db: Database, key: string, digits: number): Promise<string> {
  if (typeof key !== "string" || !Number.isInteger(digits) || digits < 0 || digits > 140) {
    throw new InvalidNamingSeriesError(
      `getseries takes a key and a number of digits, not ${show(key)} and ${show(digits)}.`,
    );
  }
  const text = String(await nextNumber(db, { key })).padStart(digits, "0");
  const transaction = db.scope?.transaction;
  if (transaction) transaction.lastDraw = { key, text, digits };
  return text;
}

/** A name from parts. With a DocType, names that are taken are passed over. */
export async function nameFromParts(db: Database, parts: readonly Part[], meta?: Meta): Promise<string> {
  const { prefix, digits, suffix } = split(parts);
  if (digits === undefined) return prefix;
  if (meta) return nextFreeName(db, { key: keyOf(meta, prefix) }, { meta, prefix, digits, suffix });
  return prefix + (await drawNumber(db, prefix, digits)) + suffix;
}

export function partsOf(db: Database, pattern: string, doc?: Document): Part[] {
  let now: string | undefined;
  const once = (): string => (now ??= db.host.clock.now());
  const field: FieldLookup = (fieldname) => {
    if (!doc || !fieldname) return undefined;
    return doc.meta.findColumn(fieldname) ? (doc.get(fieldname) ?? null) : (doc.get(fieldname) ?? undefined);
  };
  return /^format:/i.test(pattern) ? formatParts(pattern.slice(7), once, field) : seriesParts(pattern, once, field);
}

/** The series that a `naming_series:` document uses: its own, else the field's first option. */
export function seriesOf(doc: Document): string {
  const options = cstr(doc.meta.get_field("naming_series")?.options).split("\n");
  return cstr(doc.get("naming_series")) || (options.find((option) => option.trim()) ?? "");
}

/** The counter and number that a stored name stands for under its DocType's rule. */
function numberOf(db: Database, doc: Document): { key: string; number: number } | undefined {
  const { meta } = doc;
  if (meta.autoname === "autoincrement") return { key: autoincrementKey(meta), number: Number(doc.name) };
  const bySeries = /^naming_series:/i.test(meta.autoname);
  if (!bySeries && !meta.autoname.includes("#")) return undefined;
  try {
    const pattern = partsOf(db, bySeries ? seriesOf(doc) : meta.autoname, doc);
    const found = match(pattern, cstr(doc.name), MAX_COUNTER_DIGITS);
    return found && { key: keyOf(meta, found.key), number: found.number };
  } catch (error) {
    if (error instanceof InvalidNamingSeriesError) return undefined; // Then the series did not make this name.
    throw error;
  }
}

/** After an import: whichever counter could have given the name goes on behind it. */
export async function advanceSeries(db: Database, doc: Document): Promise<void> {
  const { meta } = doc;
  const found = numberOf(db, doc);
  const layout = meta.is_foreign && meta.autoname === "autoincrement" ? db.layout : undefined;
  if (found) await (layout ? layout.passSerial(meta, found.number) : raiseCounter(db, found, found.number));
  await reserveNames(stateOf(doc).runtime, meta, [doc.name]);
}

/** Tells the parts of names that arrive or leave other than by a counter, so that none is issued later. */
export async function reserveNames(runtime: Runtime, meta: Meta, names: readonly unknown[]): Promise<void> {
  for (const part of parts) await part.reserveNames?.(runtime, meta, names.map(cstr));
}

/** On delete: a series takes its last number back, as in Frappe, unless an amendment still carries it. */
export async function releaseNumber(db: Database, doc: Document): Promise<void> {
  const { meta } = doc;
  await reserveNames(stateOf(doc).runtime, meta, [doc.name]);
  const found = /^(format:|autoincrement$)/i.test(meta.autoname) ? undefined : numberOf(db, doc);
  if (!found) return;
  if (meta.findColumn("amended_from")) {
    const filters = { name: ["like", `${doc.name}-%`], amended_from: ["is", "set"] };
    if ((await selectRows(db, meta, { filters, limit: 1 })).length > 0) return;
  }
  await revertSeries(db, found.key, found.number);
}
