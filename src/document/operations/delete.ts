import { deleteChildRows, deleteRows } from "../../db/storage/rows.js";
import { deleteSecrets } from "../../db/storage/secrets.js";
import { clearSingle } from "../../db/storage/singles.js";
import { ConfigurationError, DataError, ValidationError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import { releaseNumber, reserveNames } from "../../naming/series.js";
import { parts } from "../../site/parts.js";
import type { Runtime } from "../../site/runtime.js";
import { checkOptions } from "../../utils/options.js";
import { cstr, show } from "../../utils/text.js";
import { refuseIfLinked } from "../checks/back-links.js";
import { checkParent } from "../checks/parent.js";
import { checkRights } from "../checks/rights.js";
import type { Document } from "../document.js";
import { findDoc, missing } from "../reading/load.js";
import { buryDoc, deleteAttached } from "../records/deleted.js";
import { assign } from "../state/memory.js";
import { fire, read, stateOf, titleOf } from "../state/state.js";
import type { DeleteOptions } from "../types.js";
import { checkWritable, lockTargets, touchParents } from "./direct.js";
import { refuseBeforeWrite, workOn } from "./operation.js";

const OPTIONS = ["force", "ignore_permissions", "ignore_missing", "delete_permanently", "flags", "for_reload"];

/** `frappe.delete_doc`. Returns whether there was a document to delete. A row's `holder` stays current. */
export async function deleteDoc(
  runtime: Runtime,
  meta: Meta,
  name: unknown,
  options: DeleteOptions,
  holder?: Document,
): Promise<boolean> {
  checkOptions("delete_doc", options, OPTIONS);
  if (typeof name === "object" && !meta.issingle) throw new DataError(`${show(name)} is no name of a ${meta.name}.`);
  refuseBeforeWrite(runtime, meta, name, "deleted", "Throw to refuse the save instead.");
  for (const part of parts) await part.lockFirst?.(runtime, meta);
  const doc = await findDoc(runtime, meta, name, "update");
  if (!doc && options.ignore_missing !== undefined && !options.ignore_missing) throw missing(meta, name);
  if (!doc) return false;
  checkWritable(runtime, meta, [doc]);
  Object.assign(doc.flags, options.flags, options.ignore_permissions ? { ignore_permissions: true } : {});
  await checkRights(doc, doc, "delete");
  if (meta.is_virtual) return deleteVirtual(doc);
  if (doc.docstatus === 1) throw new ValidationError(`${titleOf(doc)} is submitted. Cancel it before you delete it.`);
  if (meta.istable) await checkParent(doc, doc, "removed");

  await workOn(doc, async () => {
    await fire(doc, "before_delete", "on_trash");
    doc.flags.in_delete = true;
    await fire(doc, "on_change");
  });
  if (!options.force) await refuseIfLinked(doc, "delete");
  await releaseNumber(runtime.db, doc);
  await removeStored(runtime, meta, [doc.name]);
  await buryDoc(doc, Boolean(options.delete_permanently));
  await touchParents(runtime, meta, [doc], holder);
  await fire(doc, "after_delete");
  return true;
}

/** `doc.delete`. A row also leaves the object that holds it, whose next save would bring it back. */
export async function deleteSelf(doc: Document, options: DeleteOptions): Promise<boolean> {
  const { runtime, meta, flags, parent } = stateOf(doc);
  const wasThere = await deleteDoc(runtime, meta, doc.name, { flags, ...options }, parent);
  const table = cstr(read(doc, "parentfield"));
  const rows = parent && read(parent, table);
  if (parent && Array.isArray(rows)) assign(parent, { [table]: rows.filter((row) => row !== doc) });
  return wasThere;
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
  const targets = await lockTargets(runtime, meta, which);
  const names = targets.map((row) => cstr(row.name));
  checkWritable(runtime, meta, targets);
  await touchParents(runtime, meta, targets);
  await reserveNames(runtime, meta, names);
  await removeStored(runtime, meta, names);
  await deleteSecrets(runtime.db, meta.name, names);
  await deleteAttached(runtime, meta.name, names);
}

async function removeStored({ db }: Runtime, meta: Meta, names: readonly unknown[]): Promise<void> {
  await (meta.issingle ? clearSingle(db, meta) : deleteRows(db, meta, names));
  await deleteChildRows(db, meta, names);
}
