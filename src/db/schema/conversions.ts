import type { ColumnSpec } from "./tables.js";

// What becomes of stored values when their column changes its type.

/** No number, date or time that converts is longer as text. */
export const MAX_CONVERTED_LENGTH = 40;

/** How many characters a text type is sure to hold; 0 for other types. */
export function capacity(type: string): number {
  if (type.startsWith("varchar")) return Number(type.slice(8, -1));
  return { text: 16_383, longtext: Infinity }[type] ?? 0;
}

/** The types of one family convert among themselves, and text converts to any. */
export function familyOf({ type }: ColumnSpec): "text" | "number" | "date" | "time" {
  if (/char|text/.test(type)) return "text";
  return type.startsWith("date") ? "date" : type.startsWith("time") ? "time" : "number";
}

/** A condition: `sql`, a value of that column, is not the empty one of its type. */
export function isFilled(sql: string, column: ColumnSpec): string {
  const family = familyOf(column);
  return family === "text" ? `${sql} <> ''` : family === "number" ? `${sql} <> 0` : `${sql} IS NOT NULL`;
}

/** `sql`, a value of `from` that has passed `findLoss`, as `to` will hold it. */
export function converted(sql: string, from: ColumnSpec, to: ColumnSpec): string {
  const [was, is] = [familyOf(from), familyOf(to)];
  let value = sql;
  // Between numbers, dates and times only empty values pass.
  if (was !== is && is !== "text") value = was === "text" ? `nullif(${sql}, '')` : "NULL";
  if (was === "text" && is === "number") {
    value = `CAST(${value} AS DECIMAL(30,9))`;
    if (to.type.includes("int")) value = `CAST(${value} AS INTEGER)`;
  }
  return to.notNull && (!from.notNull || value !== sql) ? `coalesce(${value}, 0)` : value;
}
