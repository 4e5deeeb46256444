import { ADMINISTRATOR, GUEST } from "../context.js";
import { loadChildRows, loadRow } from "../db/storage/rows.js";
import type { DocPerm, PermissionType } from "../meta/definition.js";
import type { Meta } from "../meta/meta.js";
import type { Runtime } from "../site/runtime.js";
import { cstr } from "../utils/text.js";

/** The role of everyone but Guest and disabled users. */
export const ALL = "All";

/** A user's roles. Everyone has Guest; a stored User is also a Desk User, unless its `user_type` says otherwise. */
export function rolesOf({ db, catalog }: Runtime, user: string): Promise<readonly string[]> {
  return db.cache.get(`roles:${user}`, ["User", "Has Role"], async () => {
    const stored = user === GUEST ? undefined : await loadRow(db, catalog.get("User"), user);
    if (user === GUEST || stored?.enabled === 0) return [GUEST];
    const rows = await loadChildRows(db, catalog.get("Has Role"), "User", user);
    const hasDesk = stored ? (stored.user_type ?? "System User") === "System User" : user === ADMINISTRATOR;
    return [...new Set([...rows.map((row) => cstr(row.role)), ALL, GUEST, ...(hasDesk ? ["Desk User"] : [])])];
  });
}

/** What a set of roles may do with one DocType, by its `permissions`. */
export class RoleRights {
  private readonly rules: readonly DocPerm[];

  constructor(
    private readonly meta: Meta,
    roles: readonly string[],
  ) {
    this.rules = meta.permissions.filter((rule) => roles.includes(rule.role));
  }

  /** Which documents a right reaches: all, the user's own, or none. Who may read may select. */
  reach(ptype: PermissionType, permlevel = 0): "all" | "own" | "none" {
    if (ptype === "submit" && !this.meta.is_submittable) return "none";
    const granting = this.rules.filter(
      (rule) => rule.permlevel === permlevel && (rule[ptype] || (ptype === "select" && rule.read)),
    );
    if (granting.length === 0) return "none";
    return ptype === "create" || granting.some((rule) => !rule.if_owner) ? "all" : "own";
  }

  /** Tells whether fields of some `permlevel` are open. Level 0 goes with the document. */
  levels(ptype: "read" | "write", isOwner: boolean): (permlevel?: number) => boolean {
    return (permlevel) => !permlevel || ["all", isOwner && "own"].includes(this.reach(ptype, permlevel));
  }
}
