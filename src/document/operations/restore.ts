import { deleteBelongings, moveBelongings } from "../rename/belongings.js";
import { loadColumns, updateRows } from "../../db/storage/rows.js";
import { selectRows } from "../../db/query/select.js";
import { DoesNotExistError, ValidationError } from "../../errors.js";
import { withCurrentNames } from "../../meta/former-names.js";
import type { Runtime } from "../../site/runtime.js";
import { cstr, show } from "../../utils/text.js";
import { buriedValues, DELETED_DOCUMENT } from "../records/deleted.js";
import type { Document } from "../document.js";
import { fire, stateOf } from "../state/state.js";
import { buildDoc } from "../state/values.js";

/** Inserts a deleted document again. `which` chooses among the Deleted Documents; the latest wins. */
export async function restoreDoc(runtime: Runtime, which: Record<string, unknown>): Promise<Document> {
  const { db, catalog } = runtime;
  const bin = catalog.get(DELETED_DOCUMENT);
  const [record] = await selectRows(db, bin, {
    fields: "*",
    filters: which,
    order_by: "restored, creation desc",
    limit: 1,
    lock: "update",
  });
  const title = Object.values(which).map(show).join(" ");
  if (!record) throw new DoesNotExistError(`There is no Deleted Document for ${title}.`);
  if (record.restored) throw new ValidationError(`${title} was restored already, as ${record.new_name}.`);

  const meta = catalog.get(record.deleted_doctype);
  // A cancelled document comes back as a draft, as in Frappe.
  const doc = buildDoc(runtime, meta, { ...withCurrentNames(meta, await buriedValues(runtime, record)), docstatus: 0 });
  // Its series may have given the name to another since.
  const [taken] = meta.hasTable ? await loadColumns(db, meta, [meta.column("name")], [doc.name]) : [];
  if (taken && meta.autoname.toLowerCase() !== "prompt") doc.set("name", null);
  stateOf(doc).buriedName = doc.name;
  doc.flags.in_import = true;
  await doc.insert();
  doc.flags.in_import = false;

  const name = cstr(doc.name);
  await deleteBelongings(db, [meta.name, name]);
  await moveBelongings(db, [DELETED_DOCUMENT, cstr(record.name)], [meta.name, name]);
  await updateRows(db, bin, [record.name], { restored: 1, new_name: name });
  await fire(doc, "after_restore");
  return doc;
}
