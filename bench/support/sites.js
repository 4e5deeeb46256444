import { frappe, open_site } from "frappino";
import { ROOT } from "../../test/support/needs.js";

/** Runs `fn` on the example app. */
export async function withSite(options, fn) {
  const site = await open_site({ root: ROOT, ...options });
  try {
    return await fn(site);
  } finally {
    await site.close();
  }
}

/** Stores a Customer and `count` Items, and returns a function that gives an order with a row for each of the first. */
export async function prepareOrders(count) {
  const customer = await frappe.get_doc({ doctype: "Customer", customer_name: "Order Desk" }).insert();
  const codes = Array.from({ length: count }, (_, n) => `ITEM-${n}`);
  await frappe.db.transaction(async () => {
    for (const item_code of codes) {
      await frappe
        .get_doc({ doctype: "Item", item_code, item_name: `Name of ${item_code}`, standard_rate: 19.75 })
        .insert();
    }
  });
  return (rows) => ({
    doctype: "Sales Order",
    customer: customer.name,
    items: codes.slice(0, rows).map((item_code) => ({ item_code, qty: 3 })),
  });
}
