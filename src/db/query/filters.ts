import { DataError, PermissionError } from "../../errors.js";
import type { Column } from "../../meta/column.js";
import type { Value } from "../../meta/field-types.js";
import type { Meta } from "../../meta/meta.js";
import { cstr, isRecord, show } from "../../utils/text.js";
import { MAX_PARAMETERS, quote } from "../connection/driver.js";
import { OPERATORS } from "./operators.js";

/** `{ age: 30, city: ["like", "P%"] }`, or a list of `[field, operator, value]` and `[doctype, field, operator, value]`. */
export type Filters = Readonly<Record<string, unknown>> | readonly unknown[];

/** What a user's permissions leave of a DocType. */
export interface Restriction {
  readable(meta: Meta, column: Column): boolean;
  /** If set, only this user's documents. */
  readonly owner?: string;
  /** For a list of child rows: only rows of this DocType's documents, to which `owner` then applies. */
  readonly parent?: Meta;
}

const MAX_FILTERS = 200;

interface Filter {
  readonly doctype?: unknown;
  readonly field: unknown;
  readonly operator: unknown;
  readonly value: unknown;
}

/** The WHERE clause, with a leading space, for all of `filters` and any of `orFilters`; "" if there is none. */
export function whereClause(
  meta: Meta,
  filters: unknown,
  orFilters?: unknown,
  restriction?: Restriction,
): { sql: string; values: Value[] } {
  const values: Value[] = [];
  const joined = new Set<Meta>();
  const bind = (value: Value): string => {
    if (values.push(value) > MAX_PARAMETERS) throw new DataError(`Filters may hold up to ${MAX_PARAMETERS} values.`);
    return "?";
  };
  const test = (filter: Filter): string => {
    const source = sourceOf(meta, filter);
    const column = source.column(cstr(filter.field));
    if (restriction && !restriction.readable(source, column)) refuseField(source, column);
    if (filter.value === undefined || (Array.isArray(filter.value) && filter.value.includes(undefined))) {
      throw new DataError(`The filter on ${source.name}.${column.name} is undefined. Pass null to match empty fields.`);
    }
    const operator = OPERATORS.get(cstr(filter.operator).toLowerCase());
    if (!operator)
      throw new DataError(
        `${show(filter.operator)} is no filter operator. Use one of: ${[...OPERATORS.keys()].join(", ")}.`,
      );
    if (source !== meta) joined.add(source);
    return operator({ column, sql: `${quote(source.table)}.${quote(column.name)}`, bind }, filter.value);
  };

  const tests = listFilters(filters).map(test);
  const alternatives = listFilters(orFilters).map(test);
  if (alternatives.length > 0) tests.push(`(${alternatives.join(" OR ")})`);
  const table = quote(meta.table);
  const { owner, parent } = restriction ?? {};
  if (parent) tests.push(`parenttype = ${bind(parent.name)}`);
  if (owner !== undefined) {
    const ofParent = parent?.hasTable
      ? `parent IN (SELECT name FROM ${quote(parent.table)} WHERE owner = ?)`
      : undefined;
    tests.push(ofParent ?? `${table}.owner = ?`);
    bind(owner);
  }
  if (tests.length === 0) return { sql: "", values };
  if (joined.size === 0) return { sql: ` WHERE ${tests.join(" AND ")}`, values };

  // Joined as in Frappe, so that filters on one child DocType speak of one row; inside IN, so that no parent repeats.
  const joins = [...joined]
    .map(({ table: name }) => quote(name))
    .map((child) => ` LEFT JOIN ${child} ON ${child}.parent = ${table}.name AND ${child}.parenttype = ?`);
  const sql = ` WHERE name IN (SELECT ${table}.name FROM ${table}${joins.join("")} WHERE ${tests.join(" AND ")})`;
  return { sql, values: [...joins.map(() => meta.name), ...values] };
}

export function refuseField(meta: Meta, column: Column): never {
  throw new PermissionError(`No permission to read the field ${column.name} of ${meta.name}.`);
}

function sourceOf(meta: Meta, { doctype, field }: Filter): Meta {
  const children = meta.children.filter((child) => child.hasTable);
  if (doctype === undefined) return [meta, ...children].find((source) => source.findColumn(cstr(field))) ?? meta;
  const source = [meta, ...children].find(({ name }) => name === doctype);
  if (!source)
    throw new DataError(`A filter names ${show(doctype)}, which is neither ${meta.name} nor one of its child tables.`);
  return source;
}

function listFilters(filters: unknown): Filter[] {
  if (filters === undefined || filters === null) return [];
  const isList = Array.isArray(filters) && typeof filters[0] !== "string";
  const given: unknown[] = isList ? filters : [filters];
  const all = given.length > MAX_FILTERS ? given : given.flatMap(readFilter);
  if (all.length > MAX_FILTERS) throw new DataError(`A query takes up to ${MAX_FILTERS} filters.`);
  return all as Filter[];
}

function readFilter(filter: unknown): Filter[] {
  // Only a plain object: a Map or a promise has no entries, and would match everything.
  if (isRecord(filter) && [Object.prototype, null].includes(Object.getPrototypeOf(filter))) {
    return Object.entries(filter).map(([field, value]) => {
      if (!Array.isArray(value)) return { field, operator: "=", value };
      if (value.length === 2) return { field, operator: value[0], value: value[1] };
      throw new DataError(`The filter on ${field} must be a value or [operator, value], not ${show(value)}.`);
    });
  }
  if (Array.isArray(filter) && typeof filter[0] === "string" && typeof filter[1] === "string") {
    if (filter.length === 3) return [{ field: filter[0], operator: filter[1], value: filter[2] }];
    // Frappe's list view adds a fifth item, which says nothing about the query.
    if (filter.length === 4 || filter.length === 5)
      return [{ doctype: filter[0], field: filter[1], operator: filter[2], value: filter[3] }];
  }
  throw new DataError(
    `${show(filter)} is no filter. Use { field: value } or [field, operator, value]; filters do not nest.`,
  );
}
