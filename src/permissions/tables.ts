import { catchUp } from "../db/schema/presence.js";
import { loadSingle } from "../db/storage/singles.js";
import type { Meta } from "../meta/meta.js";
import type { Runtime } from "../site/runtime.js";

// Where the rules on single documents are stored.

export const USER_PERMISSION = "User Permission";
export const DOCSHARE = "DocShare";

const COLUMNS: Record<string, readonly string[]> = {
  [USER_PERMISSION]: ["user", "allow", "for_value", "applicable_for", "is_default", "hide_descendants"],
  [DOCSHARE]: ["user", "share_doctype", "share_name", "read", "write", "submit", "share", "everyone"],
};

/** Whether it is User Permission or DocShare, and not something else to which an app has given one of their names. */
export function holdsRules(meta: Meta | undefined): meta is Meta {
  if (!meta?.hasTable || !Object.hasOwn(COLUMNS, meta.name)) return false;
  return COLUMNS[meta.name]?.every((name) => meta.findColumn(name)) ?? false;
}

/** Whether the database has that table of rules, which another process's `migrate` may have made just now. */
export async function hasRules({ db, catalog }: Runtime, doctype: string): Promise<boolean> {
  if (catalog.isWithheld(doctype)) await catchUp(db);
  return holdsRules(catalog.find(doctype));
}

/** A switch of System Settings, on a site that has them. */
export async function isSwitchedOn({ db, catalog }: Runtime, fieldname: string): Promise<boolean> {
  const meta = catalog.find("System Settings");
  if (!meta?.issingle || !meta.findColumn(fieldname)) return false;
  return Boolean((await db.cache.get("system-settings", [meta.name], () => loadSingle(db, meta)))[fieldname]);
}
