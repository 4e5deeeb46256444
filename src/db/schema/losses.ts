import type { Column } from "../../meta/column.js";
import type { Value } from "../../meta/field-types.js";
import { cstr, show } from "../../utils/text.js";
import type { Database } from "../database.js";
import { quote } from "../connection/driver.js";
import { pages } from "../query/pages.js";
import type { ColumnSpec, IndexSpec, TableSpec } from "./tables.js";

/** The texts that convert to each kind and back without losing anything. A leading zero would be lost. */
const LOSSLESS: Record<string, RegExp> = {
  number: /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]\d+)?$/,
  date: /^\d{4}-\d\d-\d\d( 00:00:00(\.0{1,6})?)?$/,
  datetime: /^\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d(\.\d{1,6})?)?$/,
  time: /^\d\d:\d\d:\d\d(\.\d{1,6})?$/,
};

/** How many characters a text type is sure to hold; 0 for other types. */
function capacity(type: string): number {
  if (type.startsWith("varchar")) return Number(type.slice(8, -1));
  return { text: 16_383, longtext: Infinity }[type] ?? 0;
}

function survives(column: Column, value: Value): boolean {
  const lossless = LOSSLESS[column.type.kind];
  if (lossless && value !== "" && !lossless.test(cstr(value))) return false;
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
  from: ColumnSpec,
  to: ColumnSpec,
): Promise<string | undefined> {
  const isWider = capacity(from.type) > 0 && capacity(to.type) >= capacity(from.type) && from.type !== "text";
  if (isWider || !to.field) return undefined;
  const select = `SELECT name, ${quote(to.name)} AS value FROM ${quote(table.name)}`;
  for await (const page of pages(db, select, `${quote(to.name)} IS NOT NULL`)) {
    const lost = page.find((row) => !survives(to.field as Column, row.value ?? null));
    if (lost)
      return `${table.title}.${to.name}: changing ${from.type} to ${to.type} would lose the value ${show(lost.value)} of ${lost.name}.`;
  }
  return undefined;
}

/** Names a value that several rows would hold under a new unique index. */
export async function findRepeat(
  db: Database,
  table: TableSpec,
  index: IndexSpec,
  existing: readonly ColumnSpec[],
): Promise<string | undefined> {
  const columns = index.columns.map((name) => {
    const [from, to] = [existing, table.columns].map((list) => list.find((column) => column.name === name));
    // What the rows will hold by then: a new column has its default.
    const now = from ? quote(name) : "NULL";
    return to?.notNull && to.default === 0 ? `coalesce(${now}, 0)` : now;
  });
  // Empty text becomes null, which may repeat.
  const isText = existing.some(({ name, type }) => name === index.columns[0] && capacity(type) > 0);
  const filled = isText ? "value0 <> ''" : "value0 IS NOT NULL";
  const named = columns.map((sql, n) => `${sql} AS value${n}`).join(", ");
  const { rows } = await db.queryOnce(
    `SELECT value0, count(*) AS times FROM (SELECT ${named} FROM ${quote(table.name)}) AS stored WHERE ${filled} ` +
      `GROUP BY ${columns.map((_, n) => `value${n}`).join(", ")} HAVING count(*) > 1 LIMIT 1`,
  );
  return (
    rows[0] &&
    `${table.title}.${index.columns.join(", ")} cannot become unique: ${rows[0].times} rows hold ${show(rows[0].value0)}.`
  );
}
