import { ADMINISTRATOR, currentUser } from "../../context.js";
import { loadColumns } from "../../db/storage/rows.js";
import type { Column } from "../../meta/column.js";
import type { Meta } from "../../meta/meta.js";
import { UserPermissions } from "../../permissions/user-permissions.js";
import type { Runtime } from "../../site/runtime.js";
import { entry } from "../../utils/lists.js";
import { cstr, scrub } from "../../utils/text.js";
import type { Document } from "../document.js";
import { read, stateOf, write } from "./state.js";
import type { Values } from "../types.js";
import { userDefaults } from "../records/user-defaults.js";
import { buildDoc, castValues, setValues } from "./values.js";

/** A field's own default, or null. */
export function defaultOf({ clock }: Runtime, column: Column): unknown {
  const { default: text, fieldtype, options } = column.field;
  if (text === undefined) return fieldtype === "Select" && options ? options.split("\n", 1)[0] : null;
  if (text === "__user") return currentUser();
  if (/^:[A-Z]/.test(text)) return null; // Needs the database: see applyUserDefaults.
  const isTemporal = ["date", "datetime", "time"].includes(column.type.kind);
  if (text === "Today" || (isTemporal && /^today$/i.test(text))) return clock.now().slice(0, 10);
  return isTemporal && /^now$/i.test(text) ? clock.now() : text;
}

/** Links whose fixed default a User Permission forbids. */
const forbidden = new WeakMap<Document, Column[]>();

/** Fills the fields that are null with their DocType's defaults, and casts every value. */
export function applyDefaults(doc: Document): void {
  const { runtime, meta } = stateOf(doc);
  for (const column of meta.ownColumns) {
    if ((read(doc, column.name) ?? null) === null) write(doc, column.name, defaultOf(runtime, column));
  }
  for (const { name } of forbidden.get(doc) ?? []) {
    write(doc, name, null);
    forbidden.delete(doc);
  }
  castValues(doc);
}

/** `frappe.new_doc`. */
export function newDoc(runtime: Runtime, meta: Meta, values: Values = {}): Document {
  const doc = buildDoc(runtime, meta, { owner: currentUser() });
  applyDefaults(doc);
  stateOf(doc).defaulted = meta.links.filter((column) => column.field.default).map((column) => column.name);
  setValues(doc, values);
  return doc;
}

/**
 * Fills Links from the user's User Permissions, else from their defaults as far as those allow, and fields with a
 * default like ":Company" from that record.
 */
export async function applyUserDefaults(runtime: Runtime, docs: readonly Document[]): Promise<void> {
  const { db, catalog } = runtime;
  const lookups = new Map<string, Promise<unknown>>();
  const lookUp = (doctype: unknown, name: unknown, fieldname: string): Promise<unknown> | undefined => {
    const target = catalog.find(doctype);
    const column = target?.hasTable ? target.findColumn(fieldname) : undefined;
    if (!target || !column || !name) return undefined;
    return entry(
      lookups,
      `${target.name}.${fieldname}.${name}`,
      async () => (await loadColumns(db, target, [column], [name]))[0]?.[fieldname],
    );
  };

  const user = currentUser();
  const rules = user === ADMINISTRATOR ? undefined : await UserPermissions.of(runtime, user);
  let defaults: ReadonlyMap<string, string> | undefined;
  for (const doc of docs) {
    const { meta, defaulted, parent } = stateOf(doc);
    for (const column of meta.ownColumns) {
      const { name, field } = column;
      const source = field.default?.startsWith(":") ? field.default.slice(1) : undefined;
      if (!source && (field.fieldtype !== "Link" || field.options === "User")) continue;
      const value = read(doc, name) ?? null;
      if (value !== null && !(defaulted?.includes(name) && value === field.default)) continue;
      defaults ??= await userDefaults(runtime, user);
      const limit = rules?.on(meta, column);
      if (defaults.size === 0 && !source && !limit) continue;
      const allowed = async (given: unknown): Promise<unknown> =>
        !limit || (given && (await limit.admits(cstr(given)))) ? given : undefined;
      const key = scrub(cstr(source));
      const found =
        (limit && (await rules?.presetOf(meta, limit))) ??
        (await allowed(await lookUp(field.options, defaults.get(name), "name"))) ??
        (await lookUp(source, read(doc, key) ?? (parent && read(parent, key)) ?? defaults.get(key), name));
      if (found !== undefined) write(doc, name, found);
      else if (field.default && !source && !(await allowed(field.default)))
        entry(forbidden, doc, () => []).push(column);
    }
  }
}
