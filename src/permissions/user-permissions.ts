import { ADMINISTRATOR } from "../context.js";
import { quote, type Row } from "../db/connection/driver.js";
import { type Bind, nameAsText } from "../db/query/sources.js";
import type { Document } from "../document/document.js";
import { read } from "../document/state/state.js";
import { allRows } from "../document/state/values.js";
import type { Column } from "../meta/column.js";
import { castCheck, type Value } from "../meta/field-types.js";
import type { Meta } from "../meta/meta.js";
import type { Runtime } from "../site/runtime.js";
import { chunks, entry } from "../utils/lists.js";
import { cstr, nameKey } from "../utils/text.js";
import { hasRules, isSwitchedOn, USER_PERMISSION } from "./tables.js";

const RULES = quote(`tab${USER_PERMISSION}`);

/** For each DocType that a user has rules on, and each that they apply to: their number, and the default value. */
const SUMMARY =
  "SELECT allow, applicable_for, count(*) AS total, min(for_value) AS first, " +
  `max(CASE WHEN is_default = 1 THEN for_value END) AS chosen FROM ${RULES} WHERE user = ? GROUP BY allow, applicable_for`;

/** The values of `allow` that one user may meet in documents of one DocType. */
interface Scope {
  readonly allow: string;
  readonly doctype: string;
}

interface LinkLimit {
  admits(value: string): Promise<boolean>;
  /** The value of the rule with `is_default`, or the only allowed one; else null. */
  preset(): Promise<Value>;
}

/** A user's User Permissions. Only their summary is in memory: the values stay in the database, however many they are. */
export class UserPermissions {
  private readonly limits = new Map<Column, LinkLimit>();

  private constructor(
    private readonly runtime: Runtime,
    private readonly user: string,
    private readonly summary: readonly Row[],
    /** Whether an empty Link is forbidden too. */
    private readonly isStrict: boolean,
  ) {}

  static async of(runtime: Runtime, user: string): Promise<UserPermissions> {
    const { db } = runtime;
    const load = async (): Promise<Row[]> =>
      (await hasRules(runtime, USER_PERMISSION)) ? (await db.query(SUMMARY, [user])).rows : [];
    const summary = user === ADMINISTRATOR ? [] : await db.cache.get(`rules:${user}`, [USER_PERMISSION], load);
    const isStrict = summary.length > 0 && (await isSwitchedOn(runtime, "apply_strict_user_permissions"));
    return new UserPermissions(runtime, user, summary, isStrict);
  }

  /** The name and Links of `holder` that rules limit, where it is `meta` itself or the DocType of its rows. */
  limited(meta: Meta, holder = meta): [Column, Scope][] {
    if (this.summary.length === 0) return [];
    return [...(holder === meta ? [meta.column("name")] : []), ...holder.links].flatMap((column) => {
      const scope = { allow: column.name === "name" ? meta.name : targetOf(column), doctype: meta.name };
      return this.rulesIn(scope).length > 0 ? [[column, scope]] : [];
    });
  }

  /** Whether the document, as it is in memory, is an allowed one and has only allowed Links, in its rows too. */
  async allow(doc: Document): Promise<boolean> {
    if (this.summary.length === 0) return true;
    const { meta } = doc;
    const limits = new Map<Meta, [Column, Scope][]>();
    const met = new Map<string, Set<string>>();
    for (const each of [doc, ...allRows(doc)]) {
      for (const [column, { allow }] of entry(limits, each.meta, () => this.limited(meta, each.meta))) {
        const value = column.cast(read(each, column.name));
        // What is no text at all is for the field's own check to refuse.
        const name = typeof value === "object" ? "" : cstr(value).trim();
        if (name) entry(met, allow, () => new Set()).add(name);
        else if (column.name === "name" || (this.isStrict && !meta.issingle)) return false;
      }
    }
    for (const [allow, names] of met) if (!(await this.covers({ allow, doctype: meta.name }, [...names]))) return false;
    return true;
  }

  /** What `allow` says, as conditions on a DocType's table. */
  conditions(meta: Meta, bind: Bind): string[] {
    const tests = this.tests(meta, meta, quote(meta.table), bind);
    for (const field of meta.tables) {
      const child = this.runtime.catalog.find(field.options);
      if (!child?.hasTable || this.limited(meta, child).length === 0) continue;
      const rows = `_row.parent = ${nameAsText(meta)} AND _row.parenttype = ${bind(meta.name)} AND _row.parentfield = ${bind(field.fieldname)}`;
      const allowed = this.tests(meta, child, "_row", bind).join(" AND ");
      tests.push(
        `NOT EXISTS (SELECT 1 FROM ${quote(child.table)} AS _row WHERE ${rows} AND NOT coalesce(${allowed}, 0))`,
      );
    }
    return tests;
  }

  /** What the rules say of one Link of a new document, if they limit it. Each question is asked once. */
  on(meta: Meta, link: Column): LinkLimit | undefined {
    const scope = { allow: targetOf(link), doctype: meta.name };
    if (this.rulesIn(scope).length === 0) return undefined;
    return entry(this.limits, link, () => {
      const answers = new Map<string, Promise<boolean>>();
      let preset: Promise<Value> | undefined;
      return {
        admits: (value) => entry(answers, value, () => this.covers(scope, [value])),
        // A Link to its own DocType, such as amended_from, means something else.
        preset: async () => (scope.allow === meta.name ? null : (preset ??= this.presetOf(scope))),
      };
    });
  }

  private async presetOf(scope: Scope): Promise<Value> {
    const chosen = this.rulesIn(scope).filter((rule) => rule.chosen !== null);
    if (chosen.length > 0) return (chosen.find((rule) => rule.applicable_for) ?? chosen[0])?.chosen ?? null;
    // As in Frappe, rules for other DocTypes count too.
    const [only, other] = this.summary.filter((rule) => nameKey(rule.allow) === nameKey(scope.allow));
    if (other || Number(only?.total) > 1) return null;
    const below = this.treeOf(scope) && (await this.select((bind) => `${this.descendants(scope, bind)} LIMIT 1`));
    return below?.length ? null : (only?.first ?? null);
  }

  private rulesIn({ allow, doctype }: Scope): Row[] {
    return this.summary.filter(
      (rule) => nameKey(rule.allow) === nameKey(allow) && ["", nameKey(doctype)].includes(nameKey(rule.applicable_for)),
    );
  }

  private tests(meta: Meta, holder: Meta, alias: string, bind: Bind): string[] {
    return this.limited(meta, holder).map(([column, scope]) => {
      const sql = `${alias}.${quote(column.name)}`;
      const isName = column.name === "name";
      // Names are fetched by their rules. A Link is looked up row by row, which stops as soon as the page is full.
      const tests = isName
        ? [`${sql} IN (${this.values(scope, bind)})`]
        : [
            ...(this.isStrict ? [] : [`${sql} IS NULL`, `${sql} = ''`]),
            `EXISTS (${this.values(scope, bind)} AND _rule.for_value = ${sql})`,
          ];
      if (this.treeOf(scope)) tests.push(`${sql} IN (${this.descendants(scope, bind)})`);
      return `(${tests.join(" OR ")})`;
    });
  }

  private async covers(scope: Scope, names: readonly string[]): Promise<boolean> {
    for (const part of chunks(names, 500)) {
      const found = await this.select(
        (bind) => `${this.values(scope, bind)} AND _rule.for_value IN (${part.map(bind)})`,
      );
      const rest = part.filter((name) => !found.includes(nameKey(name)));
      if (rest.length === 0) continue;
      if (!this.treeOf(scope)) return false;
      const below = await this.select(
        (bind) => `${this.descendants(scope, bind)} AND _node.name IN (${rest.map(bind)})`,
      );
      if (rest.some((name) => !below.includes(nameKey(name)))) return false;
    }
    return true;
  }

  /** Selects the values that rules name. */
  private values(scope: Scope, bind: Bind): string {
    return `SELECT _rule.for_value AS name FROM ${RULES} AS _rule WHERE ${this.inScope(scope, bind)}`;
  }

  /** Selects the nodes below those values, as the tree is now. */
  private descendants(scope: Scope, bind: Bind): string {
    const tree = quote(cstr(this.treeOf(scope)?.table));
    return (
      `SELECT _node.name AS name FROM ${RULES} AS _rule JOIN ${tree} AS _top ON _top.name = _rule.for_value ` +
      `JOIN ${tree} AS _node ON _node.lft > _top.lft AND _node.lft < _top.rgt ` +
      `WHERE ${this.inScope(scope, bind)} AND _rule.hide_descendants = 0`
    );
  }

  private inScope({ allow, doctype }: Scope, bind: Bind): string {
    return `_rule.user = ${bind(this.user)} AND _rule.allow = ${bind(allow)} AND coalesce(_rule.applicable_for, '') IN ('', ${bind(doctype)})`;
  }

  private treeOf({ allow }: Scope): Meta | undefined {
    const meta = this.runtime.catalog.find(allow);
    return meta?.hasTable && meta.findColumn("lft") && meta.findColumn("rgt") ? meta : undefined;
  }

  private async select(write: (bind: Bind) => string): Promise<string[]> {
    const values: Value[] = [];
    const sql = write((value) => (values.push(value), "?"));
    return (await this.runtime.db.queryOnce(sql, values)).rows.map((row) => nameKey(row.name));
  }
}

/** The DocType whose rules limit a Link. None does for a Dynamic Link, as in Frappe. */
function targetOf({ field }: Column): string {
  return field.fieldtype === "Link" && !castCheck(field.ignore_user_permissions) ? cstr(field.options) : "";
}
