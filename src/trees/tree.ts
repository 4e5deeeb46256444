import { type Row, quote } from "../db/connection/driver.js";
import type { Database } from "../db/database.js";
import { bindName, loadColumns } from "../db/storage/rows.js";
import { construct } from "../document/state/state.js";
import { ValidationError } from "../errors.js";
import type { Value } from "../meta/field-types.js";
import type { Meta } from "../meta/meta.js";
import type { Runtime } from "../site/runtime.js";
import { cstr, scrub } from "../utils/text.js";

/** A stored node. One that was never numbered has 0 for both. */
export interface Node {
  readonly name: string;
  /** "" for a root. */
  readonly parent: string;
  readonly lft: number;
  readonly rgt: number;
}

/** Whether the DocType's table has the columns of a tree. One that waits for `migrate` has not. */
export function isNumbered(meta: Meta): boolean {
  return meta.hasTable && Boolean(meta.findColumn("lft") && meta.findColumn("rgt"));
}

export function parentFieldOf(meta: Meta): string {
  return meta.nsm_parent_field ?? `parent_${scrub(meta.name)}`;
}

/** The table of one tree. A node's numbers enclose those of its descendants; each shift of them is one statement. */
export class Tree {
  readonly table: string;

  constructor(
    readonly db: Database,
    readonly meta: Meta,
    readonly parentField: string,
  ) {
    this.table = quote(meta.table);
  }

  /** A DocType's tree, with the parent field that its controller names. */
  static of(runtime: Runtime, doctype: string, parentField?: string): Tree {
    const meta = runtime.catalog.get(doctype);
    if (meta.is_tree) meta.column("lft"); // Says if it waits for migrate.
    if (!isNumbered(meta)) throw new ValidationError(`${meta.name} is no tree: set is_tree in its JSON.`);
    const named: unknown = parentField ?? Reflect.get(construct(runtime, meta), "nsm_parent_field");
    return new Tree(runtime.db, meta, cstr(named) || parentFieldOf(meta));
  }

  /**
   * Makes all other writers of this tree wait until the transaction ends. No node can stand for the tree, which may be
   * empty or have many roots, so the lock is that of a row which is written and at once deleted.
   */
  async lock(): Promise<void> {
    const { db } = this;
    if (!db.dialect.hasConcurrentWriters) return;
    const key = `tree:${this.meta.name}`;
    const held = db.held<true>(key);
    if (held.has(key)) return;
    await db.query(`INSERT INTO tabSeries (name) VALUES (?) ${db.dialect.onConflict("name")} name = name`, [key]);
    await db.query("DELETE FROM tabSeries WHERE name = ?", [key]);
    held.set(key, true);
  }

  async find(name: unknown, lock?: "update"): Promise<Node | undefined> {
    const columns = ["name", "lft", "rgt", this.parentField].map((fieldname) => this.meta.column(fieldname));
    const [row] = await loadColumns(this.db, this.meta, columns, [name], lock);
    return row && this.toNode(row);
  }

  toNode(row: Row): Node {
    return { name: cstr(row.name), parent: cstr(row[this.parentField]), lft: Number(row.lft), rgt: Number(row.rgt) };
  }

  /** The `lft` of the node that the numbers make its parent; 0 if they make it a root. */
  enclosing({ lft, rgt }: Node): Promise<number> {
    return this.number(`SELECT lft AS n FROM ${this.table} WHERE lft < ? AND rgt > ? ORDER BY lft DESC LIMIT 1`, [
      lft,
      rgt,
    ]);
  }

  /** The number after the last root. */
  async end(): Promise<number> {
    return (await this.number(`SELECT max(rgt) AS n FROM ${this.table}`, [])) + 1;
  }

  /** Gives a node the numbers `at` and `at + 1`, and moves up those that follow. */
  async add(node: Node, at: number): Promise<void> {
    await this.shift(at, 2);
    await this.setNumbers(node, at, at + 1);
  }

  /** Takes a leaf out of the numbering, and closes the gap. */
  async remove(node: Node): Promise<void> {
    await this.setNumbers(node, 0, 0);
    await this.shift(node.rgt + 1, -2);
  }

  /** Moves a subtree to just before the number `to`, which lies outside it. What lies between makes room. */
  async move({ lft, rgt }: Node, to: number): Promise<void> {
    const width = rgt - lft + 1;
    const [first, last, own, others] = to > rgt ? [lft, to - 1, to - rgt - 1, -width] : [to, rgt, to - lft, width];
    const moved = (column: string): string =>
      `${column} = ${column} + CASE WHEN ${column} BETWEEN ? AND ? THEN ? WHEN ${column} BETWEEN ? AND ? THEN ? ELSE 0 END`;
    const values = [lft, rgt, own, first, last, others];
    const where = "lft BETWEEN ? AND ? OR rgt BETWEEN ? AND ?";
    await this.update(`${moved("lft")}, ${moved("rgt")} WHERE ${where}`, [
      ...values,
      ...values,
      first,
      last,
      first,
      last,
    ]);
  }

  /** Changes columns without moving `modified` on: a node is not edited by what happens around it. */
  async update(assignments: string, values: readonly Value[]): Promise<void> {
    this.db.wrote(this.meta.name);
    await this.db.query(`UPDATE ${this.table} SET ${assignments}`, values);
  }

  private shift(from: number, by: number): Promise<void> {
    return this.update("lft = lft + CASE WHEN lft >= ? THEN ? ELSE 0 END, rgt = rgt + ? WHERE rgt >= ?", [
      from,
      by,
      by,
      from,
    ]);
  }

  private setNumbers({ name }: Node, lft: number, rgt: number): Promise<void> {
    return this.update("lft = ?, rgt = ? WHERE name = ?", [lft, rgt, bindName(this.meta, name)]);
  }

  private async number(sql: string, values: readonly Value[]): Promise<number> {
    return Number((await this.db.query(sql, values)).rows[0]?.n ?? 0);
  }
}
