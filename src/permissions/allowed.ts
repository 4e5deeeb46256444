import { quote } from "../db/connection/driver.js";
import type { Bind } from "../db/query/sources.js";
import type { Value } from "../meta/field-types.js";
import type { Meta } from "../meta/meta.js";
import type { Runtime } from "../site/runtime.js";
import { chunks } from "../utils/lists.js";
import { nameKey } from "../utils/text.js";
import { USER_PERMISSION } from "./tables.js";

export const RULES = quote(`tab${USER_PERMISSION}`);

/** The names of `allow` that a user may meet in documents of `doctype`. They stay in the database, however many they are. */
export class Allowed {
  private readonly tree?: Meta;
  private readonly found = new Set<string>();

  constructor(
    private readonly runtime: Runtime,
    private readonly user: string,
    readonly allow: string,
    private readonly doctype: string,
  ) {
    const meta = runtime.catalog.find(allow);
    if (meta?.hasTable && meta.findColumn("lft") && meta.findColumn("rgt")) this.tree = meta;
  }

  async admits(names: string | ReadonlySet<string>): Promise<boolean> {
    const isOpen = (name: string): boolean => !this.found.has(nameKey(name));
    for (const part of chunks((typeof names === "string" ? [names] : [...names]).filter(isOpen), 500)) {
      await this.collect((bind) => `${this.named(bind)} AND _rule.for_value IN (${part.map(bind)})`);
      const [{ tree }, rest] = [this, part.filter(isOpen)];
      if (tree && rest.length > 0)
        await this.collect((bind) => `${this.below(tree, bind)} AND _node.name IN (${rest.map(bind)})`);
      if (rest.some(isOpen)) return false;
    }
    return true;
  }

  /**
   * Tests of which one holds if `sql` is allowed. A table's own names are fetched by their rules. A Link is looked up row by
   * row, which stops as soon as a page is full.
   */
  async tests(sql: string, isName: boolean, bind: Bind): Promise<string[]> {
    const named = isName
      ? `${sql} IN (${this.named(bind)})`
      : `EXISTS (${this.named(bind)} AND _rule.for_value = ${sql})`;
    return this.tree && (await this.hasDescendants()) ? [named, `${sql} IN (${this.below(this.tree, bind)})`] : [named];
  }

  /** Whether a rule reaches below its own node. */
  async hasDescendants(): Promise<boolean> {
    const { tree, user, allow, doctype } = this;
    if (!tree) return false;
    const load = async (): Promise<boolean> => (await this.collect((bind) => `${this.below(tree, bind)} LIMIT 1`)) > 0;
    return this.runtime.db.cache.get(`below:${allow}:${doctype}:${user}`, [USER_PERMISSION, tree.name], load);
  }

  /** Selects the names that rules give. */
  private named(bind: Bind): string {
    return `SELECT _rule.for_value AS name FROM ${RULES} AS _rule WHERE ${this.applies(bind)}`;
  }

  /** Selects the nodes below those, as the tree is now. */
  private below({ table }: Meta, bind: Bind): string {
    return (
      `SELECT _node.name AS name FROM ${RULES} AS _rule JOIN ${quote(table)} AS _top ON _top.name = _rule.for_value ` +
      `JOIN ${quote(table)} AS _node ON _node.lft > _top.lft AND _node.lft < _top.rgt ` +
      `WHERE ${this.applies(bind)} AND _rule.hide_descendants = 0 AND _top.rgt > _top.lft + 1`
    );
  }

  private applies(bind: Bind): string {
    const { user, allow, doctype } = this;
    return `_rule.user = ${bind(user)} AND _rule.allow = ${bind(allow)} AND coalesce(_rule.applicable_for, '') IN ('', ${bind(doctype)})`;
  }

  /** Notes the names that a statement selects, and returns how many they are. */
  private async collect(write: (bind: Bind) => string): Promise<number> {
    const values: Value[] = [];
    const sql = write((value) => (values.push(value), "?"));
    const { rows } = await this.runtime.db.queryOnce(sql, values);
    for (const { name } of rows) this.found.add(nameKey(name));
    return rows.length;
  }
}
