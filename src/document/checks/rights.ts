import type { PermissionType } from "../../meta/definition.js";
import { hasPermission, isRestricted } from "../../permissions/check.js";
import type { Document } from "../document.js";
import { findDoc } from "../reading/load.js";
import { read, Stateful, stateOf } from "../state/state.js";
import { isSame } from "../state/values.js";

/** Whether anything could refuse: Administrator has every right, unless the controller says otherwise. */
export function isGuarded(doc: Document): boolean {
  if (isRestricted(doc)) return true;
  for (let link = doc; Object.getPrototypeOf(link) !== Stateful.prototype; link = Object.getPrototypeOf(link))
    if (Object.hasOwn(link, "has_permission") || Object.hasOwn(link, "check_permission")) return true;
  return false;
}

/**
 * Checks the rights that an operation on `doc` needs to `subject`: the document itself, its stored self or another.
 * The controller is asked, so that its own `has_permission` counts, for Administrator too.
 */
export async function checkRights(
  doc: Document,
  subject: Document,
  ...rights: (PermissionType | undefined)[]
): Promise<void> {
  if (doc.flags.ignore_permissions) return;
  if (subject !== doc) subject.flags = { ...doc.flags };
  for (const right of rights) if (right) await subject.check_permission(right);
}

/** Refuses an insert that no role allows before any work is done. The full check needs the defaults. */
export async function checkCreate(doc: Document): Promise<void> {
  if (!isRestricted(doc)) return;
  const { runtime, meta } = stateOf(doc);
  if (meta.istable || !(await hasPermission(runtime, meta, "create"))) await doc.check_permission("create");
}

/** A save that changes `amended_from` needs the right to amend, as an insert does. */
export async function checkAmendment(doc: Document, before: Document): Promise<void> {
  const { runtime, meta } = stateOf(doc);
  if (!isRestricted(doc) || !meta.findColumn("amended_from") || isSame(doc, before, "amended_from")) return;
  await checkRights(doc, before, "amend");
  const source = await findDoc(runtime, meta, read(doc, "amended_from"));
  if (source) await checkRights(doc, source, "amend");
}
