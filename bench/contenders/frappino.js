// The example app as it ships, with every hook and check.
import { frappe, open_site } from "frappino";
import { ROOT } from "../../test/support/needs.js";

export async function open(url) {
  const site = await open_site({ root: ROOT, db: url });
  return {
    insert: (customer_name) => frappe.get_doc({ doctype: "Customer", customer_name }).insert(),
    // Below `frappe.db.sql`, which refuses to change tables.
    query: async (sql) => (await site.runtime.db.queryOnce(sql)).rows,
  };
}
