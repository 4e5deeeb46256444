import { ADMINISTRATOR } from "../../context.js";
import { selectRows } from "../../db/query/select.js";
import { deleteRows, loadChildRows } from "../../db/storage/rows.js";
import { ValidationError } from "../../errors.js";
import { Column } from "../../meta/column.js";
import { USER_PERMISSION } from "../../permissions/tables.js";
import { UserPermissions } from "../../permissions/user-permissions.js";
import type { Runtime } from "../../site/runtime.js";
import { cstr, isBlank, scrub, show, unscrub } from "../../utils/text.js";
import { insertRecord } from "./records.js";

const DOCTYPE = "DefaultValue";
/** As in Frappe, a default is a row whose parent is the user, under this parenttype. */
const PARENTTYPE = "__default";
/** The parent of the defaults that hold for the whole site. */
export const EVERYONE = "__default";

/** A user's defaults over the site's, by scrubbed key: "Company" and "company" are one key. */
export function userDefaults({ db, catalog }: Runtime, user: string): Promise<ReadonlyMap<string, string>> {
  return db.cache.get(`defaults:${user}`, [DOCTYPE], async () => {
    const meta = catalog.get(DOCTYPE);
    // Frappe takes no notice of the parenttype, and its apps write several.
    const filters = { parent: ["in", [EVERYONE, user]], ...(!meta.is_foreign && { parenttype: PARENTTYPE }) };
    const rows = await selectRows(db, meta, { fields: ["parent", "defkey", "defvalue", "creation"], filters });
    const filled = rows.filter((row) => !isBlank(row.defvalue));
    // Frappe can hold several values for a key, and takes the oldest.
    filled.sort((a, b) => cstr(b.creation).localeCompare(cstr(a.creation)));
    const ordered = [
      ...filled.filter((row) => row.parent === EVERYONE),
      ...filled.filter((row) => row.parent !== EVERYONE),
    ];
    return new Map(ordered.map((row) => [scrub(cstr(row.defkey)), cstr(row.defvalue)]));
  });
}

/**
 * One default, unless the user's User Permissions forbid it. As in Frappe, a key that is spelt like a DocType
 * falls back on the permission that is marked as the default.
 */
export async function userDefault(runtime: Runtime, key: string, user: string): Promise<string | null> {
  const { db, catalog } = runtime;
  const fieldname = defaultKey(key);
  const value = (await userDefaults(runtime, user)).get(fieldname) ?? null;
  const allow = user === ADMINISTRATOR ? undefined : catalog.find(unscrub(fieldname))?.name;
  if (!allow) return value;
  const link = new Column({ fieldname, fieldtype: "Link", options: allow });
  const limit = (await UserPermissions.of(runtime, user)).on(catalog.get(DOCTYPE), link);
  if (!limit) return value;
  if (value !== null) return (await limit.admits(value)) ? value : null;
  if (key === fieldname) return null;
  const filters = { user, allow, is_default: 1 };
  const [rule] = await selectRows(db, catalog.get(USER_PERMISSION), { fields: "for_value", filters, limit: 1 });
  return rule ? cstr(rule.for_value) : null;
}

export function defaultKey(key: unknown): string {
  if (typeof key !== "string" || isBlank(key)) throw new ValidationError(`${show(key)} is no key for a default.`);
  return scrub(key);
}

/** Sets a default; null or "" removes it. */
export async function setUserDefault(runtime: Runtime, key: string, value: unknown, user: string): Promise<void> {
  const meta = runtime.catalog.get(DOCTYPE);
  const scrubbed = defaultKey(key);
  if (value === undefined) throw new ValidationError(`The default for "${key}" is undefined. Pass null to remove it.`);
  const values = {
    parent: user,
    parenttype: PARENTTYPE,
    parentfield: "system_defaults",
    defkey: key,
    defvalue: value as string,
  };
  for (const [name, each] of Object.entries(values)) meta.column(name).check(each, () => `The default for "${key}"`);

  const rows = await loadChildRows(runtime.db, meta, PARENTTYPE, user);
  await deleteRows(
    runtime.db,
    meta,
    rows.filter((row) => scrub(cstr(row.defkey)) === scrubbed).map((row) => row.name),
  );
  if (!isBlank(value)) await insertRecord(runtime, DOCTYPE, values);
}
