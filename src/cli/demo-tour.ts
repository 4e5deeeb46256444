import { frappe } from "../api/frappe.js";
import type { Document } from "../document/document.js";
import { hasCustomers } from "../http/playground/props.js";
import { storableDocTypes } from "../http/playground/state.js";
import type { Runtime } from "../site/runtime.js";
import { make_values } from "../testing/make.js";
import { format_trace } from "../testing/timeline.js";
import { firings, type Trace, trace } from "../testing/trace.js";
import { describeError } from "../testing/views/steps.js";
import { print } from "./output.js";

const RACERS = 50;
const MAX_DOCTYPES = 30;
const PARTIES = { Company: "abbr", Customer: "company", Supplier: "supplier_name" };

/** What `frappino demo` prints: custom naming if the app has it, and otherwise an insert of each of its DocTypes. */
export async function showTour(runtime: Runtime): Promise<void> {
  const hasParties = Object.entries(PARTIES).every(([doctype, field]) =>
    runtime.catalog.find(doctype)?.has_field(field),
  );
  const isEmpty = hasParties && (await frappe.db.count("Company")) + (await frappe.db.count("Customer")) === 0;
  return isEmpty && hasCustomers(runtime) ? showNaming() : showDocTypes(runtime);
}

async function showDocTypes(runtime: Runtime): Promise<void> {
  const doctypes = storableDocTypes(runtime).filter((meta) => !meta.issingle);
  if (doctypes.length === 0)
    return print("This app has no DocType to insert yet. Write one with `frappino new-doctype`.");
  const handled = (traced: Trace): string[] => firings(traced).flatMap(({ handler, event }) => (handler ? event : []));
  const width = Math.max(...doctypes.map(({ name }) => name.length));
  const inserts: Trace<Document>[] = [];
  print("One document of each DocType, with made-up values");
  for (const { name } of doctypes.slice(0, MAX_DOCTYPES)) {
    const values = await trace(() => make_values(name));
    const traced = values.result
      ? await trace(() => frappe.new_doc(name, values.result).insert())
      : { events: [], error: values.error };
    const hooks = handled(traced).length > 0 ? `  runs ${[...new Set(handled(traced))].join(", ")}` : "";
    print(
      `  ${name.padEnd(width)}  ${"result" in traced ? traced.result?.name + hooks : `refused: ${describeError(traced.error)}`}`,
    );
    if ("result" in traced) inserts.push(traced);
  }
  if (doctypes.length > MAX_DOCTYPES) print(`  and ${doctypes.length - MAX_DOCTYPES} more`);
  const [busiest] = inserts.sort((a, b) => handled(b).length - handled(a).length);
  if (busiest) print(`\nThe insert of ${busiest.result?.doctype} ${busiest.result?.name}\n${indented(busiest)}`);
  print("\nTo try values of your own and step through the hooks, add --web.");
}

const indented = (traced: Trace): string => format_trace(traced, { width: 96 }).replace(/^/gm, "  ");

const customer = (customer_name: string): Document =>
  frappe.get_doc({ doctype: "Customer", customer_name, company: "ABC Ltd" });

/** Custom naming, told with the example app's DocTypes. */
async function showNaming(): Promise<void> {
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
  console.log(indented(second));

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
