// The example app as it ships, with every hook and check.
import { frappe, open_site } from "frappino";
import { ROOT } from "../../test/support/needs.js";

export async function open(url) {
  const site = await open_site({ root: ROOT, db: url });
  return {
    insert: (customer_name) => frappe.get_doc({ doctype: "Customer", customer_name }).insert(),
    load: (name) => frappe.get_doc("Sales Order", name),
    save: (order) => order.save(),
    submit: (order) => order.submit(),
    page: (company) =>
      frappe.get_all("Customer", { fields: ["name", "customer_name"], filters: { company }, limit: 20 }),
    exists: (customer_name) => frappe.db.exists("Customer", { customer_name }),
    // Below `frappe.db.sql`, which refuses to change tables.
    query: async (sql) => (await site.runtime.db.queryOnce(sql)).rows,
  };
}
