import { currentUser } from "../context.js";
import { refuseField } from "../db/query/filters.js";
import type { Document } from "../document/document.js";
import { findDoc, missing } from "../document/reading/load.js";
import { listDocs, type ListOptions, pick } from "../document/reading/query.js";
import { stateOf } from "../document/state/state.js";
import type { Values } from "../document/types.js";
import { DataError, PermissionError } from "../errors.js";
import type { PermissionType } from "../meta/definition.js";
import type { Meta } from "../meta/meta.js";
import { hasPermission, levelAccess } from "../permissions/check.js";
import type { Runtime } from "../site/runtime.js";
import { parseNumber } from "../utils/numbers.js";
import { isBlank, show } from "../utils/text.js";
import { type Args, jsonArgument, switchArgument } from "./arguments.js";

// What a client may see.

const MAX_PAGE_LENGTH = 10_000;
const DEFAULT_PAGE_LENGTH = 20;

/** A stored document on which the user has a right. Who may not read the DocType does not learn which names exist. */
export async function loadPermitted(
  runtime: Runtime,
  doctype: string,
  name: string,
  right: PermissionType,
): Promise<Document> {
  const meta = runtime.catalog.get(doctype);
  const doc = await findDoc(runtime, meta, name, right === "read" ? undefined : "update");
  if (doc && (await hasPermission(runtime, doc, right))) return doc;
  if (doc || !(await hasPermission(runtime, meta, "read"))) {
    throw new PermissionError(`${currentUser()} has no permission to ${right} ${meta.name} ${show(name)}.`);
  }
  throw missing(meta, name);
}

export async function readVisible(runtime: Runtime, doctype: string, name: string, noNulls: boolean): Promise<Values> {
  return visible(await loadPermitted(runtime, doctype, name, "read"), noNulls);
}

/** What the user may see of a document. Who may only write it gets its name and state. */
export async function visible(doc: Document, noNulls: boolean): Promise<Values> {
  if (await hasPermission(stateOf(doc).runtime, doc, "read")) return withinLevels(doc, noNulls);
  return { doctype: doc.doctype, name: doc.name, modified: doc.modified, docstatus: doc.docstatus };
}

/** A document's values without those above the user's `permlevel`. */
export async function withinLevels(doc: Document, noNulls: boolean): Promise<Values> {
  const { runtime, meta } = stateOf(doc);
  const values = doc.as_dict({ no_nulls: noNulls });
  const mayRead = await levelAccess(runtime, doc, "read");
  if (meta.istable && !mayRead(runtime.catalog.find(values.parenttype)?.get_field(values.parentfield)?.permlevel)) {
    throw new PermissionError(`No permission to read the table ${values.parentfield} of ${values.parenttype}.`);
  }
  const hide = (each: Values, of: Meta): void => {
    for (const field of of.fields) if (!mayRead(field.permlevel)) delete each[field.fieldname];
    for (const field of of.tables) for (const row of each[field.fieldname] ?? []) hide(row, of.child(field));
  };
  hide(values, meta);
  return values;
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
  const length = parseNumber(asked);
  const tooLong = (): DataError =>
    new DataError(`A page holds up to ${MAX_PAGE_LENGTH} rows. Read on with limit_start.`);
  if (length !== undefined && length > MAX_PAGE_LENGTH) throw tooLong();
  const options = {
    ...Object.fromEntries(["fields", "filters", "or_filters"].map((key) => [key, jsonArgument(args, key)])),
    ...{ order_by: args.order_by, group_by: args.group_by, start: args.limit_start, parent_doctype: args.parent },
    limit: length === 0 ? MAX_PAGE_LENGTH + 1 : (length ?? asked),
    as_list: !switchArgument(args, "as_dict", true),
  };
  const rows = await listDocs(runtime, meta, options as ListOptions, true);
  if (rows.length > MAX_PAGE_LENGTH) throw tooLong();
  return rows;
}
