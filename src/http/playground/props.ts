// What the stories are played with: the example app's DocTypes, or those of an app that has the same.
import { frappe } from "../../api/frappe.js";
import type { AnyDocument } from "../../document/types.js";
import { currentRuntime } from "../../site/current.js";
import type { Runtime } from "../../site/runtime.js";

const COMPANY = { doctype: "Company", company_name: "ABC Ltd", abbr: "ABC" };
const PEN = { doctype: "Item", item_code: "PEN", item_name: "Fountain pen", standard_rate: 12.5 };
const SAMPLES = [
  COMPANY,
  { doctype: "Customer", customer_name: "Spar Retail", company: "ABC Ltd" },
  PEN,
  { doctype: "Item", item_code: "INK", item_name: "Blue ink", standard_rate: 7.25 },
];

export async function storeSamples(): Promise<void> {
  const { catalog } = currentRuntime();
  for (const { doctype, ...values } of SAMPLES) {
    const fits = Object.keys(values).every((fieldname) => catalog.find(doctype)?.has_field(fieldname));
    // Another app's DocTypes of these names may refuse them.
    if (fits)
      await frappe
        .get_doc({ doctype, ...values })
        .insert()
        .catch(() => undefined);
  }
}

export function hasCustomers({ catalog }: Runtime): boolean {
  return Boolean(catalog.find("Customer")?.keyed.some(({ name }) => name === "customer_name"));
}

export function hasOrders({ catalog }: Runtime): boolean {
  const meta = catalog.find("Sales Order");
  const fields = ["customer", "items", "total", "remarks", "delivery_date", "amended_from"];
  return (
    Boolean(catalog.find("Item")?.has_field("item_code")) && fields.every((fieldname) => meta?.has_field(fieldname))
  );
}

export async function customer(customer_name: string): Promise<AnyDocument> {
  const company = currentRuntime().catalog.find("Company") && (await frappe.db.exists("Company", COMPANY.company_name));
  return frappe.get_doc({ doctype: "Customer", customer_name, company });
}

/** An unsaved order of two pens. The page's user may have deleted or renamed the samples. */
export async function order(buyer?: string): Promise<AnyDocument> {
  if (!(await frappe.db.exists("Item", PEN.item_code))) await frappe.get_doc(PEN).insert();
  buyer ??=
    (await frappe.db.exists("Customer", { customer_name: "Spar Retail" })) ??
    String((await (await customer("Spar Retail")).insert()).name);
  return frappe.get_doc({ doctype: "Sales Order", customer: buyer, items: [{ item_code: PEN.item_code, qty: 2 }] });
}

/** Gives a DocType one more handler while `fn` runs. */
export function withHook<T>(
  doctype: string,
  event: string,
  handler: (doc: AnyDocument) => unknown,
  fn: () => Promise<T>,
): Promise<T> {
  const remove = currentRuntime().hooks.attach(doctype, event, { value: handler, isMethod: false }, "The playground");
  return fn().finally(remove);
}
