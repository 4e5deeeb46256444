import type { Values } from "../../document/types.js";
import { LinkValidationError, ValidationError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import { frappe } from "../../api/frappe.js";
import { readJsonFile } from "../../utils/json-file.js";
import { cint } from "../../utils/numbers.js";
import { isBlank, isRecord, show } from "../../utils/text.js";
import { command, migrateIfBehind, type SiteFlags, withSite } from "../command.js";

const MAX_IMPORT_MEGABYTES = 50;
/** Keys of Frappe's exports that hold no data of the document's own. */
const BOOKKEEPING = /^(_|(doctype|parent|parenttype|parentfield)$)/;

export const importDocCommand = command(
  "import-doc",
  "insert the documents of a Frappe JSON export, all or none",
  "import-doc customers.json",
)
  .argument("<file>", `one document or a list, up to ${MAX_IMPORT_MEGABYTES} MB`)
  .action(async (file: string, flags: SiteFlags) => {
    const json = readJsonFile(file, MAX_IMPORT_MEGABYTES, ValidationError);
    const records: unknown[] = Array.isArray(json) ? json : [json];
    await withSite(flags, async (site) => {
      await migrateIfBehind(site);
      await frappe.db.transaction(() => importAll(file, records));
      const unknown = (records as Values[]).flatMap((record) => unknownFields(frappe.get_meta(record.doctype), record));
      if (unknown.length > 0)
        console.warn(`Left out, since no such field exists: ${[...new Set(unknown)].join(", ")}.`);
    });
    console.log(`Imported ${records.length} ${records.length === 1 ? "document" : "documents"}.`);
  });

/** In the file's order, but a record that links to a later one waits for it: Frappe exports the newest first. */
async function importAll(file: string, records: readonly unknown[]): Promise<void> {
  for (let places = [...records.keys()]; places.length > 0;) {
    const waiting = new Map<number, Error>();
    for (const place of places) {
      await importRecord(records[place]).catch((error: unknown) => {
        if (error instanceof Error)
          error.message = `${file}, record ${place + 1}: ${error.message} Nothing was imported.`;
        if (!(error instanceof LinkValidationError)) throw error;
        waiting.set(place, error);
      });
    }
    if (waiting.size === places.length) throw waiting.get(places.reduce((a, b) => Math.min(a, b)));
    // Turning round after the first retry settles a long chain in one pass, whichever way it points.
    places = places.length === records.length ? [...waiting.keys()] : [...waiting.keys()].reverse();
  }
}

async function importRecord(record: unknown): Promise<void> {
  if (!isRecord(record)) throw new ValidationError(`A document must be a JSON object, not ${show(record)}.`);
  // A cancelled document goes the way it once went, so that its hooks leave things as they were.
  const isCancelled = cint(record.docstatus) === 2;
  const doc = frappe.get_doc({ ...(record as Values & { doctype: string }), ...(isCancelled && { docstatus: 1 }) });
  doc.flags.in_import = true;
  await frappe.db.transaction(async () => {
    await doc.insert();
    if (isCancelled) await doc.cancel();
  });
}

/** The keys of a record and its rows that hold a value and name no field. */
function unknownFields(meta: Meta, record: Values): string[] {
  return Object.entries(record).flatMap(([key, value]) => {
    const table = meta.tables.find((field) => field.fieldname === key);
    if (table) return ((value ?? []) as Values[]).flatMap((row) => unknownFields(meta.child(table), row));
    const isKnown = meta.findColumn(key) || meta.fields.some((field) => field.fieldname === key);
    const isEmpty = Array.isArray(value) ? value.length === 0 : isBlank(value);
    return isKnown || isEmpty || BOOKKEEPING.test(key) ? [] : [`${meta.name}.${key}`];
  });
}
