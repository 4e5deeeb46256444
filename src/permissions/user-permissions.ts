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
import { entry } from "../utils/lists.js";
import { cstr, nameKey } from "../utils/text.js";
import { Allowed, RULES } from "./allowed.js";
import { hasRules, isSwitchedOn, USER_PERMISSION } from "./tables.js";

/** For each DocType that a user has rules on, and each that they apply to: their number, and the default value. */
const SUMMARY =
  "SELECT allow, applicable_for, count(*) AS total, min(for_value) AS first, " +
  `max(CASE WHEN is_default = 1 THEN for_value END) AS chosen FROM ${RULES} WHERE user = ? GROUP BY allow, applicable_for`;

/** A user's User Permissions, for the length of one question. */
export class UserPermissions {
  private readonly scopes = new Map<string, Allowed>();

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

  /** What a name or Link may hold in documents of `meta`, if rules limit it. None limit a Dynamic Link, as in Frappe. */
  on(meta: Meta, { name, field }: Column): Allowed | undefined {
    const isLimitable = field.fieldtype === "Link" && !castCheck(field.ignore_user_permissions);
    const allow = name === "name" ? meta.name : isLimitable ? field.options : undefined;
    if (!allow || this.rulesOn(allow, meta).length === 0) return undefined;
    return entry(this.scopes, `${allow}:${meta.name}`, () => new Allowed(this.runtime, this.user, allow, meta.name));
  }

  /** The columns of `holder` that rules limit, where it is `meta` itself or the DocType of its rows. */
  limited(meta: Meta, holder = meta): [Column, Allowed][] {
    if (this.summary.length === 0) return [];
    return [...(holder === meta ? [meta.column("name")] : []), ...holder.links].flatMap((column) => {
      const allowed = this.on(meta, column);
      return allowed ? [[column, allowed]] : [];
    });
  }

  /** Whether the document, as it is in memory, is an allowed one with allowed Links, in its rows too; or `only` one row. */
  async allow(doc: Document, only?: Document): Promise<boolean> {
    if (this.summary.length === 0) return true;
    const { meta } = doc;
    const limits = new Map<Meta, [Column, Allowed][]>();
    const met = new Map<Allowed, Set<string>>();
    for (const each of only ? [only] : [doc, ...allRows(doc)]) {
      for (const [column, allowed] of entry(limits, each.meta, () => this.limited(meta, each.meta))) {
        const value = column.cast(read(each, column.name));
        // What is no text at all is for the field's own check to refuse.
        const name = typeof value === "object" ? "" : cstr(value).trim();
        if (name) entry(met, allowed, () => new Set()).add(name);
        else if (column.name === "name" || (this.isStrict && !meta.issingle)) return false;
      }
    }
    for (const [allowed, names] of met) if (!(await allowed.admits(names))) return false;
    return true;
  }

  /** What `allow` says, as conditions on a DocType's table. */
  async conditions(meta: Meta, bind: Bind): Promise<string[]> {
    const conditions = await this.tests(meta, meta, quote(meta.table), bind);
    for (const { fieldname, options } of meta.tables) {
      const child = this.runtime.catalog.find(options);
      if (!child?.hasTable || this.limited(meta, child).length === 0) continue;
      const rows =
        `SELECT 1 FROM ${quote(child.table)} AS _row WHERE _row.parent = ${nameAsText(meta)} ` +
        `AND _row.parenttype = ${bind(meta.name)} AND _row.parentfield = ${bind(fieldname)}`;
      const tests = await this.tests(meta, child, "_row", bind);
      conditions.push(`NOT EXISTS (${rows} AND NOT coalesce(${tests.join(" AND ")}, 0))`);
    }
    return conditions;
  }

  /** What fills a limited Link of a new document: the value with `is_default`, or the only allowed one; else null. */
  async presetOf(meta: Meta, allowed: Allowed): Promise<Value> {
    // A Link to its own DocType, such as amended_from, means something else.
    if (allowed.allow === meta.name) return null;
    const chosen = this.rulesOn(allowed.allow, meta).filter((rule) => rule.chosen !== null);
    if (chosen.length > 0) return (chosen.find((rule) => rule.applicable_for) ?? chosen[0])?.chosen ?? null;
    // As in Frappe, rules for other DocTypes count too.
    const [only, other] = this.rulesOn(allowed.allow);
    return other || Number(only?.total) > 1 || (await allowed.hasDescendants()) ? null : (only?.first ?? null);
  }

  private rulesOn(allow: string, meta?: Meta): Row[] {
    const applies = ({ applicable_for }: Row): boolean =>
      !meta || !applicable_for || nameKey(applicable_for) === nameKey(meta.name);
    return this.summary.filter((rule) => nameKey(rule.allow) === nameKey(allow) && applies(rule));
  }

  private async tests(meta: Meta, holder: Meta, alias: string, bind: Bind): Promise<string[]> {
    const tests: string[] = [];
    for (const [{ name }, allowed] of this.limited(meta, holder)) {
      const sql = `${alias}.${quote(name)}`;
      const empty = name === "name" || this.isStrict ? [] : [`${sql} IS NULL`, `${sql} = ''`];
      tests.push(`(${[...empty, ...(await allowed.tests(sql, name === "name", bind))].join(" OR ")})`);
    }
    return tests;
  }
}
