import type { Column } from "../../meta/column.js";
import type { Value } from "../../meta/field-types.js";
import { cstr, show } from "../../utils/text.js";
import type { Database } from "../database.js";
import { quote } from "../connection/driver.js";
import { pages } from "../query/pages.js";
import { capacity, converted, familyOf, isFilled, MAX_CONVERTED_LENGTH } from "./conversions.js";
import { type ColumnSpec, type ExistingTable, findColumn, type TableSpec } from "./tables.js";

/** The texts that convert to each kind and back without losing anything. A leading zero would be lost. */
const LOSSLESS: Record<string, RegExp> = {
  number: /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]\d+)?$/,
  date: /^\d{4}-\d\d-\d\d( 00:00:00(\.0{1,6})?)?$/,
  datetime: /^\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d(\.\d{1,6})?)?$/,
  time: /^\d\d:\d\d:\d\d(\.\d{1,6})?$/,
};

function survives(column: Column, value: Value): boolean {
  const [lossless, text] = [LOSSLESS[column.type.kind], cstr(value)];
  if (lossless && text !== "" && (text.length > MAX_CONVERTED_LENGTH || !lossless.test(text))) return false;
  try {
    column.check(value, () => "");
  } catch {
    return false;
  }
  return column.type.kind !== "number" || Number(column.stored(value)) === Number(value);
}

/** Names a stored value that would not survive the column's new type. */
export async function findLoss(
  db: Database,
  table: TableSpec,
  found: ExistingTable,
  from: ColumnSpec,
  to: ColumnSpec,
): Promise<string | undefined> {
  const isWider = capacity(from.type) > 0 && capacity(to.type) >= capacity(from.type) && from.type !== "text";
  if (isWider || !to.field) return undefined;
  const value = quote(from.storedName ?? from.name);
  const select = `SELECT name, ${value} AS value FROM ${quote(found.storedName ?? table.name)}`;
  const condition = familyOf(from) === "number" ? isFilled(`+${value}`, from) : `+${value} IS NOT NULL`;
  for await (const page of pages(db, select, condition)) {
    const lost = page.find((row) => !survives(to.field as Column, row.value ?? null));
    if (lost)
      return `${table.title}.${to.name}: changing ${from.type} to ${to.type} would lose the value ${show(lost.value)} of ${lost.name}.`;
  }
  return undefined;
}

/** Names a value that several rows would hold in these columns, once they have their new types. */
export async function findRepeat(
  db: Database,
  table: TableSpec,
  found: ExistingTable,
  names: readonly string[],
): Promise<string | undefined> {
  const columns = names.map((name) => {
    const from = findColumn(found.columns, name);
    const to = findColumn(table.columns, name) ?? (from as ColumnSpec);
    // A new column has its default.
    if (!from) return to.notNull ? "0" : "NULL";
    return converted(quote(from.storedName ?? from.name), from, to);
  });
  const values = columns.map((_, n) => `value${n}`);
  // Empty text of a unique field becomes null, which may repeat.
  const [old, { field } = {}] = [found, table].map(({ columns }) => findColumn(columns, names[0]));
  const isText = names.length === 1 && field?.field.unique && field.type.kind === "text" && old && capacity(old.type);
  const filled = isText ? "value0 <> ''" : values.map((value) => `${value} IS NOT NULL`).join(" AND ");
  const stored = `SELECT ${columns.map((sql, n) => `${sql} AS ${values[n]}`).join(", ")} FROM ${quote(found.storedName ?? table.name)}`;
  const { rows } = await db.queryOnce(
    `SELECT count(*) AS times, ${values.join(", ")} FROM (${stored}) AS stored ` +
      `WHERE ${filled} GROUP BY ${values.join(", ")} HAVING count(*) > 1 LIMIT 1`,
  );
  const [row] = rows;
  const held = values.map((value) => show(row?.[value])).join(", ");
  return row && `${table.title}.${names.join(", ")} cannot become unique: ${row.times} rows hold ${held}.`;
}
