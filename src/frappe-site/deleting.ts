import { currentUser } from "../context.js";
import type { Row } from "../db/connection/driver.js";
import { selectRows } from "../db/query/select.js";
import { deleteChildRows, deleteRows, updateRows } from "../db/storage/rows.js";
import type { Document } from "../document/document.js";
import { insertRecord } from "../document/records/records.js";
import type { Meta } from "../meta/meta.js";
import type { Runtime } from "../site/runtime.js";
import { cstr } from "../utils/text.js";
import { dropFromSearch, isSearchable } from "./renaming.js";

type Fate = "delete" | "unlink" | "bin";

/** What becomes of the records about a deleted document: their DocType, the field of its DocType, and that of its name. */
const ATTACHED: readonly [Fate, doctype: string, typeField: string, nameField: string][] = [
  ["delete", "Comment", "reference_doctype", "reference_name"],
  ["delete", "Communication Link", "link_doctype", "link_name"],
  ["delete", "DocShare", "share_doctype", "share_name"],
  ["delete", "Document Follow", "ref_doctype", "ref_docname"],
  ["delete", "Email Unsubscribe", "reference_doctype", "reference_name"],
  ["delete", "Notification Log", "document_type", "document_name"],
  ["delete", "Tag Link", "document_type", "document_name"],
  ["delete", "ToDo", "reference_type", "reference_name"],
  ["delete", "View Log", "reference_doctype", "reference_name"],
  ["delete", "Workflow Action", "reference_doctype", "reference_name"],
  ["unlink", "Activity Log", "reference_doctype", "reference_name"],
  ["unlink", "Activity Log", "timeline_doctype", "timeline_name"],
  ["unlink", "Communication", "reference_doctype", "reference_name"],
  ["bin", "File", "attached_to_doctype", "attached_to_name"],
];

/** The DocTypes whose links do not keep Frappe from deleting a document. */
export const IGNORED_ON_DELETE = [
  ...new Set(ATTACHED.map(([, doctype]) => doctype)),
  ...["Access Log", "Document Share Key", "Email Queue", "Integration Request", "Route History", "Unhandled Email"],
  ...["Version", "Webhook Request Log", "Workspace"],
];

/** What Frappe's delete does once the document is gone. */
export async function finishDelete(runtime: Runtime, doc: Document, forGood: boolean): Promise<void> {
  const { db, catalog } = runtime;
  const { meta } = doc;
  const name = cstr(doc.name);
  for (const [fate, doctype, typeField, nameField] of ATTACHED) {
    const holder = catalog.find(doctype);
    if (!holder?.hasTable || !holder.findColumn(typeField) || !holder.findColumn(nameField)) continue;
    const filters = { [typeField]: meta.name, [nameField]: name };
    const rows = await selectRows(db, holder, { fields: fate === "bin" ? "*" : "name", filters });
    const names = rows.map((row) => row.name);
    if (names.length === 0) continue;
    if (fate === "unlink") {
      await updateRows(db, holder, names, { [typeField]: null, [nameField]: null });
      continue;
    }
    if (fate === "bin" && !forGood) for (const row of rows) await putInBin(runtime, holder, row);
    await deleteRows(db, holder, names);
    await deleteChildRows(db, holder, names);
  }
  if (!meta.is_foreign) return;
  const feed = { comment_type: "Deleted", comment_email: currentUser(), reference_doctype: meta.name };
  if (!IGNORED_ON_DELETE.includes(meta.name))
    await insertRecord(runtime, "Comment", { ...feed, subject: `${meta.name} ${name}` });
  if (isSearchable(meta)) db.afterCommit(() => dropFromSearch(runtime, meta, [name]));
}

function putInBin(runtime: Runtime, meta: Meta, row: Row): Promise<string> {
  const data = JSON.stringify({ doctype: meta.name, ...row });
  return insertRecord(runtime, "Deleted Document", { deleted_doctype: meta.name, deleted_name: cstr(row.name), data });
}
