import { Document, frappe } from "frappino";
import { FormatError } from "./format.js";

/** Calls the function `fn` of `frappe`, or the `method` of `doc`. Keyword arguments go last, as one object. */
export async function invoke({ fn, method, args = [], kwargs }, doc) {
  const path = fn ? fn.split(".") : ["doc", method];
  const name = path.pop();
  const holder = path.reduce((object, key) => object?.[key], { frappe, doc });
  if (typeof holder?.[name] !== "function") throw new FormatError(`unknown function "${fn ?? method}"`);
  // Frappe's rows are lists unless it is asked for something else, and frappino's are objects.
  if (fn === "frappe.db.sql" && !kwargs?.as_dict && !kwargs?.pluck) kwargs = { ...kwargs, as_list: true };
  const padding = Array(Math.max(0, (OPTIONS_PLACE[fn ?? method] ?? 0) - args.length)).fill(undefined);
  return holder[name](...args, ...(kwargs ? [...padding, kwargs] : []));
}

/** Where the options go, for functions whose earlier arguments may be objects or left out. */
const OPTIONS_PLACE = {
  "frappe.db.sql": 2,
  "frappe.db.get_value": 3,
  "frappe.db.get_values": 3,
  "frappe.get_value": 3,
  "frappe.has_permission": 3,
};

/** One field of a document or object, or of each in a list. */
export function pluck(value, field) {
  if (Array.isArray(value)) return value.map((item) => pluck(item, field));
  return (value instanceof Document ? value.get(field) : value?.[field]) ?? null;
}
