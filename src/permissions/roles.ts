import { GUEST } from "../context.js";
import { loadChildRows, loadRow } from "../db/storage/rows.js";
import type { Runtime } from "../site/runtime.js";
import { cstr } from "../utils/text.js";

/** A user's roles. Everyone has Guest; everyone but Guest and disabled users has All. */
export function rolesOf({ db, catalog }: Runtime, user: string): Promise<readonly string[]> {
  return db.cache.get(`roles:${user}`, ["User", "Has Role"], async () => {
    if (user === GUEST || (await loadRow(db, catalog.get("User"), user))?.enabled === 0) return [GUEST];
    const rows = await loadChildRows(db, catalog.get("Has Role"), "User", user);
    return [...rows.map((row) => cstr(row.role)), "All", GUEST];
  });
}
