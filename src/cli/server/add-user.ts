import { GUEST } from "../../context.js";
import type { Document } from "../../document/document.js";
import type { Values } from "../../document/types.js";
import { ValidationError } from "../../errors.js";
import { issueToken } from "../../permissions/tokens.js";
import { frappe } from "../../api/frappe.js";
import { nameKey, show, suggest } from "../../utils/text.js";
import { collect, command, migrateIfBehind, type SiteFlags, withSite } from "../command.js";
import { print, warn } from "../output.js";

export const addUserCommand = command(
  "add-user",
  "add a user, or roles to one, and print a new API token",
  'add-user ann@example.com --role "System Manager"',
)
  .argument("<email>")
  .option("--role <role>", "can be repeated", collect)
  .action((email: string, { role = [], ...flags }: SiteFlags & { role?: string[] }) =>
    withSite(flags, async (site) => {
      if (nameKey(email.trim()) === nameKey(GUEST)) throw new ValidationError("Guest is whoever has no token.");
      const known = new Set(site.runtime.catalog.all.flatMap((meta) => meta.permissions.map((rule) => rule.role)));
      for (const each of role.filter((name) => !known.has(name))) {
        warn(`Warning: no DocType grants anything to the role ${show(each)}.${suggest(each, known)}`);
      }
      await migrateIfBehind(site);
      const { user, isNew, token } = await frappe.db.transaction(async () => {
        const name = await frappe.db.exists("User", email.trim());
        const user = name
          ? await frappe.get_doc("User", name, { for_update: true })
          : frappe.new_doc("User", { email: email.trim() });
        if (user.enabled === 0) throw new ValidationError(`${name} is disabled, so a token would be refused.`);
        for (const each of role) if (!rolesIn(user).includes(each)) user.append("roles", { role: each });
        await user.save();
        return { user, isNew: !name, token: await issueToken(site.runtime, user.name) };
      });
      print(`${isNew ? "Added" : "Updated"} ${user.name}, with the roles: ${rolesIn(user).join(", ") || "none"}.`);
      print(`This token is shown only once${isNew ? "" : ", and replaces the earlier one"}:\n${token}`);
    }),
  );

function rolesIn(user: Document): string[] {
  return user.get("roles", []).map((row: Values) => row.role);
}
