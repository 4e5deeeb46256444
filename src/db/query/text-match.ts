import type { Value } from "../../meta/field-types.js";
import { quote } from "../connection/driver.js";
import { keyColumn, uniqueKey } from "../storage/keys.js";
import type { Operand } from "./operators.js";

// Where the two databases would compare text differently. MariaDB gives every character beyond U+FFFF, such as an emoji,
// the weight of U+FFFD. SQLite knows the letter case of ASCII alone. Other values keep the plain test, and its index.

const hasWide = (value: Value): boolean => typeof value === "string" && /[\u{10000}-\u{10ffff}\ufffd]/u.test(value);
const hasCase = (value: Value): boolean => typeof value === "string" && /(?![a-zA-Z])\p{Cased}/u.test(value);

/** The field in the form in which it is compared with that value. */
export function comparable({ db, sql }: Operand, value: Value): string {
  return hasWide(value) ? db.dialect.exact(sql) : sql;
}

/** Tests of which one holds if the field has one of these values. */
export function isAmong(field: Operand, values: readonly Value[]): string[] {
  const { db, meta, column, sql, bind } = field;
  const { exact, folded } = db.dialect;
  const test = (subject: string, list: readonly Value[], write = bind): string =>
    list.length === 1 ? `${subject} = ${list.map(write)}` : `${subject} IN (${list.map(write).join(", ")})`;
  const [wide, plain] = [values.filter(hasWide), values.filter((value) => !hasWide(value))];
  const tests = plain.length > 0 ? [test(sql, plain)] : [];
  if (wide.length > 0) tests.push(`(${test(sql, wide)} AND ${test(exact(sql), wide)})`);

  const isKeyed = meta.keyed.includes(column);
  const cased = folded(sql) !== sql && (isKeyed || isFreeText(field)) ? values.filter(hasCase) : [];
  if (cased.length === 0) return tests;
  // The key's index finds the candidates.
  const key = sql.slice(0, -quote(column.name).length) + quote(keyColumn(column));
  const narrowed = isKeyed ? `${test(key, cased.map(uniqueKey))} AND ` : "";
  const lower = (text: string): string => `lower(${folded(text)})`;
  return [...tests, `(${narrowed}${test(lower(sql), cased, (value) => lower(bind(value)))})`];
}

export function isLike(field: Operand, pattern: string): string {
  const fold = hasCase(pattern) ? field.db.dialect.folded : String;
  // Only % and _ are special, as in Frappe: naming an escape character takes that role from the backslash.
  return `${fold(comparable(field, pattern))} LIKE ${fold(field.bind(pattern.replaceAll("!", "!!")))} ESCAPE '!'`;
}

/** Names, and fields with an index, compare as that index does. */
function isFreeText({ meta, column }: Operand): boolean {
  const { unique, search_index } = column.field;
  return meta.ownColumns.includes(column) && !meta.links.includes(column) && !unique && !search_index;
}
