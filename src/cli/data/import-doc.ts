import type { Values } from "../../document/types.js";
import { ValidationError } from "../../errors.js";
import { frappe } from "../../site/frappe.js";
import { readJsonFile } from "../../utils/json-file.js";
import { cint } from "../../utils/numbers.js";
import { isRecord, show } from "../../utils/text.js";
import { command, migrateIfBehind, type SiteFlags, withSite } from "../command.js";

const MAX_IMPORT_MEGABYTES = 50;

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
      await frappe.db.transaction(async () => {
        for (const [index, record] of records.entries()) {
          await importRecord(record).catch((error: unknown) => {
            if (error instanceof Error)
              error.message = `${file}, record ${index + 1}: ${error.message} Nothing was imported.`;
            throw error;
          });
        }
      });
    });
    console.log(`Imported ${records.length} ${records.length === 1 ? "document" : "documents"}.`);
  });

async function importRecord(record: unknown): Promise<void> {
  if (!isRecord(record)) throw new ValidationError(`A document must be a JSON object, not ${show(record)}.`);
  // A cancelled document goes the way it once went, so that its hooks leave things as they were.
  const isCancelled = cint(record.docstatus) === 2;
  const doc = frappe.get_doc({ ...(record as Values & { doctype: string }), ...(isCancelled && { docstatus: 1 }) });
  doc.flags.in_import = true;
  await doc.insert();
  if (isCancelled) await doc.cancel();
}
