import type { LinkSource } from "../../meta/catalog.js";
import type { Meta } from "../../meta/meta.js";
import { cstr, nameKey } from "../../utils/text.js";
import type { Database } from "../database.js";
import { quote } from "../connection/driver.js";
import { loadSingle } from "./singles.js";

/** A document that links to another. For a link in a child row it is the row's parent. */
export interface BackLink {
  readonly doctype: string;
  readonly name: string;
}

/** A document other than the target that links to it through `source`, has one of `docstatuses`, and is not `ignored`. */
export async function findBackLink(
  db: Database,
  { meta, column, typeColumn }: LinkSource,
  target: { readonly meta: Meta; readonly name: string },
  docstatuses: readonly number[],
  ignored: readonly string[],
): Promise<BackLink | undefined> {
  if (ignored.includes(meta.name)) return undefined;
  if (meta.issingle) {
    const values = await loadSingle(db, meta);
    const isOfType = !typeColumn || nameKey(values[typeColumn.name]) === nameKey(target.meta.name);
    const links = isOfType && nameKey(values[column.name]) === nameKey(target.name) && meta !== target.meta;
    return links && docstatuses.includes(0) ? { doctype: meta.name, name: meta.name } : undefined;
  }
  const tests = [`${quote(column.name)} = ?`, `docstatus IN (${docstatuses.join(", ")})`];
  const values = [target.name];
  const add = (test: string, ...bound: string[]): void => void (tests.push(test), values.push(...bound));
  if (typeColumn) add(`${quote(typeColumn.name)} = ?`, target.meta.name);
  if (meta === target.meta) add("name <> ?", target.name);
  if (meta.istable) {
    add("NOT (parenttype = ? AND parent = ?)", target.meta.name, target.name);
    for (const doctype of ignored) add("parenttype <> ?", doctype);
  }
  const holder = meta.istable ? "parenttype, parent AS holder" : "name AS holder";
  const [row] = (
    await db.queryOnce(`SELECT ${holder} FROM ${quote(meta.table)} WHERE ${tests.join(" AND ")} LIMIT 1`, values)
  ).rows;
  return row && { doctype: cstr(row.parenttype ?? meta.name), name: cstr(row.holder) };
}
