import { DataError } from "../../errors.js";
import { isPlain, refusePromise } from "../../utils/options.js";
import { show, suggest } from "../../utils/text.js";
import { type Parameter, placeholders } from "../connection/driver.js";
import type { Database } from "../database.js";
import { codeOf } from "./kinds.js";

const PYTHON_PLACEHOLDER = /%%|%s\b|%\((\w+)\)s/g;
/** Neither database takes `IN ()` as the other does. */
const NO_VALUES = "(SELECT NULL FROM (SELECT 1) AS no_values WHERE 0)";

/** Turns `?`, or Python's `%s` and `%(name)s`, into placeholders of the driver. A list becomes one for each item. */
export function bindValues(db: Database, sql: string, given: unknown): [sql: string, values: Parameter[]] {
  if (given === undefined || (Array.isArray(given) && given.length === 0)) return [sql, []];
  const code = codeOf(sql, db.dialect.backslashEscapes);
  const isPython = !code.includes("?");
  const found = [...code.matchAll(isPython ? PYTHON_PLACEHOLDER : /\?/g)].filter(([text]) => text !== "%%");
  const isNamed = isPlain(given) && isPython && found.every(([, name]) => name);
  const list = isNamed || (given === null && found.length === 0) ? [] : isList(given) ? [...given] : [given];
  if (isPython && !isNamed && (found.length !== list.length || found.some(([, name]) => name))) {
    const advice = "Give a list for %s and an object for %(name)s, and put no quotes around either.";
    if (found.length > 0 || (list.length > 0 && /%(s|\()/.test(sql)))
      throw new DataError(`The statement has ${found.length} placeholders for ${list.length} values. ${advice}`);
  }
  // Any other mismatch is the database's to report.
  if (!isNamed && found.length !== list.length) return [sql, list.map((value, n) => bind(db, value, `Value ${n + 1}`))];

  const plain = (from: number, to?: number): string =>
    isPython ? sql.slice(from, to).replaceAll("%%", "%") : sql.slice(from, to);
  const values: Parameter[] = [];
  let [text, end] = ["", 0];
  for (const [n, { 0: placeholder, 1: name, index }] of found.entries()) {
    const value = name ? valueNamed(given as Record<string, unknown>, name) : list[n];
    const items = isList(value) ? [...value] : [value];
    for (const item of items) values.push(bind(db, item, `Value ${name ? show(name) : n + 1}`));
    text += plain(end, index);
    end = index + placeholder.length;
    if (!isList(value)) text += "?";
    else {
      const tuple = items.length > 0 ? placeholders(items.length) : NO_VALUES;
      const isEnclosed = text.trimEnd().endsWith("(") && code.slice(end).trimStart().startsWith(")");
      text += isEnclosed ? tuple.slice(1, -1) : tuple;
    }
  }
  return [text + plain(end), values];
}

/** `frappe.db.escape`: a value as an SQL literal. With `percent`, "%" is doubled, for a statement that has `%s`. */
export function escape(db: Database, value: unknown, percent = false): string {
  const bound = bind(db, value ?? null, "The value");
  if (bound instanceof Uint8Array) return `X'${Buffer.from(bound).toString("hex")}'`;
  if (typeof bound !== "string") return bound === null ? "NULL" : String(bound);
  const literal = db.dialect.literal(bound);
  return percent ? literal.replaceAll("%", "%%") : literal;
}

function isList(value: unknown): value is Iterable<unknown> {
  return Array.isArray(value) || value instanceof Set;
}

function valueNamed(values: Record<string, unknown>, name: string): unknown {
  if (Object.hasOwn(values, name)) return values[name];
  throw new DataError(`The statement has %(${name})s, and no value of that name.${suggest(name, Object.keys(values))}`);
}

function bind(db: Database, value: unknown, subject: string): Parameter {
  if (value === null || typeof value === "string" || typeof value === "bigint" || value instanceof Uint8Array)
    return value;
  if (typeof value === "boolean") return db.dialect.integer(Number(value));
  if (typeof value === "number" && Number.isFinite(value))
    return Number.isSafeInteger(value) ? db.dialect.integer(value) : value;
  const datetime = value instanceof Date && db.host.clock.parse(value);
  if (datetime) return datetime;
  refusePromise("A statement", value);
  throw new DataError(`${subject} of the statement is ${show(value)}. It must be a text, number, date or null.`);
}
