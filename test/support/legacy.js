import { frappe } from "frappino";

/** Stores rows by SQL, as an import from another system would. All have the keys of the first. */
export async function load(doctype, rows) {
  const columns = Object.keys(rows[0]);
  await frappe.db.transaction(async () => {
    for (let start = 0; start < rows.length; start += 1000) {
      const part = rows.slice(start, start + 1000);
      await frappe.db.sql(
        `INSERT INTO \`tab${doctype}\` (${columns}) VALUES ${part.map(() => `(${columns.map(() => "?")})`)}`,
        part.flatMap((row) => columns.map((column) => row[column] ?? null)),
      );
    }
  });
}

/** A time `seconds` into 2020. */
export function createdAt(seconds) {
  return new Date(Date.UTC(2020, 0, 1, 0, 0, seconds)).toISOString().slice(0, 19).replace("T", " ") + ".000000";
}

/** Stores Customers, each as `[name, customer_name, company]`, oldest first. */
export function loadCustomers(...customers) {
  const rows = customers.map(([name, customer_name, company], n) => {
    return { name, customer_name, company, creation: createdAt(n), modified: createdAt(n) };
  });
  return load("Customer", rows);
}

/** How many Sales Orders link to a Customer that is not there. */
export async function danglingOrders() {
  const sql =
    "SELECT count(*) AS total FROM `tabSales Order` o LEFT JOIN tabCustomer c ON c.name = o.customer WHERE c.name IS NULL";
  return (await frappe.db.sql(sql))[0].total;
}
