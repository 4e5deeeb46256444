import type { Column } from "../../meta/column.js";
import { shorten } from "../../utils/text.js";
import type { Database } from "../database.js";
import { KEY_PREFIX, quote } from "../connection/driver.js";
import { buildKeys } from "../storage/keys.js";
import { familyOf } from "./conversions.js";
import { serves } from "./index-rules.js";
import { findLoss, findRepeat } from "./losses.js";
import { type Action, type Step, step, type StepOptions } from "./steps.js";
import {
  type ColumnSpec,
  type ExistingIndex,
  type ExistingTable,
  findColumn,
  type IndexSpec,
  type SchemaDialect,
  type TableSpec,
} from "./tables.js";

/** The steps from the tables as they are to `tables`. */
export function planChanges(
  db: Database,
  tables: readonly TableSpec[],
  existing: ReadonlyMap<string, ExistingTable>,
): Step[] {
  const { schema } = db.dialect;
  return tables.flatMap((table) => {
    const found = existing.get(table.name);
    const steps = found
      ? new TablePlan(db, table, found).make()
      : [step(`Create table ${table.name}`, schema.createTable(table), { isAddition: true })];
    // Columns of removed fields stay, and still take their room.
    const kept = found?.columns.filter((column) => !findColumn(table.columns, column.name)) ?? [];
    const others = found?.indexes.filter((index) => !index.isOwn).length ?? 1;
    const tooWide = steps.length > 0 && schema.tooWide([...table.columns, ...kept], table.indexes.length + others);
    return tooWide ? steps.map((each) => ({ ...each, refusal: () => `${table.title}: ${tooWide}` })) : steps;
  });
}

/** The steps for one table that exists. */
class TablePlan {
  private readonly steps: Step[] = [];
  private readonly schema: SchemaDialect;
  /** The indexes that the table has after the steps so far. */
  private indexes: ExistingIndex[];
  /** The index names that are in use, even if only the additions are made. */
  private readonly names: Set<string>;

  constructor(
    private readonly db: Database,
    private readonly table: TableSpec,
    private readonly found: ExistingTable,
  ) {
    this.schema = db.dialect.schema;
    this.indexes = found.indexes;
    this.names = new Set(found.indexes.map(({ name }) => name.toLowerCase()));
  }

  make(): Step[] {
    const { table } = this;
    const [name, wanted] = [this.old("name"), findColumn(table.columns, "name")];
    if (name && wanted?.field && familyOf(name) !== familyOf(wanted)) this.recreate();
    else {
      for (const index of this.indexes.filter(({ isOwn }) => isOwn)) this.dropIfStale(index);
      for (const column of table.columns.filter(({ keyOf }) => !keyOf)) this.planColumn(column);
      for (const index of [{ columns: table.primary, unique: true }, ...table.indexes]) this.planIndex(index);
    }
    return this.steps;
  }

  private add(description: string, actions: readonly Action[], { isAddition, refusal }: StepOptions = {}): void {
    const options = { isAddition: isAddition && !this.found.storedName, refusal };
    this.steps.push(step(`${this.table.title}: ${description}`, actions, options));
  }

  private old(name: string | undefined): ColumnSpec | undefined {
    return findColumn(this.found.columns, name);
  }

  private changesType(name: string): boolean {
    const [from, to] = [this.old(name), findColumn(this.table.columns, name)];
    if (!from || !to?.field || name === "name") return false;
    return from.type !== to.type || Boolean(from.notNull) !== Boolean(to.notNull);
  }

  private isInFlux({ columns }: IndexSpec): boolean {
    return columns.some((name) => this.changesType(name) || this.old(name)?.storedName);
  }

  private recreate(): void {
    const { table, found } = this;
    const refusal = async (): Promise<string | undefined> => {
      const [row] = (await this.db.queryOnce(`SELECT 1 FROM ${quote(found.storedName ?? table.name)} LIMIT 1`)).rows;
      return (
        row && `${table.title}.name: naming can change to or from autoincrement only while there are no documents.`
      );
    };
    const actions = [`DROP TABLE ${quote(table.name)}`, ...this.schema.createTable(table)];
    this.add("recreate the empty table for its new kind of name", actions, { refusal });
  }

  private dropIfStale(index: ExistingIndex): void {
    const { table, schema } = this;
    const isWanted = table.indexes.some((other) => serves(index, other) && serves(other, index));
    // Its name tells which field a duplicate is in, and on SQLite whose index it is.
    const [name, proper] = [index.name, schema.indexName(table.name, index.columns)].map(baseName);
    // A search index may not fit a column's new type.
    const fits = index.unique || !index.columns.some((column) => this.changesType(column));
    if (isWanted && name === proper && fits) return;
    this.indexes = this.indexes.filter((other) => other !== index);
    if (this.isInFlux(index)) this.names.delete(index.name.toLowerCase());
    // Keys would give away a value that is now a password.
    const clear = index.columns
      .filter((column) => column.startsWith(KEY_PREFIX))
      .map((column) => `UPDATE ${quote(table.name)} SET ${quote(column)} = NULL`);
    this.add(`drop the ${describe(index)}`, [schema.dropIndex(table.name, index.name), ...clear]);
  }

  private planColumn(column: ColumnSpec): void {
    const { db, table, found, schema } = this;
    const { name, type } = column;
    const old = this.old(name);
    if (!old)
      return this.add(`add column ${name} ${type}`, [schema.addColumn(table.name, column)], { isAddition: true });
    if (!this.changesType(name)) {
      // SQLite names a result after the column, not after the query's spelling of it.
      const rename = `ALTER TABLE ${quote(table.name)} RENAME COLUMN ${quote(old.name)} TO ${quote(name)}`;
      return old.name === name ? undefined : this.add(`rename ${old.name} to ${name}`, [rename]);
    }
    const refusal = async (): Promise<string | undefined> => {
      let problem = await findLoss(db, table, found, old, column);
      // Empty values may all become 0.
      for (const index of this.indexes.filter(({ unique, columns }) => unique && columns.includes(old.name)))
        problem ??= await findRepeat(db, table, found, index.columns);
      return problem;
    };
    const actions = schema.changeColumn(table.name, old, column, this.indexes);
    this.add(`change column ${name} from ${old.type} to ${type}`, actions, { refusal });
  }

  private planIndex(wanted: IndexSpec): void {
    const { db, table, found, schema } = this;
    if (this.indexes.some((index) => serves(index, wanted))) return;
    const index = { ...wanted, name: this.freeName(schema.indexName(table.name, wanted.columns)) };
    const column = findColumn(table.columns, index.columns[0]) as ColumnSpec;
    if (column.keyOf) return this.planKeys(column, column.keyOf, index);
    const name = quote(column.name);
    const hasBlanks = index.unique && familyOf(column) === "text" && !column.notNull;
    const clear = hasBlanks ? [`UPDATE ${quote(table.name)} SET ${name} = NULL WHERE ${name} = ''`] : [];
    this.add(`add a ${describe(index)}`, [...clear, schema.createIndex(table, index)], {
      isAddition: !this.isInFlux(index),
      refusal: () => (index.unique ? findRepeat(db, table, found, index.columns) : undefined),
    });
  }

  /** The column gets its name last. No process can write to it until it guards every row. */
  private planKeys(column: ColumnSpec, field: Column, index: IndexSpec): void {
    const { db, table, schema } = this;
    const draft = { ...column, name: shorten(`__new${column.name}`, 64) };
    const alter = `ALTER TABLE ${quote(table.name)}`;
    const actions = [
      // Keys were not kept current while there was no index.
      ...[column, draft].filter(({ name }) => this.old(name)).map(({ name }) => `${alter} DROP COLUMN ${quote(name)}`),
      schema.addColumn(table.name, draft),
      schema.createIndex(table, { ...index, columns: [draft.name] }),
      () => buildKeys(db, { name: table.title, table: table.name }, field, draft.name),
      `${alter} RENAME COLUMN ${quote(draft.name)} TO ${quote(column.name)}`,
    ];
    const isAddition = !this.isInFlux({ columns: [field.name], unique: true });
    this.add(`add a unique index on the keys of ${field.name}`, actions, { isAddition });
  }

  private freeName(proper: string): string {
    let name = proper;
    for (let n = 2; this.names.has(name.toLowerCase()); n++) name = `${proper.replace(/#\d+$/, "").slice(0, 60)}#${n}`;
    this.names.add(name.toLowerCase());
    return name;
  }
}

const baseName = (name: string): string => name.replace(/#\d+$/, "").toLowerCase();
const describe = ({ unique, columns }: IndexSpec): string =>
  unique ? `unique index on ${columns.join(", ")}` : `search index on ${columns[0]}`;
