import { MigrationError } from "../../errors.js";
import type { Database } from "../database.js";
import { KEY_PREFIX, quote } from "../connection/driver.js";
import { findLoss, findRepeat } from "./losses.js";
import type { ColumnSpec, ExistingTable, IndexSpec, TableSpec } from "./tables.js";

/** One step of a migration. */
export interface SchemaChange {
  readonly description: string;
  readonly sql: readonly string[];
}

interface Plan {
  readonly changes: SchemaChange[];
  readonly refusals: (string | undefined)[];
}

/** The steps from the tables as they are to `tables`. Throws, naming every one, if a step would lose data. */
export async function planChanges(
  db: Database,
  tables: readonly TableSpec[],
  existing: Map<string, ExistingTable>,
): Promise<SchemaChange[]> {
  const plan: Plan = { changes: [], refusals: [] };
  for (const table of tables) {
    const found = existing.get(table.name);
    // Columns of removed fields stay, and still take their room.
    const kept = found?.columns.filter((column) => !findColumn(table.columns, column.name)) ?? [];
    const tooWide = db.dialect.schema.tooWide([...table.columns, ...kept]);
    const planned = plan.changes.length;
    if (found) await planTable(db, plan, table, found);
    else plan.changes.push({ description: `Create table ${table.name}`, sql: db.dialect.schema.createTable(table) });
    if (tooWide && plan.changes.length > planned) plan.refusals.push(`${table.title}: ${tooWide}`);
  }
  const refusals = plan.refusals.filter(Boolean);
  if (refusals.length > 0) throw new MigrationError(`Nothing was changed. ${refusals.join("\n")}`);
  return plan.changes;
}

async function planTable(db: Database, plan: Plan, table: TableSpec, found: ExistingTable): Promise<void> {
  const { schema } = db.dialect;
  const add = (description: string, ...sql: string[]): void =>
    void plan.changes.push({ description: `${table.title}: ${description}`, sql });
  const [name, wantedName] = [findColumn(found.columns, "name"), findColumn(table.columns, "name")];
  if (name && wantedName?.field && isText(name) !== isText(wantedName)) {
    const { rows } = await db.queryOnce(`SELECT 1 FROM ${quote(table.name)} LIMIT 1`);
    if (rows.length > 0)
      plan.refusals.push(
        `${table.title}.name: naming can change to or from autoincrement only while there are no documents.`,
      );
    return add(
      "recreate the empty table for its new kind of name",
      `DROP TABLE ${quote(table.name)}`,
      ...schema.createTable(table),
    );
  }

  const wanted = [{ columns: table.primary, unique: true }, ...table.indexes];
  const indexes = found.indexes.filter((index) => {
    const isOurs = index.name === schema.indexName(table.name, index.columns) && index.columns.length === 1;
    const isKept = !isOurs || wanted.some((other) => sameIndex(other, index));
    if (!isKept) add(`drop the ${describeIndex(index)}`, schema.dropIndex(table.name, index.name));
    return isKept;
  });

  for (const column of table.columns) {
    const old = findColumn(found.columns, column.name);
    if (!old) add(`add column ${column.name} ${column.type}`, schema.addColumn(table.name, column));
    else if (column.field && column.name !== "name" && differs(old, column)) {
      plan.refusals.push(await findLoss(db, table, old, column));
      const change = schema.changeColumn(table.name, column, { ...found, indexes });
      add(
        `change column ${column.name} from ${old.type} to ${column.type}`,
        ...prepareValues(table, old, column),
        ...change,
      );
    }
  }

  for (const index of wanted) {
    if (indexes.some((other) => sameIndex(other, index) || (!index.unique && other.columns[0] === index.columns[0])))
      continue;
    const column = findColumn(table.columns, index.columns[0]) as ColumnSpec;
    const clear = `UPDATE ${quote(table.name)} SET ${quote(column.name)} = NULL`;
    const steps: string[] = [];
    // Keys were not kept current while there was no index. They are filled again after the migration.
    if (column.name.startsWith(KEY_PREFIX)) steps.push(clear);
    else if (index.unique) {
      plan.refusals.push(await findRepeat(db, table, index, found.columns));
      if (isText(column) && !column.notNull) steps.push(`${clear} WHERE ${quote(column.name)} = ''`);
    }
    add(`add a ${describeIndex(index)}`, ...steps, schema.createIndex(table, index));
  }
}

/** Empty values take the form that the new type has for them. */
function prepareValues(table: TableSpec, from: ColumnSpec, to: ColumnSpec): string[] {
  const [update, column] = [`UPDATE ${quote(table.name)} SET ${quote(to.name)} =`, quote(to.name)];
  return [
    ...(isText(from) && !isText(to) ? [`${update} NULL WHERE ${column} = ''`] : []),
    ...(to.notNull && !from.notNull ? [`${update} '0' WHERE ${column} IS NULL`] : []),
  ];
}

function findColumn(columns: readonly ColumnSpec[], name = ""): ColumnSpec | undefined {
  return (
    columns.find((column) => column.name === name) ??
    columns.find((column) => column.name.toLowerCase() === name.toLowerCase())
  );
}

const isText = (column: ColumnSpec): boolean => /char|text/.test(column.type);
const differs = (a: ColumnSpec, b: ColumnSpec): boolean =>
  a.type !== b.type || Boolean(a.notNull) !== Boolean(b.notNull);
const sameIndex = (a: IndexSpec, b: IndexSpec): boolean =>
  a.unique === b.unique && a.columns.join().toLowerCase() === b.columns.join().toLowerCase();
const describeIndex = (index: IndexSpec): string =>
  `${index.unique ? "unique" : "search"} index on ${index.columns.join(", ")}`;
