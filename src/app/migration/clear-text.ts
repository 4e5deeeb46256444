import { quote } from "../../db/connection/driver.js";
import { pages } from "../../db/query/pages.js";
import { findColumn } from "../../db/schema/tables.js";
import { loadColumns, updateRows } from "../../db/storage/rows.js";
import { loadSingle, writeSingle } from "../../db/storage/singles.js";
import { isMask, storePassword } from "../../document/state/passwords.js";
import type { Column } from "../../meta/column.js";
import type { Meta } from "../../meta/meta.js";
import type { Runtime } from "../../site/runtime.js";
import { cstr } from "../../utils/text.js";
import type { Report } from "./report.js";

const isClear = (value: unknown): boolean => cstr(value) !== "" && !isMask(value);

/** Encrypts what Password fields hold in clear text, as one does that was a Data field until now. */
export async function encryptClearText(runtime: Runtime, report: Report, isDryRun: boolean): Promise<void> {
  const { db, catalog } = runtime;
  const metas = catalog.all.filter((meta) => meta.passwords.length > 0 && !meta.is_foreign && !meta.is_virtual);
  if (metas.length === 0) return;
  const tables = await db.dialect.schema.columnsOf(db, ["tabSingles", ...metas.map(({ table }) => table)]);
  for (const meta of metas) {
    for (const column of meta.passwords) {
      // In a dry run it may not be there yet.
      if (!(meta.issingle ? tables.has("tabSingles") : findColumn(tables.get(meta.table) ?? [], column.name))) continue;
      let count = 0;
      for await (const names of holdersOf(runtime, meta, column)) {
        count += names.length;
        if (!isDryRun) await db.transaction(() => encrypt(runtime, meta, column, names));
      }
      if (count > 0) report.note(`${meta.name}: encrypt the clear text in ${column.name} (${count} stored)`);
    }
  }
}

async function* holdersOf({ db }: Runtime, meta: Meta, { name }: Column): AsyncGenerator<unknown[]> {
  if (!meta.issingle) {
    const condition = `length(replace(${quote(name)}, '*', '')) > 0`;
    for await (const page of pages(db, `SELECT name FROM ${quote(meta.table)}`, condition))
      yield page.map((row) => row.name);
  } else if (isClear((await loadSingle(db, meta))[name])) yield [meta.name];
}

async function encrypt(runtime: Runtime, meta: Meta, column: Column, names: readonly unknown[]): Promise<void> {
  const { db } = runtime;
  const rows = meta.issingle
    ? [await loadSingle(db, meta, "update")]
    : await loadColumns(db, meta, [meta.column("name"), column], names, "update");
  for (const row of rows.filter((each) => isClear(each[column.name]))) {
    const name = meta.issingle ? meta.name : row.name;
    const masked = { [column.name]: await storePassword(runtime, meta, name, column.name, row[column.name]) };
    await (meta.issingle ? writeSingle(db, meta, masked) : updateRows(db, meta, [name], masked));
  }
}
