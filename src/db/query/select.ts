import { DataError } from "../../errors.js";
import type { Value } from "../../meta/field-types.js";
import type { Meta } from "../../meta/meta.js";
import { parseNumber } from "../../utils/numbers.js";
import { cstr, isBlank, show } from "../../utils/text.js";
import { type Lock, MAX_PARAMETERS, type Result, type Row } from "../connection/driver.js";
import type { Database } from "../database.js";
import { whereClause } from "./filters.js";
import { type Bind, permitted, type Restriction, Sources } from "./sources.js";
import { identityOf, listTerms, parseTerm, selectedTerms, type Term } from "./terms.js";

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
  /** Refuse, before they reach memory, rows that would take more than this as JSON. */
  readonly maxBytes?: number;
}

const ORDERED = /^(.+?)(?: (asc|desc))?$/i;
const DISTINCT = /^distinct /i;

/** The rows of a list query. Nothing that the caller wrote reaches the SQL: it only chooses among Meta's columns. */
export async function selectRows(
  db: Database,
  meta: Meta,
  selection: Selection,
  restriction?: Restriction,
): Promise<Row[]> {
  const { keys, rows } = await selectLists(db, meta, selection, restriction);
  return rows.map((values) => Object.fromEntries(keys.map((key, n) => [key, values[n] ?? null])));
}

/** As `selectRows`, with each row as a list. */
export async function selectLists(
  db: Database,
  meta: Meta,
  selection: Selection,
  restriction?: Restriction,
): Promise<{ keys: string[]; rows: Value[][] }> {
  if (!meta.hasTable) throw new DataError(`${meta.name} is a Single and has no list. Use frappe.get_single.`);
  const sources = new Sources(db, meta, restriction);
  const texts = listTerms(selection.fields, "fields");
  const isDistinct = Boolean(selection.distinct) || DISTINCT.test(texts[0] ?? "");
  const fields = readableTerms(
    sources,
    texts.map((text) => text.replace(DISTINCT, "")),
  );
  // A column is read once, however many aliases it has.
  const columns = [...new Set(fields.flatMap((term) => (isDistinct ? identityOf(sources, term) : term.sql)))];
  const arrangement = arrange(sources, selection, fields, isDistinct ? columns.length : 0);
  const where = whereClause(sources, selection.filters, selection.or_filters);
  const [start, limit] = [count(selection.start, "start"), count(selection.limit, "limit")];

  const values: Value[] = [];
  const bind: Bind = (value) => {
    if (values.push(value) > MAX_PARAMETERS) throw new DataError(`Filters may hold up to ${MAX_PARAMETERS} values.`);
    return "?";
  };
  const select =
    `SELECT ${isDistinct ? "DISTINCT " : ""}${columns.map((sql, n) => `${sql} AS _${n}`).join(", ")}` +
    ` FROM ${await sources.from(bind)}${where(bind)}${arrangement}` +
    (start || limit ? ` LIMIT ${limit || Number.MAX_SAFE_INTEGER} OFFSET ${start}` : "");
  const run = (sql: string): Promise<Result> =>
    staysPrepared(sql, values) ? db.query(sql, values) : db.queryOnce(sql, values);
  const aliases = fields.map((term) => `_${columns.indexOf(term.sql)}`);

  const { maxBytes } = selection;
  if (maxBytes && (limit || Infinity) * greatestSize(fields) > maxBytes) {
    const [row] = (await run(`SELECT sum(${sizeOf(fields, aliases)}) AS size FROM (${select}) AS page`)).rows;
    if (Number(row?.size) > maxBytes)
      throw new DataError(`The answer would be larger than ${maxBytes / 2 ** 20} MB. Ask for fewer fields or rows.`);
  }
  const { rows } = await run(select + (selection.lock ? db.dialect.lock[selection.lock] : ""));
  return {
    keys: fields.map((term) => term.key),
    rows: rows.map((row) => fields.map((term, n) => term.read(row[aliases[n] as string] ?? null))),
  };
}

/**
 * A query with few values mostly recurs, and so is worth preparing. And only the server's own parser
 * tells a placeholder from a "?" in a text of an app's condition.
 */
function staysPrepared(sql: string, values: readonly Value[]): boolean {
  return values.length <= 50 || sql.split("?").length - 1 > values.length;
}

/** As in Frappe, a field that the user may not read is left out, not refused: unless nothing would be left. */
function readableTerms(sources: Sources, texts: readonly string[]): Term[] {
  const asked = selectedTerms(sources, texts.length > 0 ? texts : ["name"]);
  const kept = asked.filter((term) => term.isReadable || term.isAggregate);
  return (kept.length > 0 ? kept : asked).map(permitted);
}

/** The GROUP BY and ORDER BY clauses. */
function arrange(sources: Sources, selection: Selection, fields: readonly Term[], distinctColumns: number): string {
  const resolve = (text: string): Term =>
    permitted(fields.find((term) => term.key === text) ?? parseTerm(sources, text));
  const groups = listTerms(selection.group_by, "group_by").map(resolve);
  if (groups.some((term) => term.isAggregate)) throw new DataError("group_by takes fields, not aggregates.");
  const isSummed = groups.length > 0 || fields.some((term) => term.isAggregate);

  const order = listTerms(selection.order_by, "order_by").map((text) => {
    const [, name = "", direction = "asc"] = ORDERED.exec(text) ?? [];
    const term = resolve(name);
    if (term.isAggregate && !isSummed) throw new DataError(`order_by ${show(name)} needs a group_by.`);
    return `${term.sql} ${direction.toUpperCase()}`;
  });
  // Rows that the order leaves level must still come in one order, or pages would overlap.
  const identity = groups.flatMap((term) => identityOf(sources, term));
  // By alias: given the expressions again, MariaDB would drop their collation from the DISTINCT.
  const aliases = Array.from({ length: distinctColumns }, (_, n) => `_${n}`);
  order.push(...(isSummed ? identity : distinctColumns > 0 ? aliases : tieBreak(sources, order)));
  const clause = (words: string, items: readonly string[]): string =>
    items.length > 0 ? ` ${words} ${[...new Set(items)].join(", ")}` : "";
  return clause("GROUP BY", identity) + clause("ORDER BY", order);
}

function tieBreak(sources: Sources, order: readonly string[]): string[] {
  const { meta, main, joined } = sources;
  const own = (fieldname: string): string => sources.field(main, fieldname).sql;
  const ofRows = [...joined].flatMap(({ tables, alias }) => (tables ? [`${alias}.idx`, `${alias}.name`] : []));
  if (order.length > 0) return [`${own("name")} ${order.at(-1)?.endsWith("DESC") ? "DESC" : "ASC"}`, ...ofRows];

  const [fieldname = "", direction = meta.sort_order ?? "desc"] = cstr(meta.sort_field).split(/[\s,]+/);
  const sorted = meta.findColumn(fieldname) && sources.field(main, fieldname).isReadable ? fieldname : "modified";
  // One direction for both, which lets an index give the order.
  const sign = /^asc$/i.test(cstr(direction)) ? "ASC" : "DESC";
  const ofParent = meta.istable ? [own("parent"), own("idx")] : [];
  return [`${own(sorted)} ${sign}`, ...ofParent, `${own("name")} ${sign}`, ...ofRows];
}

/** The key of a field in JSON, with its quotes and commas. */
const overhead = (term: Term): number => term.key.length + 6;

/** The most bytes that one row can take. */
function greatestSize(fields: readonly Term[]): number {
  const bytes = ({ column: { type, sqlType } }: Term): number =>
    type.kind === "text" ? 4 * Number(/^varchar\((\d+)/.exec(sqlType)?.[1] ?? Infinity) : 32;
  return fields.reduce((sum, term) => sum + overhead(term) + bytes(term), 0);
}

/** SQL for the bytes that one row takes. */
function sizeOf(fields: readonly Term[], aliases: readonly string[]): string {
  const parts = [...new Set(aliases)].map(
    (alias) => `${aliases.filter((other) => other === alias).length} * coalesce(octet_length(${alias}), 4)`,
  );
  return sum([String(fields.reduce((total, term) => total + overhead(term), 0)), ...parts]);
}

/** In halves: SQLite takes no expression that is a thousand deep. */
function sum(parts: readonly string[]): string {
  const half = parts.length >> 1;
  return half === 0 ? parts.join("") : `(${sum(parts.slice(0, half))} + ${sum(parts.slice(half))})`;
}

function count(value: unknown, option: string): number {
  const number = isBlank(value) ? 0 : (parseNumber(value) ?? -1);
  if (!Number.isSafeInteger(number) || number < 0)
    throw new DataError(`${option} must be a whole number, not ${show(value)}.`);
  return number;
}
