import { listFilters } from "../../db/query/filters.js";
import type { Selection } from "../../db/query/select.js";
import { refuseField, type Restriction } from "../../db/query/sources.js";
import { listTerms } from "../../db/query/terms.js";
import { ConfigurationError, PermissionError } from "../../errors.js";
import type { AppFunction } from "../../hooks/registry.js";
import type { Meta } from "../../meta/meta.js";
import { hasPermission } from "../../permissions/check.js";
import { queryConditions } from "../../permissions/lists.js";
import { UserPermissions } from "../../permissions/user-permissions.js";
import type { Runtime } from "../../site/runtime.js";
import { nameKey, show } from "../../utils/text.js";
import type { Document } from "../document.js";
import type { Values } from "../types.js";
import { findDoc, storedDoc } from "./load.js";

function methodOf(holder: object, meta: Meta, name: string, kind: string): AppFunction {
  const method: unknown = Reflect.get(holder, name);
  if (typeof method === "function") return method.bind(holder);
  throw new ConfigurationError(`${meta.name} is virtual, so its controller must have the ${kind} ${name}() for this.`);
}

/** Hands a write to the controller, which stores a virtual document where it likes. */
export async function writeVirtual(doc: Document, method: "db_insert" | "db_update"): Promise<void> {
  await methodOf(doc, doc.meta, method, "method")();
}

/** Asks the controller for a virtual DocType's list. It is told the page under each of Frappe's names. */
export async function listVirtual(runtime: Runtime, meta: Meta, args: Selection & Values): Promise<Values[]> {
  const page = { limit_start: args.start ?? 0, limit_page_length: args.limit, page_length: args.limit };
  const get_list = methodOf(runtime.hooks.classOf(meta), meta, "get_list", "static method");
  const rows = await get_list({ ...args, ...page, doctype: meta.name });
  if (Array.isArray(rows)) return rows;
  throw new ConfigurationError(`get_list() of ${meta.name} must return a list, not ${show(rows)}.`);
}

export async function countVirtual(runtime: Runtime, meta: Meta, filters: unknown): Promise<number> {
  return Number(
    await methodOf(runtime.hooks.classOf(meta), meta, "get_count", "static method")({ doctype: meta.name, filters }),
  );
}

/** As `listVirtual`, less what the user may not read. The controller knows nothing of that, so it is done here. */
export async function listPermitted(
  runtime: Runtime,
  meta: Meta,
  selection: Selection,
  user: string,
  restriction: Restriction,
): Promise<Values[]> {
  if ((await queryConditions({ runtime, user }, meta)).length > 0)
    throw new PermissionError(`${meta.name} is virtual, so its permission_query_conditions cannot be applied.`);
  refuseHidden(meta, selection, restriction);
  const isLimited = Boolean(await restriction.condition(() => "?"));
  // An alias could pass one field off as another, and an aggregate would count what is hidden.
  const isPlain = (text: string): boolean => text === "*" || Boolean(meta.findColumn(text) ?? meta.get_field(text));
  if (isLimited && !listTerms(selection.fields, "fields").every(isPlain))
    throw new PermissionError(`${user} may read only some of the virtual ${meta.name}, so ask for plain fields.`);
  const all = await listVirtual(runtime, meta, selection);
  const rows = isLimited ? await readableRows(runtime, meta, all, user) : all;
  const hidden = meta.fields.filter((field) => !restriction.readable(field));
  return withoutFields(rows, new Set(hidden.map((field) => field.fieldname)));
}

/** A row that lacks a field on which the right depends is loaded whole. */
async function readableRows(runtime: Runtime, meta: Meta, rows: readonly Values[], user: string): Promise<Values[]> {
  const rules = await UserPermissions.of(runtime, user);
  const deciding = ["owner", ...rules.limited(meta).map(([{ name }]) => name)];
  const hasLimitedRows = meta.children.some((child) => rules.limited(meta, child).length > 0);
  const ptype = (await hasPermission(runtime, meta, "read", user)) ? "read" : "select";
  const kept: Values[] = [];
  for (const row of rows) {
    const isWhole = !hasLimitedRows && deciding.every((fieldname) => fieldname in row);
    const doc = isWhole ? storedDoc(runtime, meta, row) : await findDoc(runtime, meta, row.name ?? null);
    if (doc && (await hasPermission(runtime, doc, ptype, user))) kept.push(row);
  }
  return kept;
}

export function withoutFields(rows: Values[], fieldnames: ReadonlySet<string>): Values[] {
  return rows.map((row) => Object.fromEntries(Object.entries(row).filter(([key]) => !fieldnames.has(key))));
}

/** A controller may understand any syntax, so every word counts. Only a plain field is left out instead of refused. */
function refuseHidden(meta: Meta, selection: Selection, restriction: Restriction): void {
  const closed = meta.tables.filter((field) => !restriction.readable(field)).map(({ options }) => options);
  const hidden = [meta, ...meta.children].flatMap((holder) =>
    holder.ownColumns
      .filter(({ name }) => holder === meta || !meta.has_field(name))
      .filter(({ field }) => closed.includes(holder.name) || !restriction.readable(field))
      .map((column) => ({ holder, column })),
  );
  if (hidden.length === 0) return;
  const texts = [
    ...[selection.filters, selection.or_filters].flatMap(listFilters).map(({ field }) => field),
    ...listTerms(selection.order_by, "order_by"),
    ...listTerms(selection.group_by, "group_by"),
    ...listTerms(selection.fields, "fields").filter((text) => selection.distinct || !meta.has_field(text)),
  ];
  const words = new Set(texts.flatMap((text) => nameKey(text).split(/[^\p{L}\p{N}_]+/u)));
  for (const { holder, column } of hidden) if (words.has(nameKey(column.name))) refuseField(holder, column);
}
