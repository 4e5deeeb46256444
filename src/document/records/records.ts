import { currentUser } from "../../context.js";
import type { Row } from "../../db/connection/driver.js";
import { insertRows } from "../../db/storage/rows.js";
import { hashName, nextSerial } from "../../naming/series.js";
import type { Runtime } from "../../site/runtime.js";

/** Stores one of the framework's own records, such as a Version, without hooks. Returns its name. */
export async function insertRecord({ db, catalog, clock }: Runtime, doctype: string, values: Row): Promise<string> {
  const meta = catalog.get(doctype);
  const [now, user] = [clock.now(), currentUser()];
  const name =
    meta.autoname === "autoincrement" ? await nextSerial(db, meta) : hashName();
  const given: Row = { name, creation: now, modified: now, owner: user, modified_by: user, ...values };
  await insertRows(db, meta, [
    Object.fromEntries(meta.columns.map((column) => [column.name, column.stored(given[column.name])])),
  ]);
  return name;
}
