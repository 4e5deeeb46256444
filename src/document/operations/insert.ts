import { currentUser } from "../../context.js";
import { assignName } from "../../naming/assign.js";
import { isRestricted } from "../../permissions/check.js";
import { checkOptions } from "../../utils/options.js";
import { Children } from "../state/children.js";
import { applyDefaults, applyUserDefaults } from "../state/defaults.js";
import { actionOf, amendedSource, eventsBefore } from "../checks/docstatus.js";
import type { Document } from "../document.js";
import { LinkCheck } from "../checks/links.js";
import { startValidating } from "./operation.js";
import { checkRights, guardLevels } from "../checks/permlevel.js";
import { fire, read, stateOf } from "../state/state.js";
import { store } from "./store.js";
import type { InsertOptions } from "../types.js";
import { validateFields } from "../checks/validate.js";
import { castValues } from "../state/values.js";
import { saveVersion } from "../records/versions.js";

const FLAG_OPTIONS = ["ignore_permissions", "ignore_links", "ignore_mandatory"] as const;

export async function insert(doc: Document, options: InsertOptions): Promise<void> {
  const state = stateOf(doc);
  const { runtime, meta } = state;
  const links = new LinkCheck(doc);
  const children = meta.tables.length > 0 ? new Children(doc, null) : undefined;
  start(doc, options);
  const action = actionOf(doc, 0);
  const isAmendment = Boolean(meta.findColumn("amended_from") && read(doc, "amended_from") && !doc.flags.in_import);

  if (isRestricted(doc)) await checkRights(doc, "create", action.permission, isAmendment ? "amend" : undefined);
  const resetGuarded = isRestricted(doc) ? await guardLevels(doc) : undefined;
  await applyUserDefaults(runtime, [doc]);
  applyDefaults(doc);
  if (children) await children.prepare();
  resetGuarded?.();
  if (links.isNeeded) await links.run(true);
  const source = isAmendment ? await amendedSource(doc) : undefined;

  await fire(doc, "before_insert");
  state.hasGeneratedName = await assignName(runtime, doc, options.set_name); // before_naming, autoname
  if (children) await children.assignNames();
  doc.flags.in_insert = true;
  try {
    await fire(doc, ...eventsBefore(doc, action)); // before_validate, validate, before_save or before_submit
    const rows = children ? await children.prepare() : [];
    if (children) await children.assignNames();
    castValues(doc);
    await validateFields([doc, ...rows]);
    if (links.isNeeded) await links.run(false);
    await store(doc, rows, children);

    await fire(doc, "after_insert", ...action.after); // on_update, after_save, on_submit
    if (source && meta.track_changes && !doc.flags.ignore_version) await saveVersion(doc, source);
    await fire(doc, "on_change");
  } finally {
    doc.flags.in_insert = false;
  }
}

/** Takes the options as flags, and stamps the document. */
function start(doc: Document, options: InsertOptions): void {
  const state = stateOf(doc);
  checkOptions("insert", options, [...FLAG_OPTIONS, "set_name", "ignore_if_duplicate"]);
  startValidating(doc);
  for (const flag of FLAG_OPTIONS) if (options[flag] !== undefined) doc.flags[flag] = options[flag];
  state.isNew = true;
  state.before = null;
  state.drawnName = undefined;

  const [now, user, keeps] = [state.runtime.clock.now(), currentUser(), doc.flags.in_import];
  doc.owner = (keeps && doc.owner) || user;
  doc.creation = (keeps && doc.creation) || now;
  doc.modified = now;
  doc.modified_by = user;
}
