import { ADMINISTRATOR, within } from "../context.js";
import { quote } from "../db/connection/driver.js";
import type { Bind, Restriction } from "../db/query/sources.js";
import { findDoc } from "../document/reading/load.js";
import { ConfigurationError, PermissionError } from "../errors.js";
import type { DocField } from "../meta/definition.js";
import type { Meta } from "../meta/meta.js";
import type { Runtime } from "../site/runtime.js";
import { cstr, isBlank, show } from "../utils/text.js";
import { hasPermission } from "./check.js";
import { RoleRights, rolesOf } from "./roles.js";
import { sharedCondition, sharedDocTypes } from "./shares.js";
import { UserPermissions } from "./user-permissions.js";

// What `hasPermission` says of one document, said in SQL of all: so a page is full and a count is right.

/** A user, with all that decides their lists. */
interface Reader {
  readonly runtime: Runtime;
  readonly user: string;
  readonly roles: readonly string[];
  readonly rules: UserPermissions;
  hasShares(meta: Meta): boolean;
}

/** What a user may see of a list. Throws if it is nothing at all. */
export async function listRestriction(runtime: Runtime, user: string, meta: Meta, parent?: Meta): Promise<Restriction> {
  const isFree = user === ADMINISTRATOR;
  const reader: Reader = {
    runtime,
    user,
    roles: isFree ? [] : await rolesOf(runtime, user),
    rules: await UserPermissions.of(runtime, user),
    hasShares: isFree ? () => false : await sharedDocTypes(runtime, user),
  };
  if (!meta.istable || (isFree && !parent)) return new ListRestriction(reader, meta);
  if (!parent?.children.includes(meta))
    throw new PermissionError(`${meta.name} is a child table: name the DocType that holds it as parent_doctype.`);
  return new ListRestriction(reader, parent).ofRows(meta);
}

class ListRestriction implements Restriction {
  /** Which documents the user's roles reach. Shares come on top. */
  private readonly reach: "all" | "own" | "none" = "all";
  readonly readable: (field: DocField) => boolean = () => true;

  constructor(
    private readonly reader: Reader,
    private readonly meta: Meta,
  ) {
    if (reader.user === ADMINISTRATOR) return;
    const rights = new RoleRights(meta, reader.roles);
    const isSelectOnly = rights.reach("read") === "none" && rights.reach("select") !== "none";
    this.reach = rights.reach(isSelectOnly ? "select" : "read");
    if (this.reach === "none" && !reader.hasShares(meta))
      throw new PermissionError(`${reader.user} has no permission to read ${meta.name}.`);

    const isOpen = rights.levels("read", this.reach === "own" && !reader.hasShares(meta));
    const searched = ["name", ...cstr(meta.search_fields).split(",")].map(
      (name) => meta.findColumn(name.trim())?.field,
    );
    this.readable = (field) => isOpen(field.permlevel) && (!isSelectOnly || searched.includes(field));
  }

  of(target: Meta): Restriction {
    return new ListRestriction(this.reader, target);
  }

  async condition(bind: Bind): Promise<string> {
    const { meta, reach } = this;
    const { user, rules, hasShares } = this.reader;
    const ofApp = await queryConditions(this.reader, meta);
    if (reach === "none") return [sharedCondition(meta, user, bind, false), ...ofApp].join(" AND ");
    const ofRules =
      reach === "own" ? [`${quote(meta.table)}.owner = ${bind(user)}`] : await rules.conditions(meta, bind);
    const all = [...ofRules, ...ofApp].join(" AND ");
    // As in Frappe, shares are not looked at for a user whom only the app's conditions limit.
    return ofRules.length > 0 && hasShares(meta) ? `(${all} OR ${sharedCondition(meta, user, bind, true)})` : all;
  }

  /** The restriction on a list of rows: those of open tables, in the documents that this one leaves. */
  ofRows(child: Meta): Restriction {
    const { meta, reader } = this;
    const tables = meta.tables.filter((field) => reader.runtime.catalog.find(field.options) === child);
    const open = tables.filter(this.readable);
    if (open.length === 0)
      throw new PermissionError(`No permission to read the table of ${child.name} in ${meta.name}.`);
    return {
      readable: this.readable,
      of: (target) => this.of(target),
      condition: async (bind) => {
        const tests = await queryConditions(reader, child);
        if (reader.user !== ADMINISTRATOR) tests.push(`parenttype = ${bind(meta.name)}`);
        if (open.length < tables.length) tests.push(`parentfield IN (${open.map((field) => bind(field.fieldname))})`);
        return [...tests, ...(await this.ofParents(bind))].join(" AND ");
      },
    };
  }

  private async ofParents(bind: Bind): Promise<string[]> {
    const { meta } = this;
    const { runtime, user } = this.reader;
    if (meta.is_virtual) return (await this.condition(() => "?")) ? ["1 = 0"] : [];
    if (meta.issingle) {
      const single = await findDoc(runtime, meta, null);
      return single && (await hasPermission(runtime, single, "read", user)) ? [] : ["1 = 0"];
    }
    const condition = await this.condition(bind);
    return condition ? [`parent IN (SELECT name FROM ${quote(meta.table)} WHERE ${condition})`] : [];
  }
}

/** What the hooks `permission_query_conditions` ask. Each is in parentheses, so that its `or` cannot escape the rest. */
export async function queryConditions(
  { runtime, user }: Pick<Reader, "runtime" | "user">,
  meta: Meta,
): Promise<string[]> {
  const conditions: string[] = [];
  for (const { value, name } of runtime.hooks.rulesOf("permission_query_conditions", meta.name)) {
    const condition = await within({ runtime }, () => value(user, meta.name));
    if (isBlank(condition)) continue;
    if (typeof condition !== "string")
      throw new ConfigurationError(`${name} must return SQL or nothing, not ${show(condition)}. "1 = 0" hides all.`);
    // The line break ends a comment.
    conditions.push(`(${condition}\n)`);
  }
  return conditions;
}
