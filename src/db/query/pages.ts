import type { Value } from "../../meta/field-types.js";
import type { Meta } from "../../meta/meta.js";
import { cstr } from "../../utils/text.js";
import type { Database } from "../database.js";
import { quote, type Row } from "../connection/driver.js";
import { readRows } from "../storage/rows.js";

const PAGE = 1000;

/** The rows of `select` that meet `condition`, in pages by name. */
export async function* pages(
  db: Database,
  select: string,
  condition: string,
  values: readonly Value[] = [],
): AsyncGenerator<Row[]> {
  for (let after: Value[] = []; ;) {
    const sql = `${select} WHERE ${condition}${after.length > 0 ? " AND name > ?" : ""} ORDER BY name LIMIT ${PAGE}`;
    const { rows } = await db.queryOnce(sql, [...values, ...after]);
    if (rows.length > 0) yield rows;
    if (rows.length < PAGE) return;
    after = [cstr(rows.at(-1)?.name)];
  }
}

/** Some fields of every row, `name` among them, in pages. */
export async function* columnPages(db: Database, meta: Meta, fieldnames: readonly string[]): AsyncGenerator<Row[]> {
  const columns = fieldnames.map((fieldname) => meta.column(fieldname));
  const select = `SELECT ${columns.map(({ name }) => quote(name)).join(", ")} FROM ${quote(meta.table)}`;
  for await (const rows of pages(db, select, "1 = 1")) yield readRows(columns, rows);
}
