import { currentUser } from "../../context.js";
import { selectLists, selectRows } from "../../db/query/select.js";
import { loadColumns } from "../../db/storage/rows.js";
import { DataError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import { listRestriction } from "../../permissions/lists.js";
import type { Runtime } from "../../site/runtime.js";
import { toList } from "../../utils/lists.js";
import { checkOptions } from "../../utils/options.js";
import type { Values } from "../types.js";
import { loadValues, singleValues } from "./load.js";
import { type GetValueOptions, LIST_OPTIONS, type ListOptions, VALUE_OPTIONS } from "./query-options.js";
import { countVirtual, listPermitted, listVirtual, withoutFields } from "./virtual.js";

/** `get_all`, or if `checked`, `get_list`. An answer that would take more than `maxBytes` as JSON is refused. */
export async function listDocs(
  runtime: Runtime,
  meta: Meta,
  options: ListOptions,
  checked: boolean,
  maxBytes?: number,
): Promise<unknown[]> {
  checkOptions(checked ? "get_list" : "get_all", options, LIST_OPTIONS);
  const { pluck, parent_doctype, as_list } = options;
  const user = options.user || currentUser();
  const parent = parent_doctype ? runtime.catalog.get(parent_doctype) : undefined;
  const isChecked = checked && !options.ignore_permissions;
  const restriction = isChecked ? await listRestriction(runtime, user, meta, parent) : undefined;
  const selection = {
    ...options,
    fields: pluck && !options.fields ? [pluck] : options.fields,
    start: options.start ?? options.limit_start,
    limit: options.limit ?? options.limit_page_length ?? options.page_length,
  };
  let rows: Values[];
  if (meta.is_virtual) {
    rows = await (restriction
      ? listPermitted(runtime, meta, selection, user, restriction)
      : listVirtual(runtime, meta, selection));
    rows = withoutFields(rows, new Set(meta.passwords.map(({ name }) => name)));
  } else if (pluck ? !options.fields : as_list) {
    const lists = (await selectLists(runtime.db, meta, { ...selection, maxBytes }, restriction)).rows;
    return pluck ? lists.map(([value]) => value) : lists;
  } else {
    rows = await selectRows(runtime.db, meta, { ...selection, maxBytes }, restriction);
  }
  if (pluck && options.fields && rows[0] && !(pluck in rows[0]))
    throw new DataError(`pluck names "${pluck}", which is not among the fields.`);
  if (pluck) return rows.map((row) => row[pluck]);
  return as_list ? rows.map((row) => Object.values(row)) : rows;
}

export async function countDocs(runtime: Runtime, meta: Meta, filters: unknown): Promise<number> {
  if (meta.is_virtual) return countVirtual(runtime, meta, filters);
  if (meta.issingle) throw new DataError(`${meta.name} is a Single and has no documents to count.`);
  return Number((await selectLists(runtime.db, meta, { fields: "count(*)", filters })).rows[0]?.[0]);
}

/** `frappe.db.get_value`. */
export async function getValue(
  runtime: Runtime,
  meta: Meta,
  which: unknown,
  fields: string | readonly string[],
  options: GetValueOptions,
): Promise<unknown> {
  checkOptions("get_value", options, VALUE_OPTIONS);
  const row = await firstRow(runtime, meta, which, toList(fields), options);
  return row ? shapeValues(row, fields, options.as_dict) : null;
}

/** One value for one fieldname, a list for a list, an object for "*" or with `asDict`. */
export function shapeValues(row: Values, fields: string | readonly string[], asDict?: unknown): unknown {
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
