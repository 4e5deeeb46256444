import { deleteBelongings, moveBelongings } from "../rename/belongings.js";
import { deleteChildRows, deleteRows } from "../../db/storage/rows.js";
import { deleteSecrets, type Owner } from "../../db/storage/secrets.js";
import { clearSingle } from "../../db/storage/singles.js";
import { ConfigurationError, DataError, TransactionError, ValidationError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import { releaseNumber } from "../../naming/series.js";
import { checkPermission, isRestricted } from "../../permissions/check.js";
import type { Runtime } from "../../site/runtime.js";
import { checkOptions } from "../../utils/options.js";
import { cstr, show } from "../../utils/text.js";
import { refuseIfLinked } from "../checks/back-links.js";
import type { Document } from "../document.js";
import { findDoc, missing } from "../reading/load.js";
import { beingWritten } from "./operation.js";
import { insertRecord } from "../records/records.js";
import { lockTargets } from "./set-value.js";
import { fire, stateOf, titleOf } from "../state/state.js";
import type { DeleteOptions } from "../types.js";
import { allRows, asDict } from "../state/values.js";

export const DELETED_DOCUMENT = "Deleted Document";

/** `frappe.delete_doc`. Returns whether there was a document to delete. */
export async function deleteDoc(runtime: Runtime, meta: Meta, name: unknown, options: DeleteOptions): Promise<boolean> {
  checkOptions("delete_doc", options, ["force", "ignore_permissions", "ignore_missing", "delete_permanently", "flags"]);
  if (typeof name === "object" && !meta.issingle) throw new DataError(`${show(name)} is no name of a ${meta.name}.`);
  if (beingWritten(runtime, meta, name).some((doc) => stateOf(doc).isValidating)) {
    throw new TransactionError(
      `${meta.name} ${name} is deleted from a hook that runs before its own write. Throw to refuse the save instead.`,
    );
  }
  const doc = await findDoc(runtime, meta, name, "update");
  if (!doc && options.ignore_missing === false) throw missing(meta, name);
  if (!doc) return false;
  Object.assign(doc.flags, options.flags, options.ignore_permissions ? { ignore_permissions: true } : {});
  if (isRestricted(doc)) await checkPermission(runtime, doc, "delete");
  if (meta.is_virtual) return deleteVirtual(doc);
  if (doc.docstatus === 1) throw new ValidationError(`${titleOf(doc)} is submitted. Cancel it before you delete it.`);

  await fire(doc, "before_delete", "on_trash");
  doc.flags.in_delete = true;
  await fire(doc, "on_change");
  if (!options.force) await refuseIfLinked(doc, "delete");
  await releaseNumber(runtime.db, doc);
  await remove(doc, Boolean(options.delete_permanently) || meta.name === DELETED_DOCUMENT);
  await fire(doc, "after_delete");
  return true;
}

/** Removes the rows. Unless `forGood`, a Deleted Document keeps the values, versions and passwords. */
async function remove(doc: Document, forGood: boolean): Promise<void> {
  const { runtime, meta } = stateOf(doc);
  const { db } = runtime;
  const owner: Owner = [meta.name, cstr(doc.name)];
  await (meta.issingle ? clearSingle(db, meta) : deleteRows(db, meta, [doc.name]));
  await deleteChildRows(db, meta, [doc.name]);
  if (forGood) {
    for (const row of allRows(doc)) if (row.meta.passwords.length > 0) await deleteSecrets(db, row.doctype, [row.name]);
    return deleteBelongings(db, owner);
  }
  const record = { deleted_doctype: meta.name, deleted_name: owner[1], data: JSON.stringify(asDict(doc, false)) };
  await moveBelongings(db, owner, [DELETED_DOCUMENT, await insertRecord(runtime, DELETED_DOCUMENT, record)]);
}

/** A virtual DocType's controller deletes by overriding `delete`; without that, its `delete` would come back here. */
async function deleteVirtual(doc: Document): Promise<true> {
  if (doc.flags.in_delete)
    throw new ConfigurationError(
      `${doc.doctype} is virtual, so its controller must have the method delete() for this.`,
    );
  doc.flags.in_delete = true;
  await doc.delete();
  return true;
}

/** `frappe.db.delete`: removes documents with their rows and passwords, without hooks or link checks. */
export async function deleteStored(runtime: Runtime, meta: Meta, which: unknown): Promise<void> {
  const { db } = runtime;
  const names = (await lockTargets(runtime, meta, which)).map((row) => row.name);
  await (meta.issingle ? clearSingle(db, meta) : deleteRows(db, meta, names));
  await deleteChildRows(db, meta, names);
  await deleteSecrets(db, meta.name, names);
}
