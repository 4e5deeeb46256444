import { currentUser } from "../context.js";
import { refuseField } from "../db/query/sources.js";
import { Document } from "../document/document.js";
import { findDoc, missing } from "../document/reading/load.js";
import type { ListOptions } from "../document/reading/query-options.js";
import { listDocs, pick } from "../document/reading/query.js";
import { stateOf } from "../document/state/state.js";
import type { Values } from "../document/types.js";
import { DataError, PermissionError } from "../errors.js";
import type { PermissionType } from "../meta/definition.js";
import type { Meta } from "../meta/meta.js";
import { hasPermission } from "../permissions/check.js";
import { rolesOf } from "../permissions/roles.js";
import type { Runtime } from "../site/runtime.js";
import { parseNumber } from "../utils/numbers.js";
import { cstr, isBlank, show } from "../utils/text.js";
import { type Args, jsonArgument, switchArgument } from "./arguments.js";
import { withinLevels } from "./levels.js";
import { LIMITS } from "./limits.js";

// What a client may see.

const DEFAULT_PAGE_LENGTH = 20;
/** Frappe's clients ask for all rows with a row of nines, as well as with 0. */
const ALL_ROWS = /^(0|9{5,})$/;

/** Whether the user has a right, by the controller's word. A hook's `ignore_permissions` is not the client's. */
export async function permits(doc: Document, right: PermissionType): Promise<boolean> {
  const { flags } = doc;
  doc.flags = { ...flags, ignore_permissions: false };
  try {
    return Boolean(await doc.has_permission(right));
  } finally {
    doc.flags = flags;
  }
}

/** A stored document on which the user has a right. Who may not read the DocType does not learn which names exist. */
export async function loadPermitted(
  runtime: Runtime,
  doctype: string,
  name: string,
  right: PermissionType,
): Promise<Document> {
  const meta = runtime.catalog.get(doctype);
  const lock = right === "read" || right === "select" ? undefined : "update";
  const doc = (await isStranger(runtime, meta)) ? undefined : await findDoc(runtime, meta, name, lock);
  if (doc && (await permits(doc, right))) return doc;
  if (doc || !(await hasPermission(runtime, meta, "read"))) {
    throw new PermissionError(`${currentUser()} has no permission to ${right} ${meta.name} ${show(name)}.`);
  }
  throw missing(meta, name);
}

/** Whether nothing could give the user a right to a document, so that none need be loaded or locked. */
export async function isStranger(runtime: Runtime, meta: Meta): Promise<boolean> {
  const isOverridden = runtime.hooks.classOf(meta).prototype.has_permission !== Document.prototype.has_permission;
  if (meta.istable || isOverridden || (await hasPermission(runtime, meta, "read"))) return false;
  const roles = await rolesOf(runtime, currentUser());
  return !meta.permissions.some(({ role }) => roles.includes(role));
}

export async function readVisible(runtime: Runtime, doctype: string, name: string, noNulls: boolean): Promise<Values> {
  return withinLevels(await loadPermitted(runtime, doctype, name, "read"), noNulls);
}

/** What the user may see of a document. Who may only write it gets its name and state. */
export async function visible(doc: Document, noNulls: boolean): Promise<Values> {
  if (await permits(stateOf(doc).parent ?? doc, "read")) return withinLevels(doc, noNulls);
  return { doctype: doc.doctype, name: doc.name, modified: doc.modified, docstatus: doc.docstatus };
}

/** Some fields of a Single. */
export async function readSingle(runtime: Runtime, meta: Meta, fields: readonly string[]): Promise<Values> {
  const values = await readVisible(runtime, meta.name, meta.name, false);
  if (fields.includes("*")) return values;
  for (const fieldname of fields)
    if (!(meta.column(fieldname).name in values)) refuseField(meta, meta.column(fieldname));
  return pick(meta, values, fields);
}

/** One page of a list. A length of 0 asks for all, and is refused rather than cut short if that is more than a page. */
export async function listVisible(runtime: Runtime, meta: Meta, args: Args): Promise<unknown[]> {
  const asked = [args.limit, args.limit_page_length].find((value) => !isBlank(value)) ?? DEFAULT_PAGE_LENGTH;
  const length = ALL_ROWS.test(cstr(parseNumber(asked))) ? 0 : parseNumber(asked);
  const tooLong = (): DataError =>
    new DataError(`A page holds up to ${LIMITS.pageLength} rows. Read on with limit_start.`);
  if (length !== undefined && length > LIMITS.pageLength) throw tooLong();
  const options = {
    ...Object.fromEntries(["fields", "filters", "or_filters"].map((key) => [key, jsonArgument(args, key)])),
    ...{ order_by: args.order_by, group_by: args.group_by, start: args.limit_start, parent_doctype: args.parent },
    limit: length === 0 ? LIMITS.pageLength + 1 : (length ?? asked),
    as_list: !switchArgument(args, "as_dict", true),
  };
  const rows = await listDocs(runtime, meta, options as ListOptions, true, LIMITS.answerBytes);
  if (rows.length > LIMITS.pageLength) throw tooLong();
  return rows;
}
