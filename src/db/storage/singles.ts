import type { Meta } from "../../meta/meta.js";
import { cstr } from "../../utils/text.js";
import type { Database } from "../database.js";
import { placeholders, type Row } from "../connection/driver.js";

/** The stored fields of a Single. A field that was never written is absent. */
export async function loadSingle(db: Database, meta: Meta, lock?: "update"): Promise<Row> {
  // A Single that was never saved has no row to lock, so the lock is a write of its name.
  if (lock) await (db.layout ? db.layout.lockSingle(meta) : writeSingle(db, meta, { name: meta.name }));
  const { rows } = await db.query("SELECT field, value FROM tabSingles WHERE doctype = ?", [meta.name]);
  const values: Row = {};
  for (const { field, value } of rows) {
    const column = meta.findColumn(cstr(field));
    if (column) values[column.name] = column.read(value);
  }
  return values;
}

export async function writeSingle(db: Database, meta: Meta, changes: Row): Promise<void> {
  const fields = Object.entries(changes);
  const { dialect, layout } = db;
  db.wrote(meta.name, [meta.name]);
  if (layout) {
    await layout.lockSingle(meta);
    const sql = `DELETE FROM tabSingles WHERE doctype = ? AND field IN ${placeholders(fields.length)}`;
    await db.queryOnce(sql, [meta.name, ...Object.keys(changes)]);
  }
  await db.queryOnce(
    `INSERT INTO tabSingles (doctype, field, value) VALUES ${fields.map(() => "(?, ?, ?)").join(", ")} ` +
      (layout ? "" : `${dialect.onConflict("doctype, field")} value = ${dialect.inserted("value")}`),
    fields.flatMap(([field, value]) => [meta.name, field, value === null ? null : String(value)]),
  );
}

/** Forgets a Single's values and returns it to its defaults. */
export async function clearSingle(db: Database, meta: Meta): Promise<void> {
  db.wrote(meta.name, [meta.name]);
  await db.layout?.lockSingle(meta);
  await db.query("DELETE FROM tabSingles WHERE doctype = ?", [meta.name]);
}
