import type { Document } from "../../document/document.js";
import { frappe } from "../../api/frappe.js";
import type { Runtime } from "../../site/runtime.js";

const RACERS = 50;

/** The part of an action that the timeline shows. */
export type Traced = () => Promise<Document | Document[]>;

/** Sets the stage, and gives what is to be traced. */
type Scenario = () => Promise<Traced>;

const SAMPLES = [
  { doctype: "Company", company_name: "ABC Ltd", abbr: "ABC" },
  { doctype: "Customer", customer_name: "Spar Retail", company: "ABC Ltd" },
  { doctype: "Item", item_code: "PEN", item_name: "Fountain pen", standard_rate: 12.5 },
  { doctype: "Item", item_code: "INK", item_name: "Blue ink", standard_rate: 7.25 },
];

/** Stores the samples that fit the app, and returns the one-click scenarios if it has Customers like the example's. */
export async function prepareScenarios(runtime: Runtime): Promise<Record<string, Scenario>> {
  // Another app's DocTypes of these names may refuse them.
  for (const values of SAMPLES)
    await frappe.db.transaction(() => frappe.get_doc(values).insert()).catch(() => undefined);
  if (!runtime.catalog.find("Customer")?.keyed.some(({ name }) => name === "customer_name")) return {};

  let serial = 0;
  const customer = async (customer_name: string): Promise<Document> => {
    const company = runtime.catalog.find("Company") && (await frappe.db.exists("Company", "ABC Ltd"));
    return frappe.get_doc({ doctype: "Customer", customer_name, company });
  };
  return {
    async duplicate() {
      if (!(await frappe.db.exists("Customer", { customer_name: "Spar Retail" })))
        await (await customer("Spar Retail")).insert();
      const doc = await customer("  SPAR retail");
      return () => doc.insert();
    },
    async throw() {
      const doc = await customer(`Spar Outlet ${frappe.generate_hash(4)}`);
      function refuse(inserted: Document): void {
        if (inserted === doc) frappe.throw("This hook throws, after the row was written.");
      }
      const remove = runtime.hooks.attach(
        "Customer",
        "after_insert",
        { value: refuse, isMethod: false },
        "The playground",
      );
      return () => doc.insert().finally(remove);
    },
    async race() {
      const docs = await Promise.all(Array.from({ length: RACERS }, () => customer(`Racer ${++serial}`)));
      return async () => {
        const settled = await Promise.allSettled(docs.map((doc) => doc.insert()));
        return settled.flatMap((each) => (each.status === "fulfilled" ? each.value : []));
      };
    },
  };
}
