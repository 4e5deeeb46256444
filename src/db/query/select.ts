import { DataError } from "../../errors.js";
import type { Column } from "../../meta/column.js";
import type { Value } from "../../meta/field-types.js";
import type { Meta } from "../../meta/meta.js";
import { parseNumber, rounded } from "../../utils/numbers.js";
import { cstr, isBlank, show } from "../../utils/text.js";
import type { Database } from "../database.js";
import { type Lock, quote, type Row } from "../connection/driver.js";
import { refuseField, type Restriction, whereClause } from "./filters.js";

export interface Selection {
  readonly fields?: unknown;
  readonly filters?: unknown;
  readonly or_filters?: unknown;
  readonly order_by?: unknown;
  readonly group_by?: unknown;
  readonly distinct?: unknown;
  readonly start?: unknown;
  readonly limit?: unknown;
  readonly lock?: Lock;
}

/** A field or an aggregate of one. */
interface Term {
  readonly sql: string;
  readonly column: Column;
  readonly isAggregate: boolean;
  readonly key: string;
  read(value: Value): Value;
}

const MAX_TERMS = 1000;
const MAX_TERM_LENGTH = 300;
const FIELD = /^(?:`?tab([^`.]+)`?\.)?`?([\p{L}\p{N}_]+|\*)`?$/u;
const AGGREGATE = /^(count|sum|avg|min|max) ?\( ?(distinct )?(.+?) ?\)$/i;
const ALIASED = /^(.+) as [`'"]?((?!__proto__)[\p{L}\p{N}_]+)[`'"]?$/iu;
const ORDERED = /^(.+?)(?: (asc|desc))?$/i;

/** The rows of a list query. Nothing that the caller wrote reaches the SQL: it only chooses among Meta's columns. */
export async function selectRows(
  db: Database,
  meta: Meta,
  selection: Selection,
  restriction?: Restriction,
): Promise<Row[]> {
  if (!meta.hasTable) throw new DataError(`${meta.name} is a Single and has no list. Use frappe.get_single.`);
  const readable = (term: Term): boolean => restriction?.readable(meta, term.column) ?? true;
  const permitted = (term: Term): Term => (readable(term) ? term : refuseField(meta, term.column));

  // As in Frappe, a field that the user may not read is left out, not refused.
  const asked = listTerms(selection.fields, "fields").flatMap((text) => selectTerms(meta, text));
  const fields = asked.filter((term) => (term.isAggregate ? permitted(term) : readable(term)));
  if (fields.length === 0) fields.push(asked[0] ? permitted(asked[0]) : parseTerm(meta, "name"));
  const resolve = (text: string): Term => permitted(fields.find((term) => term.key === text) ?? parseTerm(meta, text));

  const groups = listTerms(selection.group_by, "group_by").map(resolve);
  if (groups.some((term) => term.isAggregate)) throw new DataError("group_by takes fields, not aggregates.");
  const order = listTerms(selection.order_by, "order_by").map((text) => {
    const [, term = "", direction = "asc"] = ORDERED.exec(text) ?? [];
    return `${resolve(term).sql} ${direction.toUpperCase()}`;
  });
  // Rows that the order leaves level must still come in one order, or pages would overlap.
  if (groups.length > 0 || selection.distinct)
    order.push(...(groups.length > 0 ? groups : fields).map((term) => term.sql));
  else if (!fields.some((term) => term.isAggregate)) order.push(...tieBreak(meta, order, restriction));

  const where = whereClause(meta, selection.filters, selection.or_filters, restriction);
  const [start, limit] = [count(selection.start, "start"), count(selection.limit, "limit")];
  const sql =
    `SELECT ${selection.distinct ? "DISTINCT " : ""}${fields.map((term, n) => `${term.sql} AS _${n}`).join(", ")}` +
    ` FROM ${quote(meta.table)}${where.sql}` +
    (groups.length > 0 ? ` GROUP BY ${groups.map((term) => term.sql).join(", ")}` : "") +
    (order.length > 0 ? ` ORDER BY ${order.join(", ")}` : "") +
    (start || limit ? ` LIMIT ${limit || Number.MAX_SAFE_INTEGER} OFFSET ${start}` : "") +
    (selection.lock ? db.dialect.lock[selection.lock] : "");
  const { rows } = await db.queryOnce(sql, where.values);
  return rows.map((row) => Object.fromEntries(fields.map((term, n) => [term.key, term.read(row[`_${n}`] ?? null)])));
}

function tieBreak(meta: Meta, order: readonly string[], restriction?: Restriction): string[] {
  if (order.length > 0) return [order.at(-1)?.endsWith("DESC") ? "name DESC" : "name"];
  const [fieldname = "", direction = meta.sort_order ?? "desc"] = cstr(meta.sort_field).split(/[\s,]+/);
  const column = meta.findColumn(fieldname);
  const sorted = column && (restriction?.readable(meta, column) ?? true) ? column.name : "modified";
  const sign = /^asc$/i.test(cstr(direction)) ? "ASC" : "DESC";
  return [`${quote(sorted)} ${sign}`, ...(meta.istable ? ["parent", "idx"] : []), `name ${sign}`];
}

function listTerms(given: unknown, option: string): string[] {
  if (isBlank(given)) return [];
  const terms = typeof given === "string" ? given.split(",") : given;
  if (
    !Array.isArray(terms) ||
    terms.length > MAX_TERMS ||
    !terms.every((term) => typeof term === "string" && term.length <= MAX_TERM_LENGTH)
  ) {
    throw new DataError(`${option} must be a list of up to ${MAX_TERMS} field names, not ${show(given)}.`);
  }
  return terms.map((term: string) => term.trim().replace(/\s+/g, " "));
}

function selectTerms(meta: Meta, text: string): Term[] {
  if (FIELD.exec(text)?.[2] === "*") {
    return meta.columns
      .filter((column) => !meta.passwords.includes(column))
      .map((column) => parseTerm(meta, column.name));
  }
  const [, expression = text, alias] = ALIASED.exec(text) ?? [];
  const term = parseTerm(meta, expression);
  return [alias ? { ...term, key: alias } : term];
}

function parseTerm(meta: Meta, text: string): Term {
  const [, name, distinct, argument = text] = AGGREGATE.exec(text) ?? [];
  const [, doctype = meta.name, fieldname] = FIELD.exec(argument) ?? [];
  if (!fieldname || doctype !== meta.name) {
    throw new DataError(`${show(text)} is neither a field of ${meta.name} nor count, sum, avg, min or max of one.`);
  }
  const aggregate = name?.toLowerCase();
  const column = meta.column(aggregate === "count" && /^[*1]$/.test(fieldname) ? "name" : fieldname);
  const field = `${quote(meta.table)}.${quote(column.name)}`;
  const term = { sql: field, column, isAggregate: false, key: column.name, read: (value: Value) => column.read(value) };
  if (!aggregate) return term;

  if ((aggregate === "sum" || aggregate === "avg") && column.type.kind !== "number") {
    throw new DataError(`${aggregate} needs a number field, and ${meta.name}.${column.name} is none.`);
  }
  // MariaDB would cut the average of integers to four decimals; SQLite adds decimals in binary.
  const sql = `${aggregate}(${distinct ? "DISTINCT " : ""}${field}${aggregate === "avg" ? " * 1e0" : ""})`;
  const read =
    aggregate === "min" || aggregate === "max"
      ? term.read
      : (value: Value) => (value === null ? null : rounded(Number(value), 9));
  return { sql, column, isAggregate: true, key: text, read };
}

function count(value: unknown, option: string): number {
  const number = isBlank(value) ? 0 : (parseNumber(value) ?? -1);
  if (!Number.isSafeInteger(number) || number < 0)
    throw new DataError(`${option} must be a whole number, not ${show(value)}.`);
  return number;
}
