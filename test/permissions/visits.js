import { expect } from "chai";
import { frappe, PermissionError } from "frappino";
import { doctype, insert } from "../support/site.js";

const link = (options, more) => ["Link", { options, ...more }];
const WRITER = { read: 1, write: 1, create: 1, delete: 1 };
const REP = { role: "Rep", ...WRITER };

export const DOCTYPES = [
  doctype(
    "Depot",
    { city: "Data", rent: ["Int", { permlevel: 1 }] },
    { autoname: "prompt", allow_rename: 1, permissions: [REP] },
  ),
  doctype("Region", {}, { autoname: "prompt", is_tree: 1, permissions: [REP] }),
  doctype(
    "Visit",
    {
      ...{ status: "Data", depot: link("Depot"), spare: link("Depot", { ignore_user_permissions: 1 }) },
      ...{ region: link("Region"), stops: ["Table", { options: "Stop" }] },
      private_stops: ["Table", { options: "Stop", permlevel: 1 }],
    },
    {
      autoname: "autoincrement",
      permissions: [REP, { role: "Author", if_owner: 1, ...WRITER }, { role: "Sharer", read: 1, share: 1 }],
    },
  ),
  doctype("Stop", { depot: link("Depot"), remark: "Data" }, { istable: 1 }),
  doctype("Check", { depot: link("Depot", { default: "Gamma" }) }, { autoname: "hash", permissions: [REP] }),
  doctype(
    "System Settings",
    { apply_strict_user_permissions: "Check", disable_document_sharing: "Check" },
    { issingle: 1 },
  ),
];

export const email = (who) => `${who}@example.com`;
export const as = (who, fn) => frappe.as_user(email(who), fn);
export const refused = (promise, text) => expect(promise).to.be.rejectedWith(PermissionError, text);
export const allow = (who, doctype, name, options) =>
  frappe.permissions.add_user_permission(doctype, name, email(who), options);
export const listed = (who, doctype, options) =>
  as(who, () => frappe.get_list(doctype, { pluck: "name", order_by: "name", ...options }));

/** Users named after their role, and `none` without one; three Depots; and World(North South(Rome)). */
export async function addBasics() {
  for (const role of ["Rep", "Author", "Sharer", undefined])
    await insert("User", { email: email(role?.toLowerCase() ?? "none"), roles: role ? [{ role }] : [] });
  for (const name of ["Alpha", "Beta", "Gamma"]) await insert("Depot", { name, city: `${name}ville`, rent: 5 });
  for (const [name, parent_region] of Object.entries({ World: null, North: "World", South: "World", Rome: "South" }))
    await insert("Region", { name, parent_region, is_group: 1 });
}
