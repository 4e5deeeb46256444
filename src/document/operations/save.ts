import { currentUser } from "../../context.js";
import { TimestampMismatchError } from "../../errors.js";
import { checkLinkRights } from "../../permissions/check.js";
import { cstr, isBlank } from "../../utils/text.js";
import { refuseIfLinked } from "../checks/back-links.js";
import { actionOf, eventsBefore, refuseFrozenChanges, settle } from "../checks/docstatus.js";
import { LinkCheck } from "../checks/links.js";
import { followParent } from "../checks/parent.js";
import { guardLevels } from "../checks/permlevel.js";
import { checkAmendment, checkRights } from "../checks/rights.js";
import { validateConstants, validateFields, validateTypes } from "../checks/validate.js";
import type { Document } from "../document.js";
import { findDoc, loadValues, missing, storedDoc } from "../reading/load.js";
import { saveVersion } from "../records/versions.js";
import { Children, stampRows } from "../state/children.js";
import { fire, read, stateOf, titleOf, write } from "../state/state.js";
import { catchUp, Stored } from "../state/stored.js";
import { allRows, castValues, isSame } from "../state/values.js";
import type { DocStatus, SaveOptions } from "../types.js";
import { checkWritable } from "./direct.js";
import { insert } from "./insert.js";
import { startValidating } from "./operation.js";
import { store } from "./store.js";

export const SAVE_OPTIONS = ["ignore_permissions", "ignore_version"] as const;

/** Save, submit, cancel and the update of a submitted document: one path, with the hooks of its action. */
export async function save(doc: Document, options: SaveOptions, docstatus?: DocStatus): Promise<void> {
  const { meta, isNew } = stateOf(doc);
  if (options.ignore_permissions !== undefined) doc.flags.ignore_permissions = Boolean(options.ignore_permissions);
  if (docstatus !== undefined) doc.docstatus = docstatus;
  if (isNew) return insertUnlessStored(doc);

  const before = await lock(doc);
  const [children, links] = [new Children(doc, before), new LinkCheck(doc)];
  await checkRights(doc, before, "write");
  stamp(doc, before);
  if (meta.istable) await followParent(doc, before);
  const action = actionOf(doc, before.docstatus);
  const isCancel = action.name === "cancel";

  await checkRights(doc, before, action.permission);
  const resetGuarded = await guardLevels(doc);
  castValues(doc);
  await children.prepare();
  resetGuarded?.();
  await children.assignNames();
  await checkRights(doc, doc, "write", action.permission);
  await checkAmendment(doc, before);
  if (isCancel) refuseFrozenChanges(doc, before, action);
  else await links.run(true);

  await fire(doc, ...eventsBefore(doc, action)); // before_validate, validate, before_save, or those of the action
  await children.refresh();
  castValues(doc);
  if (isCancel) [doc, ...allRows(doc)].forEach(validateTypes);
  else await validateFields(doc);
  validateConstants(doc, before);
  if (action.name === "update_after_submit") refuseFrozenChanges(doc, before, action);
  await links.run(false);
  await checkLinkRights(doc);
  await catchUpToWrite(doc, before);
  await store(doc);

  await fire(doc, ...action.after); // on_update, after_save, or those of the action
  if (isCancel && !doc.flags.ignore_links) await refuseIfLinked(doc, "cancel");
  const isTracked = meta.track_changes && !(options.ignore_version ?? doc.flags.ignore_version);
  if (isTracked && (await catchUp(doc))) await saveVersion(doc, before);
  await fire(doc, "on_change");
  await catchUp(doc);
  settle(doc);
}

/** Values with the name of a stored document, but not its `modified`, are a stale copy of it and no new one. */
async function insertUnlessStored(doc: Document): Promise<void> {
  const { runtime, meta, given, isValidating } = stateOf(doc);
  const isCopy = meta.hasTable && !isValidating && !isBlank(given?.name) && !given?.__islocal && !isBlank(doc.name);
  const stored = isCopy && (await findDoc(runtime, meta, doc.name));
  if (!stored) return insert(doc, {});
  await checkRights(doc, stored, "write");
  throw new TimestampMismatchError(
    `${titleOf(stored)} is stored already, and this object was not loaded from it. ` +
      "To change it, load it with frappe.get_doc(doctype, name); to make another, call insert.",
  );
}

/** Locks the stored document, and returns it. */
async function lock(doc: Document): Promise<Document> {
  const state = stateOf(doc);
  const { runtime, meta } = state;
  checkWritable(runtime, meta, [doc]);
  startValidating(doc);
  await catchUp(doc); // If this save comes from the hooks of another.
  const values = await loadValues(runtime, meta, doc.name, "update");
  if (!values) throw missing(meta, doc.name);
  state.stored = new Stored(doc, values);
  return (state.before = storedDoc(runtime, meta, values));
}

/** Refuses a stale copy, and moves `modified` on. */
function stamp(doc: Document, before: Document): void {
  const { runtime, meta } = stateOf(doc);
  // A virtual document need not keep timestamps.
  if (!isSame(doc, before, "modified") && !(meta.is_virtual && !before.modified)) {
    throw new TimestampMismatchError(
      `${titleOf(doc)} was changed at ${before.modified} by ${before.modified_by}, after this copy was loaded. Reload it and try again.`,
    );
  }
  doc.name = before.name;
  // Frappe's desk changes these without moving `modified`.
  for (const { name } of meta.deskColumns) write(doc, name, read(before, name));
  doc.modified = runtime.clock.after(before.modified);
  doc.modified_by = currentUser();
  const isFirstSave = !before.creation && !meta.hasTable;
  doc.owner ??= isFirstSave ? doc.modified_by : before.owner;
  doc.creation ??= isFirstSave ? doc.modified : before.creation;
}

/** The hooks before the write may have stored this document themselves, through another copy. The write comes later. */
async function catchUpToWrite(doc: Document, before: Document): Promise<void> {
  const state = stateOf(doc);
  if (!(await catchUp(doc))) throw missing(doc.meta, doc.name);
  const { modified = null, docstatus } = state.stored?.values ?? {};
  const wasSaved = modified !== before.modified;
  if (wasSaved && docstatus !== before.docstatus)
    throw new TimestampMismatchError(`${titleOf(doc)} was submitted or cancelled by a hook of this very save.`);
  if (wasSaved || doc.modified === modified) doc.modified = state.runtime.clock.after(cstr(modified));
  stampRows(doc, allRows(doc));
}
