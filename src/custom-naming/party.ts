import { nextFreeName, raiseCounter, readCounters } from "../db/storage/counters.js";
import { describeDuplicate, findByKey } from "../db/storage/keys.js";
import type { Document } from "../document/document.js";
import { stateOf } from "../document/state/state.js";
import { ConfigurationError, DuplicateEntryError, MandatoryError } from "../errors.js";
import { cstr, isBlank, nameKey } from "../utils/text.js";
import { counterOf, homeSeries, type Party } from "./counter-keys.js";
import { idPrefix } from "./prefix.js";
import { reserveIds } from "./reserve.js";
import { namingSettings } from "./settings.js";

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

/**
 * Takes the next ID for a document, such as SPAABC001, in the transaction of its insert. It gives no ID that a document
 * of the DocType has had, whether that came from here, an import or a rename.
 */
export async function next_party_id(doc: Document, party: Party): Promise<string> {
  const state = stateOf(doc);
  const { meta } = state;
  const { db } = state.runtime;
  const prefix = await partyPrefix(doc, party);
  const counter = counterOf(party.series, prefix);
  if (party.series !== homeSeries(meta)) {
    const { key, field } = counterOf(homeSeries(meta), prefix);
    const reserved = (await readCounters(db, key, field)).get(nameKey(key));
    if (reserved) await raiseCounter(db, counter, reserved);
  }
  const pattern = { meta, prefix, digits: namingSettings().DEFAULT_PADDING, suffix: "" };
  return (state.drawnName = await nextFreeName(db, counter, pattern));
}

/** Throws DuplicateEntryError if another document has this value of a `unique_ignore_case` field. */
export async function refuse_duplicate(doc: Document, fieldname: string): Promise<void> {
  const { runtime, meta, isNew } = stateOf(doc);
  const [value, column] = [requiredName(doc, fieldname), meta.column(fieldname)];
  const layout = meta.is_foreign ? runtime.db.layout : undefined;
  if (!layout && !meta.keyed.includes(column)) {
    throw new ConfigurationError(
      `${meta.name}.${fieldname} needs unique_ignore_case: 1, in its JSON or in property_setters.`,
    );
  }
  const holders = layout
    ? await layout.findHolders(meta, column, value)
    : [await findByKey(runtime.db, meta, column, value)];
  const existing = holders.find((holder) => holder && (isNew || nameKey(holder.name) !== nameKey(doc.name)));
  if (existing) throw new DuplicateEntryError(describeDuplicate({ doctype: meta.name, value, existing }));
}

/** Moves the counter past a document's ID at once. Imports, renames and deletes do so without it; SQL does not. */
export async function reserve_party_id(doc: Document, party: Party): Promise<void> {
  const { runtime, meta, drawnName, isNew, isValidating } = stateOf(doc);
  const isOrdinarySave = isValidating && !isNew;
  if (!isOrdinarySave && doc.name !== drawnName) await reserveIds(runtime, meta, [cstr(doc.name)], party.series);
}
