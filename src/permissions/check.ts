import { ADMINISTRATOR, currentUser } from "../context.js";
import type { Restriction } from "../db/query/filters.js";
import { loadColumns } from "../db/storage/rows.js";
import type { Document } from "../document/document.js";
import { PermissionError, ValidationError } from "../errors.js";
import { type DocPerm, PERMISSION_TYPES, type PermissionType } from "../meta/definition.js";
import type { Meta } from "../meta/meta.js";
import type { Runtime } from "../site/runtime.js";
import { nameKey, show, suggest } from "../utils/text.js";
import { rolesOf } from "./roles.js";

/** What an `if_owner` rule grants without a document in hand, as in Frappe. */
const WITHOUT_DOCUMENT: readonly PermissionType[] = ["select", "read", "create"];

async function rulesOf(runtime: Runtime, meta: Meta, user: string): Promise<DocPerm[]> {
  const roles = await rolesOf(runtime, user);
  return meta.permissions.filter((rule) => roles.includes(rule.role));
}

function grants(rule: DocPerm, ptype: PermissionType): boolean {
  return Boolean(rule[ptype] || (ptype === "select" && rule.read));
}

/** The DocType whose rules govern a document, and its owner there: a child row follows its parent. */
async function governing(runtime: Runtime, doc: Document): Promise<{ meta?: Meta; owner: unknown }> {
  if (!doc.meta.istable) return { meta: doc.meta, owner: doc.is_new() ? (doc.owner ?? currentUser()) : doc.owner };
  const meta = runtime.catalog.find(doc.get("parenttype"));
  if (!meta?.children.includes(doc.meta) || !doc.get("parent")) return { owner: null };
  const [parent] = meta.hasTable
    ? await loadColumns(runtime.db, meta, [meta.column("owner")], [doc.get("parent")])
    : [];
  return { meta, owner: parent?.owner };
}

/** Whether a user may do `ptype` to a document, or to a DocType's documents at large. */
export async function hasPermission(
  runtime: Runtime,
  subject: Meta | Document,
  ptype: PermissionType,
  user = currentUser(),
): Promise<boolean> {
  if (!PERMISSION_TYPES.includes(ptype)) {
    throw new ValidationError(`There is no permission ${show(ptype)}.${suggest(ptype, PERMISSION_TYPES)}`);
  }
  if (user === ADMINISTRATOR) return true;
  const doc = isDocument(subject) ? subject : undefined;
  const { meta, owner } = doc ? await governing(runtime, doc) : { meta: subject as Meta, owner: null };
  if (!meta || (ptype === "submit" && !meta.is_submittable)) return false;
  // Adding or removing a row changes its parent.
  const needed = doc?.meta.istable && (ptype === "create" || ptype === "delete") ? "write" : ptype;
  const isOwner = doc ? needed === "create" || nameKey(owner) === nameKey(user) : WITHOUT_DOCUMENT.includes(needed);
  const rules = await rulesOf(runtime, meta, user);
  return rules.some((rule) => rule.permlevel === 0 && grants(rule, needed) && (isOwner || !rule.if_owner));
}

function isDocument(subject: Meta | Document): subject is Document {
  return typeof subject.is_new === "function";
}

export async function checkPermission(
  runtime: Runtime,
  subject: Meta | Document,
  ptype: PermissionType,
): Promise<void> {
  if (!(await hasPermission(runtime, subject, ptype))) throw refusal(subject, ptype);
}

/** Checks the Links of a document as its hooks left them. */
export async function checkLinkRights(doc: Document): Promise<void> {
  if (isRestricted(doc)) await doc.check_permission(doc.is_new() ? "create" : "write");
}

export function refusal(subject: Meta | Document, ptype: PermissionType): PermissionError {
  const what = !isDocument(subject)
    ? subject.name
    : subject.is_new()
      ? subject.doctype
      : `${subject.doctype} ${subject.name}`;
  return new PermissionError(`${currentUser()} has no permission to ${ptype} ${what}.`);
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
  const { meta, owner } = await governing(runtime, doc);
  return levels(meta ? await rulesOf(runtime, meta, user) : [], ptype, nameKey(owner) === nameKey(user));
}

function levels(rules: readonly DocPerm[], ptype: "read" | "write", isOwner: boolean): (level?: number) => boolean {
  return (level) =>
    !level || rules.some((rule) => rule.permlevel === level && rule[ptype] && (isOwner || !rule.if_owner));
}

/** What the current user may see of a list; nothing for Administrator. Throws if it is nothing at all. */
export async function listRestriction(runtime: Runtime, listed: Meta, parent?: Meta): Promise<Restriction | undefined> {
  const user = currentUser();
  if (user === ADMINISTRATOR) return undefined;
  if (listed.istable && !parent?.children.includes(listed)) {
    throw new PermissionError(`${listed.name} is a child table: name the DocType that holds it as parent_doctype.`);
  }
  const meta = listed.istable ? (parent as Meta) : listed;
  const rules = await rulesOf(runtime, meta, user);
  const basic = rules.filter((rule) => rule.permlevel === 0 && grants(rule, "select"));
  if (basic.length === 0) throw new PermissionError(`${user} has no permission to read ${meta.name}.`);

  const reading = basic.filter((rule) => rule.read);
  const ownOnly = (reading.length > 0 ? reading : basic).every((rule) => rule.if_owner);
  const mayRead = levels(rules, "read", ownOnly);
  const tablesOpen = (child: Meta): boolean =>
    meta.tables.every((field) => runtime.catalog.find(field.options) !== child || mayRead(field.permlevel));
  return {
    owner: ownOnly ? user : undefined,
    parent: listed.istable ? meta : undefined,
    readable(source, column) {
      if (source.istable && !tablesOpen(source)) return false;
      // The right to select shows names alone.
      return reading.length > 0 ? mayRead(column.field.permlevel) : source === meta && column.name === "name";
    },
  };
}
