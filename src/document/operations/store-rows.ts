import { type Row, violatedColumn } from "../../db/connection/driver.js";
import type { Database } from "../../db/database.js";
import { selectRows } from "../../db/query/select.js";
import { deleteRows, insertRows, updateRows } from "../../db/storage/rows.js";
import { deleteSecrets } from "../../db/storage/secrets.js";
import { ValidationError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import { entry } from "../../utils/lists.js";
import { show } from "../../utils/text.js";
import type { Document } from "../document.js";
import { storePasswords } from "../state/passwords.js";
import { stateOf, titleOf } from "../state/state.js";
import { rowKey, type Stored } from "../state/stored.js";
import { changedColumns, rowsOf, takeStoredForm } from "../state/values.js";

/** What is to be done in one child DocType's table. */
interface Plan {
  readonly removed: unknown[];
  readonly changed: [name: unknown, changes: Row][];
  readonly added: [row: Document, values: Row][];
}

/** Deletes the rows that are gone, updates those that changed and inserts the new ones. Returns the stored tables. */
export async function storeRows(doc: Document, old: Stored): Promise<Record<string, Row[]>> {
  const { db } = stateOf(doc).runtime;
  const plans = new Map<Meta, Plan>();
  const planOf = (meta: Meta): Plan => entry(plans, meta, () => ({ removed: [], changed: [], added: [] }));
  const tables: Record<string, Row[]> = {};
  const present = new Set<string>();
  for (const field of doc.meta.tables) {
    const table: Row[] = (tables[field.fieldname] = []);
    for (const row of rowsOf(doc, field)) {
      const key = rowKey(row.doctype, row.name);
      if (present.has(key))
        throw new ValidationError(`${titleOf(row)} has the same name as another row: ${show(row.name)}.`);
      present.add(key);
      const stored = old.of(row);
      if (row.meta.passwords.length > 0) await storePasswords(row, stored, Boolean(doc.flags.in_import));
      const values = takeStoredForm(row);
      if (stored) planOf(row.meta).changed.push([row.name, changedColumns(values, stored)]);
      else planOf(row.meta).added.push([row, values]);
      if (row.meta.hasTable) table.push(values);
      Object.assign(stateOf(row), { isNew: false, given: undefined });
    }
  }
  for (const [key, { meta, values }] of old.rows) if (!present.has(key)) planOf(meta).removed.push(values.name);

  for (const [meta, { removed, changed, added }] of plans) {
    if (!meta.hasTable) continue;
    if (removed.length > 0) await deleteRows(db, meta, removed);
    if (meta.passwords.length > 0) await deleteSecrets(db, meta.name, removed);
    await releaseUniqueValues(db, meta, changed);
    await update(db, meta, changed);
    if (added.length > 0) await insert(doc, meta, added);
  }
  return tables;
}

/** Rows with the same changes share a statement. Most differ only in their stamps. */
async function update(db: Database, meta: Meta, changed: Plan["changed"]): Promise<void> {
  const groups = new Map<string, { names: unknown[]; changes: Row }>();
  for (const [name, changes] of changed)
    entry(groups, JSON.stringify(changes), () => ({ names: [] as unknown[], changes })).names.push(name);
  groups.delete("{}");
  for (const { names, changes } of groups.values()) await updateRows(db, meta, names, changes);
}

/** Lets rows trade the values of a unique field, though the index is checked after each row. */
async function releaseUniqueValues(db: Database, meta: Meta, changed: Plan["changed"]): Promise<void> {
  for (const column of meta.ownColumns.filter((each) => each.field.unique || meta.keyed.includes(each))) {
    const names = changed.filter(([, changes]) => column.name in changes).map(([name]) => name);
    if (names.length < 2) continue;
    if (!column.type.zero) {
      await updateRows(db, meta, names, { [column.name]: null });
      continue;
    }
    // The column cannot be empty, so the rows step aside, below all its values.
    const [stored] = await selectRows(db, meta, { fields: [column.name], order_by: `${column.name} asc`, limit: 1 });
    const values = [stored, ...changed.map(([, changes]) => changes)].map((row) => Number(row?.[column.name] ?? 0));
    let free = Math.floor(values.reduce((a, b) => Math.min(a, b)));
    for (const name of names) await updateRows(db, meta, [name], { [column.name]: --free });
  }
}

async function insert(doc: Document, meta: Meta, added: Plan["added"]): Promise<void> {
  const { db } = stateOf(doc).runtime;
  try {
    const rows = added.map(([, values]) => values);
    await insertRows(db, meta, rows);
  } catch (error) {
    if (violatedColumn(error) !== "name" || /^(field|format):/.test(meta.autoname)) throw error;
    const given = added.filter(([row]) => !stateOf(row).hasGeneratedName).map(([row]) => row.name);
    if (given.length === 0) db.conflict(`A generated name of a ${meta.name} row was taken.`);
    const names = given.length === 1 ? show(given[0]) : `among ${show(given)}`;
    throw new ValidationError(
      `${titleOf(doc)}: the ${meta.name} row ${names} belongs to another document. Leave out its name to copy it.`,
    );
  }
}
