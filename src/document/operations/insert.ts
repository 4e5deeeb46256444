import { context, currentUser } from "../../context.js";
import { assignName } from "../../naming/assign.js";
import { checkLinkRights } from "../../permissions/check.js";
import { actionOf, amendedSource, eventsBefore, isAmendment, settle } from "../checks/docstatus.js";
import { LinkCheck } from "../checks/links.js";
import { joinParent } from "../checks/parent.js";
import { guardLevels } from "../checks/permlevel.js";
import { checkCreate, checkRights, isGuarded } from "../checks/rights.js";
import { validateFields } from "../checks/validate.js";
import type { Document } from "../document.js";
import { saveVersion } from "../records/versions.js";
import { Children } from "../state/children.js";
import { applyDefaults, applyUserDefaults } from "../state/defaults.js";
import { traceNearMisses } from "../state/slips.js";
import { fire, stateOf } from "../state/state.js";
import { catchUp, Stored } from "../state/stored.js";
import { allRows } from "../state/values.js";
import type { InsertOptions } from "../types.js";
import { checkWritable } from "./direct.js";
import { startValidating } from "./operation.js";
import { store } from "./store.js";

const FLAG_OPTIONS = ["ignore_permissions", "ignore_links", "ignore_mandatory"] as const;
export const INSERT_OPTIONS = [...FLAG_OPTIONS, "set_name", "ignore_if_duplicate"] as const;

export async function insert(doc: Document, options: InsertOptions): Promise<void> {
  const state = stateOf(doc);
  const { runtime, meta } = state;
  const children = meta.tables.length > 0 ? new Children(doc, null) : undefined;
  const links = new LinkCheck(doc);
  start(doc, options);
  const [action, guarded] = [actionOf(doc, 0), isGuarded(doc)];

  if (guarded) await checkCreate(doc);
  if (meta.istable) await joinParent(doc);
  const resetGuarded = guarded ? await guardLevels(doc) : undefined;
  await applyUserDefaults(runtime, [doc]);
  applyDefaults(doc);
  if (children) await children.prepare();
  resetGuarded?.();
  await links.run(true);
  if (guarded) await checkRights(doc, doc, "create", action.permission);
  const source = isAmendment(doc) ? await amendedSource(doc) : undefined;

  await fire(doc, "before_insert");
  state.hasGeneratedName = await assignName(runtime, doc, options.set_name); // before_naming, autoname
  if (children) await children.assignNames();
  doc.flags.in_insert = true;
  await fire(doc, ...eventsBefore(doc, action)); // before_validate, validate, before_save or before_submit
  if (children) await children.refresh();
  await validateFields(doc);
  await links.run(false);
  if (guarded) await checkLinkRights(doc);
  await store(doc);

  await fire(doc, "after_insert", ...action.after); // on_update, after_save, on_submit
  if (source && meta.track_changes && !doc.flags.ignore_version && (await catchUp(doc))) await saveVersion(doc, source);
  await fire(doc, "on_change");
  await catchUp(doc);
  doc.flags.in_insert = false;
  settle(doc);
}

/** Takes the options as flags, and stamps the document. */
function start(doc: Document, options: InsertOptions): void {
  const state = stateOf(doc);
  checkWritable(state.runtime, doc.meta, [doc]);
  startValidating(doc);
  if (context().tracer) traceNearMisses(doc, allRows(doc));
  for (const flag of FLAG_OPTIONS) if (options[flag] !== undefined) doc.flags[flag] = Boolean(options[flag]);
  state.isNew = true;
  state.before = null;
  state.drawnName = undefined;
  state.stored = new Stored(doc);

  const [now, user, keeps] = [state.runtime.clock.now(), currentUser(), doc.flags.in_import];
  doc.owner = (keeps && doc.owner) || user;
  doc.creation = (keeps && doc.creation) || now;
  doc.modified = now;
  doc.modified_by = user;
}
