import { ADMINISTRATOR, currentUser } from "../context.js";
import { selectRows } from "../db/query/select.js";
import { Document } from "../document/document.js";
import type { Known } from "../document/doctype-types.js";
import { deleteDoc } from "../document/operations/delete.js";
import { loadDoc, missing } from "../document/reading/load.js";
import { getValue } from "../document/reading/query.js";
import { newDoc } from "../document/state/defaults.js";
import { PermissionError } from "../errors.js";
import type { PermissionType } from "../meta/definition.js";
import type { Meta } from "../meta/meta.js";
import { hasPermission, refusal } from "../permissions/check.js";
import { rolesOf } from "../permissions/roles.js";
import { hasRules, USER_PERMISSION } from "../permissions/tables.js";
import type { Runtime } from "../site/runtime.js";
import { toList } from "../utils/lists.js";
import { keywords, type Switch } from "../utils/options.js";
import { cstr } from "../utils/text.js";
import { reading, writing } from "./ambient.js";
import { share } from "./share.js";

type Name = string | number;

export interface PermissionOptions {
  ptype?: PermissionType;
  doc?: Document | Name | null;
  /** Default: the current user. */
  user?: string | null;
  /** Throw PermissionError instead of returning false. */
  throw?: Switch;
  /** For a child DocType without a document: the DocType whose rights count. */
  parent_doctype?: string;
  debug?: Switch;
}

/** Whether a user, by default the current one, may do `ptype` to a DocType, or to one document of it. */
function has_permission<DocType extends string>(
  doctype: Known<DocType>,
  ptype?: PermissionType,
  doc?: Document | Name | null,
  options?: PermissionOptions,
): Promise<boolean>;
function has_permission<DocType extends string>(
  doctype: Known<DocType>,
  ptype: PermissionType,
  options: PermissionOptions,
): Promise<boolean>;
function has_permission<DocType extends string>(
  doctype: Known<DocType> | Document,
  options?: PermissionType | PermissionOptions,
): Promise<boolean>;
function has_permission(options: PermissionOptions & { doctype?: string }): Promise<boolean>;
function has_permission(...args: unknown[]): Promise<boolean> {
  return reading(async (runtime) => {
    const names = ["doctype", "ptype", "doc", "user", "throw", "parent_doctype", "debug"] as const;
    const given = keywords<PermissionOptions & { doctype?: string | Document }>("has_permission", args, names);
    const [ptype, user] = [given.ptype ?? "read", given.user || currentUser()];
    const doc = given.doc ?? (given.doctype instanceof Document ? given.doctype : undefined);
    let subject: Meta | Document;
    if (doc instanceof Document) subject = doc;
    else {
      const { catalog } = runtime;
      const meta = catalog.get(given.doctype);
      const parent = given.parent_doctype ? catalog.get(given.parent_doctype) : undefined;
      subject = doc !== undefined ? await loadDoc(runtime, meta, doc) : parent?.children.includes(meta) ? parent : meta;
    }
    const isPermitted = await hasPermission(runtime, subject, ptype, user);
    if (given.throw && !isPermitted) throw refusal(subject, ptype, user);
    return isPermitted;
  });
}

/** The roles of a user, by default the current one. */
function get_roles(user?: string | null): Promise<string[]> {
  return reading(async (runtime) => [...(await rolesOf(runtime, user || currentUser()))]);
}

/**
 * Throws PermissionError unless the current user is Administrator or has one of the roles.
 * @example await frappe.only_for(["Sales Manager", "System Manager"]);
 */
function only_for(roles: string | readonly string[], options?: Switch | { message?: Switch }): Promise<void>;
function only_for(roles: string | readonly string[]): Promise<void> {
  return reading(async (runtime) => {
    const user = currentUser();
    if (user === ADMINISTRATOR || (await rolesOf(runtime, user)).some((role) => toList(roles).includes(role))) return;
    throw new PermissionError(`${user} may not do this: it needs the role ${toList(roles).join(" or ")}.`);
  });
}

export interface RuleOptions {
  ignore_permissions?: Switch;
  /** The one DocType whose documents the rule limits. Default: all. */
  applicable_for?: string | null;
  /** Fill the Links of the user's new documents with this value. */
  is_default?: Switch;
  /** For a node of a tree: do not allow the nodes below it. */
  hide_descendants?: Switch;
}

async function rulesNamed(runtime: Runtime, filters: object): Promise<string[]> {
  await hasRules(runtime, USER_PERMISSION);
  const rows = await selectRows(runtime.db, runtime.catalog.get(USER_PERMISSION), { filters });
  return rows.map((row) => cstr(row.name));
}

/**
 * Limits a user to this document, and to those that link to it. Further calls add further documents.
 * @example await frappe.permissions.add_user_permission("Company", "ABC Ltd", "ann@example.com");
 */
function add_user_permission<DocType extends string>(
  doctype: Known<DocType>,
  name: Name,
  user: string,
  options?: RuleOptions,
): Promise<void>;
function add_user_permission(...args: unknown[]): Promise<void> {
  return writing(async (runtime) => {
    const {
      doctype,
      name,
      user,
      ignore_permissions,
      applicable_for = null,
      ...more
    } = keywords<RuleOptions & { doctype: string; name: Name; user: string }>("add_user_permission", args, [
      "doctype",
      "name",
      "user",
      "ignore_permissions",
      "applicable_for",
      "is_default",
      "hide_descendants",
    ]);
    const meta = runtime.catalog.get(doctype);
    const rule = { user, allow: meta.name, for_value: name, applicable_for };
    if ((await rulesNamed(runtime, rule)).length > 0) return;
    if ((await getValue(runtime, meta, name, "name", {})) === null) throw missing(meta, name);
    const values = { ...rule, ...more, apply_to_all_doctypes: applicable_for ? 0 : 1 };
    const doc = newDoc(runtime, runtime.catalog.get(USER_PERMISSION), values);
    await doc.insert({ ignore_permissions: Boolean(ignore_permissions) });
  });
}

function removeRules(doctype: string, filters: object): Promise<void> {
  return writing(async (runtime) => {
    for (const name of await rulesNamed(runtime, { ...filters, allow: runtime.catalog.get(doctype).name }))
      await deleteDoc(runtime, runtime.catalog.get(USER_PERMISSION), name, { force: true });
  });
}

/** Deletes a user's rules for that document. A user without any rule on a DocType is not limited by it. */
function remove_user_permission<DocType extends string>(
  doctype: Known<DocType>,
  name: Name,
  user: string,
): Promise<void> {
  return removeRules(doctype, { user, for_value: name });
}

/** Deletes the rules on a DocType: one user's, or everyone's. */
function clear_user_permissions_for_doctype<DocType extends string>(
  doctype: Known<DocType>,
  ...user: [user?: string]
): Promise<void> {
  return removeRules(doctype, user.length > 0 ? { user: user[0] } : {});
}

const permissions = {
  ...{ add_user_permission, remove_user_permission, clear_user_permissions_for_doctype },
  ...{ has_permission, get_roles },
};

/** The members of `frappe` that ask for rights, and give them. */
export const access = { has_permission, get_roles, only_for, permissions, share };
