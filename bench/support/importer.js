// Stores the Customers of a CSV file, by an import or one by one, and prints the time and this process's peak memory.
import { readFileSync } from "node:fs";
import { frappe, open_site } from "frappino";
import { import_data } from "frappino/data";

const [options, file, way] = process.argv.slice(2);
const site = await open_site(JSON.parse(options));
await site.migrate();
await frappe.get_doc({ doctype: "Company", company_name: "ABC Ltd", abbr: "ABC" }).insert();

const start = performance.now();
if (way === "import") await import_data("Customer", file);
else {
  for (const line of readFileSync(file, "utf8").split("\n").slice(1)) {
    const [customer_name, company] = line.split(",");
    await frappe.get_doc({ doctype: "Customer", customer_name, company }).insert();
  }
}
const seconds = (performance.now() - start) / 1000;
const count = await frappe.db.count("Customer");
await site.close();
console.log(JSON.stringify({ count, seconds, megabytes: process.resourceUsage().maxRSS / 1024 }));
