import { frappe } from "frappino";
import { doctype, insert } from "../support/site.js";

export const REGION = doctype("Region", { note: "Data" }, { autoname: "prompt", is_tree: 1, allow_rename: 1 });

export const node = (name, parent_region, more) => insert("Region", { name, parent_region, is_group: 1, ...more });

/** World(North(Oslo) South(Rome(Ostia))) */
export async function plant() {
  const parents = { World: null, North: "World", South: "World", Oslo: "North", Rome: "South", Ostia: "Rome" };
  for (const [name, parent] of Object.entries(parents)) await node(name, parent);
}

/** The tree as its numbers draw it. A gap, an overlap or a parent that disagrees with them is an error. */
export async function drawn() {
  const nodes = await frappe.get_all("Region", { fields: ["name", "parent_region", "lft", "rgt"], order_by: "lft" });
  let next = 1;
  const draw = (parent) => {
    const parts = [];
    while (nodes[0]?.lft === next) {
      const { name, parent_region, rgt } = nodes.shift();
      next++;
      const below = draw(name);
      if (rgt !== next++ || (parent_region || null) !== parent) throw new Error(`${name} is out of place.`);
      parts.push(below ? `${name}(${below})` : name);
    }
    return parts.join(" ");
  };
  const text = draw(null);
  if (nodes.length > 0) throw new Error(`${nodes[0].name} has the number ${nodes[0].lft}, not ${next}.`);
  return text;
}
