import type { Row } from "../../db/connection/driver.js";
import { selectRows } from "../../db/query/select.js";
import { deleteRows } from "../../db/storage/rows.js";
import { deleteSecrets, type Owner } from "../../db/storage/secrets.js";
import { isImplied } from "../../meta/implied.js";
import type { Runtime } from "../../site/runtime.js";
import { chunks } from "../../utils/lists.js";
import { cstr } from "../../utils/text.js";
import type { Document } from "../document.js";
import { deleteBelongings, moveBelongings } from "../rename/belongings.js";
import { stateOf } from "../state/state.js";
import { allRows, asDict } from "../state/values.js";
import type { Values } from "../types.js";
import { deletePieces, insertWithData, wholeData } from "./long-data.js";

export const DELETED_DOCUMENT = "Deleted Document";

/** The built-in records that go with a document: their DocType, the field of its DocType, and that of its name. */
const ATTACHED = [
  ["Comment", "reference_doctype", "reference_name"],
  ["DocShare", "share_doctype", "share_name"],
] as const;

/** Deals with all that a deleted document leaves. A Deleted Document keeps its values, versions and passwords. */
export async function buryDoc(doc: Document, permanently: boolean): Promise<void> {
  const { runtime, meta } = stateOf(doc);
  const { db, foreign } = runtime;
  const owner: Owner = [meta.name, cstr(doc.name)];
  const forGood = permanently || meta.name === DELETED_DOCUMENT;
  const values = { deleted_doctype: meta.name, deleted_name: owner[1] };
  const record = forGood ? undefined : await insertWithData(runtime, DELETED_DOCUMENT, values, asDict(doc, false));
  // Frappe would neither restore nor ever remove what a Deleted Document of its own held.
  if (record && !foreign) {
    await moveBelongings(db, owner, [DELETED_DOCUMENT, record]);
  } else {
    for (const row of allRows(doc)) if (row.meta.passwords.length > 0) await deleteSecrets(db, row.doctype, [row.name]);
    await deletePieces(runtime, owner);
    await deleteBelongings(db, owner);
  }
  await (foreign ? foreign.afterDelete(doc, forGood) : deleteAttached(runtime, meta.name, [doc.name]));
}

/** The values that a Deleted Document holds. */
export async function buriedValues(runtime: Runtime, record: Row): Promise<Values> {
  return JSON.parse(await wholeData(runtime, DELETED_DOCUMENT, record));
}

/** Deletes the comments and shares of deleted documents, which a later one of the same name would inherit. */
export async function deleteAttached(runtime: Runtime, doctype: string, deleted: readonly unknown[]): Promise<void> {
  const { db, catalog } = runtime;
  for (const [attached, typeField, nameField] of ATTACHED) {
    const meta = catalog.find(attached);
    // An app's own DocType of that name is no business of the framework's.
    if (!meta || !(meta.is_foreign || isImplied(meta.definition))) continue;
    for (const part of chunks(deleted.map(cstr), 500)) {
      const rows = await selectRows(db, meta, { filters: { [typeField]: doctype, [nameField]: ["in", part] } });
      const names = rows.map((row) => row.name);
      if (names.length > 0) await deleteRows(db, meta, names);
    }
  }
}
