import { ADMINISTRATOR, currentUser, within } from "../context.js";
import type { Document } from "../document/document.js";
import { findDoc } from "../document/reading/load.js";
import { stateOf } from "../document/state/state.js";
import { PermissionError, ValidationError } from "../errors.js";
import { PERMISSION_TYPES, type PermissionType } from "../meta/definition.js";
import type { Meta } from "../meta/meta.js";
import type { Runtime } from "../site/runtime.js";
import { nameKey, show, suggest } from "../utils/text.js";
import { RoleRights, rolesOf } from "./roles.js";
import { isShared } from "./shares.js";
import { isSwitchedOn } from "./tables.js";
import { UserPermissions } from "./user-permissions.js";

/**
 * Whether a user may do `ptype` to a document, or to a DocType's documents at large. Roles give a right, User
 * Permissions and hooks can take it away, and a share gives it whatever those say.
 */
export async function hasPermission(
  runtime: Runtime,
  subject: Meta | Document,
  ptype: PermissionType,
  user = currentUser(),
): Promise<boolean> {
  if (!PERMISSION_TYPES.includes(ptype))
    throw new ValidationError(`There is no permission ${show(ptype)}.${suggest(ptype, PERMISSION_TYPES)}`);
  if (user === ADMINISTRATOR) return true;
  if (ptype === "share" && (await isSwitchedOn(runtime, "disable_document_sharing"))) return false;
  if (!isDocument(subject)) {
    const reach = new RoleRights(subject, await rolesOf(runtime, user)).reach(ptype);
    // Who may read only their own documents may still ask for a list.
    if (reach === "all" || (reach === "own" && (ptype === "read" || ptype === "select"))) return true;
    return isShared(runtime, subject, undefined, ptype, user);
  }
  if (subject.meta.istable) return hasRowPermission(runtime, subject, ptype, user);
  const isGranted = (await isWithinRules(subject, ptype, user)) && (await passesHooks(subject, ptype, user));
  return isGranted || isSharedDoc(subject, ptype, user);
}

/** Roles and User Permissions. As in Frappe, a right that only an owner has is not narrowed by the latter. */
async function isWithinRules(doc: Document, ptype: PermissionType, user: string): Promise<boolean> {
  const { runtime, meta } = stateOf(doc);
  const reach = new RoleRights(meta, await rolesOf(runtime, user)).reach(ptype);
  return reach === "all" ? (await UserPermissions.of(runtime, user)).allow(doc) : reach === "own" && owns(user, doc);
}

/** As in Frappe, the hooks are asked from the last to the first, until one answers. */
async function passesHooks(doc: Document, ptype: PermissionType, user: string): Promise<boolean> {
  const { runtime, meta } = stateOf(doc);
  for (const { value, isMethod } of runtime.hooks.rulesOf("has_permission", meta.name).toReversed()) {
    const answer = await within({ runtime }, () => (isMethod ? value.call(doc, ptype, user) : value(doc, ptype, user)));
    if (answer !== undefined && answer !== null) return Boolean(answer);
  }
  return true;
}

async function isSharedDoc(doc: Document, ptype: PermissionType, user: string): Promise<boolean> {
  const { runtime, meta, isNew } = stateOf(doc);
  return !isNew && isShared(runtime, meta, doc.name ?? "", ptype, user);
}

/** A row follows its parent, and the `permlevel` of its table. Adding or removing one changes that parent. */
async function hasRowPermission(
  runtime: Runtime,
  row: Document,
  ptype: PermissionType,
  user: string,
): Promise<boolean> {
  const parent = await parentOf(runtime, row);
  const table = parent?.meta.tables.find(({ fieldname }) => fieldname === row.get("parentfield"));
  if (!parent || runtime.catalog.find(table?.options) !== row.meta) return false;
  const needed = ptype === "create" || ptype === "delete" ? "write" : ptype;
  return within({ user }, async () => {
    const isOpen = await levelAccess(runtime, parent, needed === "write" ? "write" : "read");
    if (!isOpen(table?.permlevel) || !(await parent.has_permission(needed))) return false;
    // A row that is saved by itself has Links that its parent has not seen.
    if (await (await UserPermissions.of(runtime, user)).allow(parent, row)) return true;
    const reach = new RoleRights(parent.meta, await rolesOf(runtime, user)).reach(needed);
    return reach !== "all" || isSharedDoc(parent, needed, user);
  });
}

async function parentOf(runtime: Runtime, row: Document): Promise<Document | undefined> {
  const [meta, name] = [runtime.catalog.find(row.get("parenttype")), row.get("parent")];
  const { parent } = stateOf(row);
  if (parent && parent.meta === meta && (parent.is_new() || nameKey(parent.name) === nameKey(name))) return parent;
  return meta && !meta.istable && typeof name === "string" ? findDoc(runtime, meta, name) : undefined;
}

/** By the stored owner where that is at hand: the caller cannot have changed it. */
function owns(user: string, doc: Document): boolean {
  const { before, isNew } = stateOf(doc);
  return nameKey((before ?? doc).owner ?? (isNew ? currentUser() : null)) === nameKey(user);
}

function isDocument(subject: Meta | Document): subject is Document {
  return typeof subject.is_new === "function";
}

/** Throws unless the current user has the right. For a document, its controller's `has_permission` has the last word. */
export async function checkPermission(
  runtime: Runtime,
  subject: Meta | Document,
  ptype: PermissionType,
): Promise<void> {
  const isPermitted = isDocument(subject) ? subject.has_permission(ptype) : hasPermission(runtime, subject, ptype);
  if (!(await isPermitted)) throw refusal(subject, ptype);
}

/** Refuses a Link that the document's hooks have set, and that the user could not have set. */
export async function checkLinkRights(doc: Document): Promise<void> {
  if (!isRestricted(doc)) return;
  const { runtime, meta, isNew } = stateOf(doc);
  const ptype = isNew ? "create" : "write";
  // The rules alone are cheap and mostly enough; an owner, a share or the controller may still overrule them.
  if (meta.istable || !(await (await UserPermissions.of(runtime, currentUser())).allow(doc)))
    await checkPermission(runtime, doc, ptype);
}

export function refusal(subject: Meta | Document, ptype: PermissionType, user = currentUser()): PermissionError {
  const what = !isDocument(subject)
    ? subject.name
    : subject.is_new()
      ? subject.doctype
      : `${subject.doctype} ${subject.name}`;
  return new PermissionError(`${user} has no permission to ${ptype} ${what}.`);
}

/** Whether permissions need checking for this document at all. */
export function isRestricted(doc: Document): boolean {
  return currentUser() !== ADMINISTRATOR && !doc.flags.ignore_permissions;
}

/** Tells whether the current user may read, or write, a document's fields of some `permlevel`. */
export async function levelAccess(
  runtime: Runtime,
  doc: Document,
  ptype: "read" | "write",
): Promise<(level?: number) => boolean> {
  const user = currentUser();
  if (user === ADMINISTRATOR) return () => true;
  const root = doc.meta.istable ? await parentOf(runtime, doc) : doc;
  if (!root) return (level) => !level;
  return new RoleRights(root.meta, await rolesOf(runtime, user)).levels(ptype, owns(user, root));
}
