import { ADMINISTRATOR, currentUser, GUEST } from "../context.js";
import { selectRows } from "../db/query/select.js";
import type { Document } from "../document/document.js";
import type { Known } from "../document/doctype-types.js";
import { deleteDoc } from "../document/operations/delete.js";
import { findDoc, loadDoc, missing } from "../document/reading/load.js";
import { newDoc } from "../document/state/defaults.js";
import type { AnyDocument, Flags, Values } from "../document/types.js";
import { ValidationError } from "../errors.js";
import { castCheck } from "../meta/field-types.js";
import { checkPermission } from "../permissions/check.js";
import { SHARED_RIGHTS, type SharedRight } from "../permissions/shares.js";
import { DOCSHARE, hasRules } from "../permissions/tables.js";
import type { Runtime } from "../site/runtime.js";
import { toList } from "../utils/lists.js";
import { keywords, type Switch } from "../utils/options.js";
import { cstr, show, suggest } from "../utils/text.js";
import { reading, writing } from "./ambient.js";

type Name = string | number;

/** Whom a document is shared with, and with which rights beside `read`. */
export interface ShareOptions extends Partial<Record<SharedRight, Switch>> {
  /** Default: the current user. */
  user?: string | null;
  /** Share with every user but Guest. */
  everyone?: Switch;
  /** For the DocShare. `ignore_share_permission` lets a user share what they may not. */
  flags?: Flags;
  /** Changes nothing: frappino sends no notifications. */
  notify?: Switch;
}

interface Target extends ShareOptions {
  doctype: string;
  name: Name;
}

/** The DocShare of that document and user: the stored one, or a new one without rights. */
async function shareOf(runtime: Runtime, { doctype, name, user, everyone, flags }: Target): Promise<Document> {
  await hasRules(runtime, DOCSHARE);
  const [meta, shared] = [runtime.catalog.get(DOCSHARE), runtime.catalog.get(doctype)];
  // The lock keeps two callers from making two shares. For Administrator, as in Frappe, the Link's check speaks.
  if (!(await findDoc(runtime, shared, name, "update")) && currentUser() !== ADMINISTRATOR) {
    // Who may share none of them does not learn which names exist.
    if (!flags?.ignore_share_permission) await checkPermission(runtime, shared, "share");
    throw missing(shared, name);
  }
  const whom = castCheck(everyone) ? { everyone: 1 } : { user: user || currentUser() };
  const values = { share_doctype: shared.name, share_name: cstr(name), ...whom };
  const doc = (await findDoc(runtime, meta, values)) ?? newDoc(runtime, meta, values);
  Object.assign(doc.flags, flags);
  return doc;
}

function checkRight(right: unknown): SharedRight {
  const known = SHARED_RIGHTS.find((each) => each === right);
  if (known) return known;
  const advice = suggest(right, SHARED_RIGHTS) || ` Use one of: ${SHARED_RIGHTS.join(", ")}.`;
  throw new ValidationError(`${show(right)} is no right that can be shared.${advice}`);
}

/**
 * Lets a user read one document, and gives them further rights to it. Sharing again replaces the rights.
 * @example await frappe.share.add("Visit", "VIS-001", "ann@example.com", { write: 1 });
 */
function add<DocType extends string>(
  doctype: Known<DocType>,
  name: Name,
  user?: string | null,
  options?: ShareOptions,
): Promise<AnyDocument>;
function add<DocType extends string>(doctype: Known<DocType>, name: Name, options: ShareOptions): Promise<AnyDocument>;
function add(...args: unknown[]): Promise<Document> {
  return writing(async (runtime) => {
    const names = ["doctype", "name", "user", ...SHARED_RIGHTS, "everyone", "flags", "notify"] as const;
    const given = keywords<Target>("share.add", args, names);
    const doc = await shareOf(runtime, given);
    for (const right of SHARED_RIGHTS) doc.set(right, right === "read" ? 1 : (given[right] ?? 0));
    return doc.save({ ignore_permissions: true });
  });
}

/** Gives or takes one right of a share. Taking `read` ends the share, and returns null. */
function set_permission<DocType extends string>(
  doctype: Known<DocType>,
  name: Name,
  user: string | null,
  permission_to: SharedRight,
  options?: { value?: Switch } & Pick<ShareOptions, "everyone" | "flags">,
): Promise<AnyDocument | null>;
function set_permission(...args: unknown[]): Promise<Document | null> {
  return writing(async (runtime) => {
    const names = ["doctype", "name", "user", "permission_to", "value", "everyone", "flags"] as const;
    const given = keywords<Target & { permission_to: unknown; value?: Switch }>("share.set_permission", args, names);
    const [right, value] = [checkRight(given.permission_to), castCheck(given.value ?? 1) ?? 0];
    const doc = await shareOf(runtime, given);
    if (!value && doc.is_new()) return null;
    // Submit includes write, and would bring it back.
    if (!value && right === "write") doc.set("submit", 0);
    if (value || right !== "read") return doc.set(right, value).save({ ignore_permissions: true });
    await doc.delete({ ignore_permissions: true });
    return null;
  });
}

/** Ends a user's share. As in Frappe, that needs the right to delete a DocShare; `set_permission` does not. */
function remove<DocType extends string>(
  doctype: Known<DocType>,
  name: Name,
  user: string,
  options?: Pick<ShareOptions, "flags">,
): Promise<void>;
function remove(...args: unknown[]): Promise<void> {
  return writing(async (runtime) => {
    const { doctype, name, user, flags } = keywords<Target>(
      "share.remove",
      args,
      ["doctype", "name", "user", "flags"],
      ["flags"],
    );
    const filters = { share_doctype: runtime.catalog.get(doctype).name, share_name: name, user };
    for (const row of await shares(runtime, { filters }))
      await deleteDoc(runtime, runtime.catalog.get(DOCSHARE), row.name, { flags });
  });
}

/** The names of the documents that are shared with a user, by default the current one, with all of these rights. */
function get_shared<DocType extends string>(
  doctype: Known<DocType>,
  user?: string | null,
  rights?: readonly SharedRight[] | SharedOptions,
): Promise<string[]>;
function get_shared<DocType extends string>(doctype: Known<DocType>, options: SharedOptions): Promise<string[]>;
function get_shared(...args: unknown[]): Promise<string[]> {
  return reading(async (runtime) => {
    const given = keywords<SharedOptions & { doctype: string }>("share.get_shared", args, [
      "doctype",
      "user",
      "rights",
      "limit",
    ]);
    const user = given.user || currentUser();
    const rights = toList(given.rights).map(checkRight);
    const filters = [
      ["share_doctype", "=", runtime.catalog.get(given.doctype).name],
      ...(rights.length > 0 ? rights : ["read"]).map((right) => [right, "=", 1]),
    ];
    const or_filters = user === GUEST ? { user } : { user, everyone: 1 };
    const rows = await shares(runtime, { fields: "distinct share_name", filters, or_filters, limit: given.limit });
    return rows.map((row) => cstr(row.share_name));
  });
}

export interface SharedOptions {
  user?: string | null;
  rights?: readonly SharedRight[];
  limit?: number;
}

/** The shares of a document, with their users and rights. Who may not read the document gets none. */
function get_users<DocType extends string>(doctype: Known<DocType>, name: Name): Promise<Values[]> {
  return reading(async (runtime) => {
    const meta = runtime.catalog.get(doctype);
    if (!(await (await loadDoc(runtime, meta, name)).has_permission("read"))) return [];
    const fields = ["name", "user", ...SHARED_RIGHTS, "everyone", "owner", "creation"];
    return shares(runtime, { fields, filters: { share_doctype: meta.name, share_name: name } });
  });
}

async function shares(runtime: Runtime, selection: Values): Promise<Values[]> {
  const isThere = await hasRules(runtime, DOCSHARE);
  return isThere ? selectRows(runtime.db, runtime.catalog.get(DOCSHARE), selection) : [];
}

/** `frappe.share`: rights to single documents, beyond those of a user's roles. */
export const share = { add, add_docshare: add, set_permission, remove, get_shared, get_users };
