import { DataError } from "../../errors.js";
import { isPlain, refusePromise } from "../../utils/options.js";
import { show, suggest } from "../../utils/text.js";
import { OPERATORS } from "./operators.js";
import { type Bind, type Field, permitted, type Sources, splitPath } from "./sources.js";

/** `{ age: 30, city: ["like", "P%"] }`, or a list of `[field, operator, value]` and `[doctype, field, operator, value]`. */
export type Filters = Readonly<Record<string, unknown>> | readonly unknown[];

export interface Filter {
  readonly doctype?: string;
  readonly field: string;
  readonly operator: string;
  readonly value: unknown;
}

const MAX_FILTERS = 200;

/**
 * Finds the fields of all of `filters` and any of `orFilters`, which may join further tables.
 * The result writes the WHERE clause, with a leading space; "" if there is none.
 */
export function whereClause(sources: Sources, filters: unknown, orFilters: unknown): (bind: Bind) => string {
  const resolve = (filter: Filter): [Field, Filter] => [permitted(fieldOf(sources, filter)), filter];
  const [all, any] = [listFilters(filters).map(resolve), listFilters(orFilters).map(resolve)];
  const used = new Set([...all, ...any].map(([{ source }]) => source));
  for (const source of used) if (source.link) sources.joined.add(source);
  const rows = [...used].filter((source) => source.tables && !sources.joined.has(source));

  return (bind) => {
    const joins = rows.map((source) => sources.joinRows(source, bind)).join("");
    const tests = all.map((each) => test(sources, ...each, bind));
    if (any.length > 0) tests.push(`(${any.map((each) => test(sources, ...each, bind)).join(" OR ")})`);
    const where = tests.length > 0 ? ` WHERE ${tests.join(" AND ")}` : "";
    const table = sources.main.alias;
    // Joined as in Frappe, so that filters on one child DocType speak of one row; inside IN, so that no parent repeats.
    return joins ? ` WHERE ${table}.name IN (SELECT ${table}.name FROM ${table}${joins}${where})` : where;
  };
}

function test({ db }: Sources, { source, column, sql }: Field, { operator, value }: Filter, bind: Bind): string {
  const subject = `The filter on ${source.meta.name}.${column.name}`;
  if (value === undefined || (Array.isArray(value) && value.includes(undefined)))
    throw new DataError(`${subject} is undefined. Pass null to match empty fields.`);
  refusePromise(subject, value);
  const write = OPERATORS.get(operator.toLowerCase());
  if (write) return write({ db, meta: source.meta, column, sql, bind }, value);
  const advice = suggest(operator, OPERATORS.keys()) || ` Use one of: ${[...OPERATORS.keys()].join(", ")}.`;
  throw new DataError(`${show(operator)} is no filter operator.${advice}`);
}

function fieldOf(sources: Sources, { doctype, field }: Filter): Field {
  const { prefix, fieldname = field } = splitPath(field);
  if (prefix) return sources.field(sources.through(prefix), fieldname);
  const { meta } = sources;
  const holder = meta.findColumn(fieldname)
    ? meta
    : meta.children.find((child) => child.hasTable && child.findColumn(fieldname));
  return sources.field(sources.named(doctype ?? (holder ?? meta).name), fieldname);
}

/** Filters in any of their forms, as one list. */
export function listFilters(filters: unknown): Filter[] {
  if (filters === undefined || filters === null) return [];
  const isList = Array.isArray(filters) && typeof filters[0] !== "string";
  const given: unknown[] = isList ? filters : [filters];
  const all = given.length > MAX_FILTERS ? given : given.flatMap(readFilter);
  if (all.length > MAX_FILTERS) throw new DataError(`A query takes up to ${MAX_FILTERS} filters.`);
  return all as Filter[];
}

function readFilter(filter: unknown): Filter[] {
  refusePromise("A filter", filter);
  // Only a plain object: a Map has no entries, and would match everything.
  if (isPlain(filter)) {
    return Object.entries(filter).map(([field, value]) => {
      if (!Array.isArray(value)) return { field, operator: "=", value };
      if (value.length === 2 && typeof value[0] === "string") return { field, operator: value[0], value: value[1] };
      throw new DataError(`The filter on ${show(field)} must be a value or [operator, value], not ${show(value)}.`);
    });
  }
  if (Array.isArray(filter) && typeof filter[0] === "string" && typeof filter[1] === "string") {
    if (filter.length === 3) return [{ field: filter[0], operator: filter[1], value: filter[2] }];
    // Frappe's list view adds a fifth item, which says nothing about the query.
    if ((filter.length === 4 || filter.length === 5) && typeof filter[2] === "string")
      return [{ doctype: filter[0], field: filter[1], operator: filter[2], value: filter[3] }];
  }
  throw new DataError(
    `${show(filter)} is no filter. Use { field: value } or [field, operator, value]; filters do not nest.`,
  );
}
