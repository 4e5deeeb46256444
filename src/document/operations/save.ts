import { currentUser } from "../../context.js";
import { TimestampMismatchError } from "../../errors.js";
import { isRestricted } from "../../permissions/check.js";
import { checkOptions } from "../../utils/options.js";
import { refuseIfLinked } from "../checks/back-links.js";
import { Children } from "../state/children.js";
import { actionOf, eventsBefore, refuseFrozenChanges } from "../checks/docstatus.js";
import type { Document } from "../document.js";
import { insert } from "./insert.js";
import { LinkCheck } from "../checks/links.js";
import { loadDoc } from "../reading/load.js";
import { startValidating } from "./operation.js";
import { checkRights, guardLevels } from "../checks/permlevel.js";
import { fire, stateOf, titleOf } from "../state/state.js";
import { store } from "./store.js";
import type { DocStatus, SaveOptions } from "../types.js";
import { validateConstants, validateFields, validateTypes } from "../checks/validate.js";
import { castValues, isSame } from "../state/values.js";
import { saveVersion } from "../records/versions.js";

/** Save, submit, cancel and the update of a submitted document: one path, with the hooks of its action. */
export async function save(doc: Document, options: SaveOptions, docstatus?: DocStatus): Promise<void> {
  const state = stateOf(doc);
  const { runtime, meta } = state;
  checkOptions("save", options, ["ignore_permissions", "ignore_version"]);
  if (options.ignore_permissions !== undefined) doc.flags.ignore_permissions = options.ignore_permissions;
  if (docstatus !== undefined) doc.docstatus = docstatus;
  if (state.isNew) return insert(doc, {});

  startValidating(doc);
  const before = (state.before = await loadDoc(runtime, meta, doc.name, "update"));
  const [children, links] = [new Children(doc, before), new LinkCheck(doc)];
  if (isRestricted(doc)) await checkRights(doc, "write");
  stamp(doc, before);
  const action = actionOf(doc, before.docstatus);
  const isCancel = action.name === "cancel";

  if (isRestricted(doc)) await checkRights(doc, action.permission);
  const resetGuarded = isRestricted(doc) ? await guardLevels(doc) : undefined;
  castValues(doc);
  await children.prepare();
  resetGuarded?.();
  await children.assignNames();
  if (isCancel) refuseFrozenChanges(doc, before, action);
  await (isCancel ? links.acceptUnchanged() : links.run(true));

  await fire(doc, ...eventsBefore(doc, action)); // before_validate, validate, before_save, or those of the action
  const rows = await children.prepare();
  await children.assignNames();
  castValues(doc);
  if (isCancel) [doc, ...rows].forEach(validateTypes);
  else await validateFields([doc, ...rows]);
  validateConstants(doc, before);
  if (action.name === "update_after_submit") refuseFrozenChanges(doc, before, action);
  await links.run(false);
  await store(doc, rows, children);

  await fire(doc, ...action.after); // on_update, after_save, or those of the action
  if (isCancel && !doc.flags.ignore_links) await refuseIfLinked(doc, "cancel");
  if (meta.track_changes && !(options.ignore_version ?? doc.flags.ignore_version)) await saveVersion(doc, before);
  await fire(doc, "on_change");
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
  doc.modified = runtime.clock.after(before.modified);
  doc.modified_by = currentUser();
  const isFirstSave = !before.creation && !meta.hasTable;
  doc.owner ??= isFirstSave ? doc.modified_by : before.owner;
  doc.creation ??= isFirstSave ? doc.modified : before.creation;
}
