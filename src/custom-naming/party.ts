import { type Counter, MAX_COUNTER_DIGITS, nextFreeName, raiseCounter } from "../db/storage/counters.js";
import { describeDuplicate, findByKey } from "../db/storage/keys.js";
import type { Document } from "../document/document.js";
import { stateOf } from "../document/state/state.js";
import { ConfigurationError, DuplicateEntryError, MandatoryError } from "../errors.js";
import { cstr, isBlank, nameKey } from "../utils/text.js";
import { idPrefix } from "./prefix.js";
import { namingSettings } from "./settings.js";

/** How a DocType takes part in custom naming. */
export interface Party {
  /** Starts the keys of its counters, which keeps them apart from other DocTypes'. */
  readonly series: string;
  /** The field whose first letters start an ID. */
  readonly field: string;
}

/** The Party of Customer. */
export const CUSTOMER: Party = { series: "CUST", field: "customer_name" };
/** The Party of Supplier. */
export const SUPPLIER: Party = { series: "SUPP", field: "supplier_name" };

export function counterOf({ series }: Party, prefix: string): Required<Counter> {
  return { key: series + prefix, field: namingSettings().SERIES_FIELDNAME_KEY };
}

function requiredName(doc: Document, fieldname: string): string {
  const column = doc.meta.column(fieldname);
  const value = doc.get(fieldname);
  if (isBlank(value)) throw new MandatoryError(`${doc.doctype} needs ${column.describe()}.`);
  column.check(value, () => doc.doctype);
  return cstr(value);
}

/** All of a document's ID but its number. */
export function partyPrefix(doc: Document, party: Party): Promise<string> {
  return idPrefix(requiredName(doc, party.field), doc.get("company"));
}

/** Takes the next ID for a document, such as SPAABC001, in the transaction of its insert. */
export async function next_party_id(doc: Document, party: Party): Promise<string> {
  const state = stateOf(doc);
  const prefix = await partyPrefix(doc, party);
  const pattern = { meta: state.meta, prefix, digits: namingSettings().DEFAULT_PADDING, suffix: "" };
  return (state.drawnName = await nextFreeName(state.runtime.db, counterOf(party, prefix), pattern));
}

/** Throws DuplicateEntryError if another document has this value of a `unique_ignore_case` field. */
export async function refuse_duplicate(doc: Document, fieldname: string): Promise<void> {
  const { runtime, meta, isNew } = stateOf(doc);
  const [value, column] = [requiredName(doc, fieldname), meta.column(fieldname)];
  if (!meta.keyed.includes(column)) {
    throw new ConfigurationError(
      `${meta.name}.${fieldname} needs unique_ignore_case: 1, in its JSON or in property_setters.`,
    );
  }
  const existing = await findByKey(runtime.db, meta, column, value);
  if (existing && (isNew || nameKey(existing.name) !== nameKey(doc.name))) {
    throw new DuplicateEntryError(describeDuplicate({ doctype: meta.name, value, existing }));
  }
}

/** Moves the counter past an ID that it did not issue (from an import, a rename or SQL), so that it never will. */
export async function reserve_party_id(doc: Document, party: Party): Promise<void> {
  const { runtime, drawnName, isNew, isValidating } = stateOf(doc);
  const isOrdinarySave = isValidating && !isNew;
  if (isOrdinarySave || doc.name === drawnName) return;
  const id = parseId(cstr(doc.name), await idPrefix(cstr(doc.get(party.field)), doc.get("company")));
  if (id) await raiseCounter(runtime.db, counterOf(party, id.prefix), id.number);
}

/** The parts of a name that has the form of an ID. An abbreviation can end in a digit, so `expected` is tried first. */
export function parseId(name: string, expected: string): { prefix: string; number: number } | undefined {
  const hasExpected = nameKey(name).startsWith(nameKey(expected));
  for (const prefix of [hasExpected ? expected : undefined, /^[A-Z\d]*[A-Z](?=\d+$)/i.exec(name)?.[0]]) {
    const digits = prefix === undefined ? "" : name.slice(prefix.length);
    const fits = digits.length >= namingSettings().DEFAULT_PADDING && digits.length <= MAX_COUNTER_DIGITS;
    if (prefix !== undefined && fits && /^\d+$/.test(digits)) return { prefix, number: Number(digits) };
  }
  return undefined;
}
