import { type Filters, whereClause } from "../../db/query/filters.js";
import { quote } from "../../db/connection/driver.js";
import { loadColumns } from "../../db/storage/rows.js";
import { selectRows } from "../../db/query/select.js";
import { DataError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import { listRestriction } from "../../permissions/check.js";
import type { Runtime } from "../../site/runtime.js";
import { toList } from "../../utils/lists.js";
import { checkOptions } from "../../utils/options.js";
import { nameKey } from "../../utils/text.js";
import { loadValues, singleValues } from "./load.js";
import type { Values } from "../types.js";
import { countVirtual, listVirtual } from "./virtual.js";

/** The options of `get_all` and `get_list`. */
export interface ListOptions {
  /** Fieldnames, `"*"`, `"city as town"`, or `count`, `sum`, `avg`, `min` or `max` of a field. Default `["name"]`. */
  fields?: string | readonly string[];
  /** All must hold. */
  filters?: Filters;
  /** One must hold. */
  or_filters?: Filters;
  /** As in `"age desc, name"`. Default: the DocType's `sort_field`, else `modified desc`. */
  order_by?: string;
  group_by?: string;
  distinct?: boolean;
  /** Rows to pass over. */
  start?: number;
  /** Most rows to return. Default, and 0: all. */
  limit?: number;
  /** Frappe's other name for `start`. */
  limit_start?: number;
  /** Frappe's other name for `limit`. */
  limit_page_length?: number;
  /** Frappe's other name for `limit`. */
  page_length?: number;
  /** Return this field's values instead of rows. */
  pluck?: string;
  /** Return each row as a list. */
  as_list?: boolean;
  ignore_permissions?: boolean;
  /** For a child DocType: the DocType whose permissions apply. */
  parent_doctype?: string;
}

export interface GetValueOptions {
  /** Return an object instead of a value or a list. */
  as_dict?: boolean;
  /** Which document wins if several match. */
  order_by?: string;
  /** Lock the document until the transaction ends. */
  for_update?: boolean;
}

const LIST_OPTIONS: readonly (keyof ListOptions)[] = [
  ...([
    "fields",
    "filters",
    "or_filters",
    "order_by",
    "group_by",
    "distinct",
    "pluck",
    "as_list",
    "parent_doctype",
  ] as const),
  ...(["start", "limit", "limit_start", "limit_page_length", "page_length", "ignore_permissions"] as const),
];

export async function listDocs(
  runtime: Runtime,
  meta: Meta,
  options: ListOptions,
  checked: boolean,
): Promise<unknown[]> {
  checkOptions(checked ? "get_list" : "get_all", options, LIST_OPTIONS);
  const { pluck, parent_doctype } = options;
  const parent = parent_doctype ? runtime.catalog.get(parent_doctype) : undefined;
  const restriction = checked && !options.ignore_permissions ? await listRestriction(runtime, meta, parent) : undefined;
  const selection = {
    ...options,
    fields: pluck && !options.fields ? [pluck] : options.fields,
    start: options.start ?? options.limit_start,
    limit: options.limit ?? options.limit_page_length ?? options.page_length,
  };
  let rows: Values[];
  if (meta.is_virtual) {
    rows = await listVirtual(runtime, meta, { ...selection, page_length: selection.limit });
    const hidden = meta.ownColumns.filter(
      (column) => meta.passwords.includes(column) || restriction?.readable(meta, column) === false,
    );
    const visible = (row: Values): Values =>
      Object.fromEntries(Object.entries(row).filter(([key]) => !hidden.some(({ name }) => name === key)));
    rows = rows
      .filter((row) => restriction?.owner === undefined || nameKey(row.owner) === nameKey(restriction.owner))
      .map(visible);
  } else {
    rows = await selectRows(runtime.db, meta, selection, restriction);
  }
  if (pluck && options.fields && rows[0] && !(pluck in rows[0]))
    throw new DataError(`pluck names "${pluck}", which is not among the fields.`);
  if (pluck) return rows.map((row) => (options.fields || meta.is_virtual ? row[pluck] : Object.values(row)[0]));
  return options.as_list ? rows.map((row) => Object.values(row)) : rows;
}

export async function countDocs(runtime: Runtime, meta: Meta, filters: unknown): Promise<number> {
  if (meta.is_virtual) return countVirtual(runtime, meta, filters);
  if (meta.issingle) throw new DataError(`${meta.name} is a Single and has no documents to count.`);
  const where = whereClause(meta, filters);
  return Number(
    (await runtime.db.queryOnce(`SELECT count(*) AS total FROM ${quote(meta.table)}${where.sql}`, where.values)).rows[0]
      ?.total,
  );
}

/** `frappe.db.get_value`. */
export async function getValue(
  runtime: Runtime,
  meta: Meta,
  which: unknown,
  fields: string | readonly string[],
  options: GetValueOptions,
): Promise<unknown> {
  checkOptions("get_value", options, ["as_dict", "order_by", "for_update"]);
  const row = await firstRow(runtime, meta, which, toList(fields), options);
  return row ? shapeValues(row, fields, options.as_dict) : null;
}

/** One value for one fieldname, a list for a list, an object for "*" or with `asDict`. */
export function shapeValues(row: Values, fields: string | readonly string[], asDict?: boolean): unknown {
  if (asDict || fields === "*") return row;
  if (typeof fields === "string") return Object.values(row)[0];
  return fields.every((field) => field in row) ? fields.map((field) => row[field]) : Object.values(row);
}

/** Some fields of a document's values, refusing those that the DocType lacks. */
export function pick(meta: Meta, values: Values, fields: readonly string[]): Values {
  const names = fields.includes("*") ? meta.columns.map((column) => column.name) : fields;
  return Object.fromEntries(names.map((name) => [name, values[meta.column(name).name] ?? null]));
}

async function firstRow(
  runtime: Runtime,
  meta: Meta,
  which: unknown,
  fields: readonly string[],
  options: GetValueOptions,
): Promise<Values | undefined> {
  const lock = options.for_update ? "update" : undefined;
  if (!meta.hasTable) {
    const values = await (meta.is_virtual ? loadValues(runtime, meta, which) : singleValues(runtime, meta, lock));
    return values && pick(meta, values, fields);
  }
  if (which === null) return undefined;
  if (typeof which === "object")
    return (
      await selectRows(runtime.db, meta, { fields, filters: which, order_by: options.order_by, limit: 1, lock })
    )[0];
  const columns = fields.flatMap((field) => meta.findColumn(field) ?? []);
  if (columns.length === fields.length && columns.length > 0)
    return (await loadColumns(runtime.db, meta, columns, [which], lock))[0];
  return (await selectRows(runtime.db, meta, { fields, filters: [["name", "=", which]], lock }))[0];
}
