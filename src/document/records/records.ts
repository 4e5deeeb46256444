import { currentUser } from "../../context.js";
import type { Row } from "../../db/connection/driver.js";
import { insertRows } from "../../db/storage/rows.js";
import { hashName, nextSerial } from "../../naming/series.js";
import type { Runtime } from "../../site/runtime.js";
import { cstr } from "../../utils/text.js";

/** Stores one of the framework's own records, such as a Version, without hooks. Returns its name. */
export async function insertRecord(runtime: Runtime, doctype: string, values: Row): Promise<string> {
  return (await insertRecords(runtime, doctype, [values]))[0] as string;
}

export async function insertRecords(runtime: Runtime, doctype: string, records: readonly Row[]): Promise<string[]> {
  const { db, catalog, clock } = runtime;
  const meta = catalog.get(doctype);
  const [now, user] = [clock.now(), currentUser()];
  const rows: Row[] = [];
  for (const values of records) {
    const name = values.name ?? (meta.autoname === "autoincrement" ? await nextSerial(db, meta) : hashName());
    const given: Row = { creation: now, modified: now, owner: user, modified_by: user, ...values, name };
    const row: Row = {};
    for (const column of meta.columns) row[column.name] = column.stored(given[column.name]);
    rows.push(row);
  }
  await insertRows(db, meta, rows);
  return rows.map((row) => cstr(row.name));
}
