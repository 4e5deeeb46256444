import type { Document } from "../document/document.js";
import { frappe } from "../site/frappe.js";
import { format_trace } from "../testing/timeline.js";
import { trace } from "../testing/trace.js";
import { command, type SiteFlags } from "./command.js";
import { withDemoSite } from "./demo-site.js";

const RACERS = 50;

export const demoCommand = command(
  "demo",
  "show custom naming and the insert lifecycle, in a throwaway database",
  "demo",
).action((flags: SiteFlags) => withDemoSite(flags, showLifecycle));

const customer = (customer_name: string): Document =>
  frappe.get_doc({ doctype: "Customer", customer_name, company: "ABC Ltd" });

async function showLifecycle(): Promise<void> {
  const report = (doc: Document): void => {
    const title = doc.get("customer_name") ?? doc.get("supplier_name");
    console.log(`  ${doc.doctype} ${`"${title}" of ${doc.get("company")}`.padEnd(30)} ${doc.name}`);
  };
  await frappe.get_doc({ doctype: "Company", company_name: "ABC Ltd", abbr: "ABC" }).insert();
  await frappe.get_doc({ doctype: "Company", company_name: "XYZ Ltd", abbr: "XYZ" }).insert();

  console.log("IDs from the name, the company and a counter");
  report(await customer("Spar Retail").insert());
  const wholesale = customer("Spar Wholesale");
  const second = await trace(() => wholesale.insert());
  if (second.error) throw second.error;
  report(wholesale);
  report(await frappe.get_doc({ doctype: "Supplier", supplier_name: "Global Supplies", company: "XYZ Ltd" }).insert());

  console.log(`\nThe insert of ${wholesale.name}`);
  console.log(format_trace(second, { width: 96 }).replace(/^/gm, "  "));

  console.log("\nA duplicate");
  const { events, error } = await trace(() => customer("  SPAR retail").insert());
  const drawn = events.find((event) => event.type === "hook" && event.event === "validate");
  console.log(`  ${error}`);
  console.log(
    `  It had drawn ${drawn?.type === "hook" && drawn.name} and ended in ${events.at(-1)?.type.toUpperCase()}, so the next one gets:`,
  );
  report(await customer("Spar Express").insert());

  const docs = await Promise.all(Array.from({ length: RACERS }, (_, n) => customer(`Racer ${n + 1}`).insert()));
  const names = docs.map((doc) => doc.name).sort();
  console.log(
    `\n${docs.length} concurrent inserts\n  ${new Set(names).size} distinct IDs, ${names[0]} to ${names.at(-1)}`,
  );
}
