// Judges a database by plain SELECTs, against what the workers were told.
import { frappe } from "frappino";
import { LEGACY } from "./operations.js";

const select = (columns, table) => frappe.db.sql(`SELECT ${columns} FROM \`${table}\``);

/** The faults, each starting with the rule that it breaks. `ops` maps each operation's ID to its plan and outcome. */
export async function check(ops) {
  const customers = await select("name, customer_name, notes", "tabCustomer");
  const orders = await select("name, customer, remarks", "tabSales Order");
  const rows = await select("parent", "tabSales Order Item");
  const regions = await select("name, parent_region, lft, rgt, notes", "tabRegion");
  const items = new Set((await select("name", "tabItem")).map(({ name }) => name));
  const deleted = (await select("data", "tabDeleted Document")).map(({ data }) => ({
    ...JSON.parse(data),
    isDeleted: true,
  }));
  const counters = new Map([
    ...(await select("doctype, value", "tabSingles")).map(({ doctype, value }) => [doctype.slice(4), Number(value)]),
    ...(await select("name, `current`", "tabSeries")).map(({ name, current }) => [name, current]),
  ]);
  const faults = checkTree(regions);

  const spelling = ({ customer_name }) => customer_name.trim().normalize("NFC").toLowerCase();
  for (const [name, same] of groups(customers, spelling)) if (same.length > 1) faults.push(`duplicate name: ${name}`);

  const entries = [...customers, ...orders, ...regions, ...deleted].flatMap((doc) =>
    (doc.notes ?? doc.remarks ?? "")
      .split(" ")
      .map((text) => ({ doc, id: text.split(">")[0], name: text.split(">")[1] })),
  );
  const namings = entries.filter(({ name }) => name);
  for (const [name, given] of groups(namings, ({ name }) => name))
    if (given.length > 1) faults.push(`ID issued twice: ${name}`);
  const lastNames = new Map(namings.map(({ doc, name }) => [doc, name]));
  for (const doc of customers) if (lastNames.get(doc) !== doc.name) faults.push(`name without its write: ${doc.name}`);

  for (const name of [...namings, ...orders].map(({ name }) => name)) {
    const [, prefix, number] = /^([A-Z]{3}CO|SO-\d{4}-)(\d+)$/.exec(name) ?? [];
    if (prefix && !(counters.get(prefix) >= Number(number))) faults.push(`counter behind its IDs: ${name}`);
  }

  const [customerNames, rowsOf] = [new Set(customers.map(({ name }) => name)), groups(rows, ({ parent }) => parent)];
  for (const { name, customer, remarks } of orders) {
    if (!customerNames.has(customer)) faults.push(`dangling link: ${name} to ${customer}`);
    if (rowsOf.get(name)?.length !== ops.get(remarks)?.rows) faults.push(`order without its rows: ${name}`);
    rowsOf.delete(name);
  }
  for (const parent of rowsOf.keys()) faults.push(`orphan row: of ${parent}`);

  const traces = groups(entries, ({ id }) => id);
  for (let n = 0; n < LEGACY; n++) if (traces.get(`legacy-${n}`)?.length !== 1) faults.push(`record lost: legacy-${n}`);
  for (const { id, kind, outcome, nested } of ops.values()) {
    const found = traces.get(id) ?? [];
    const hasDeleted = found[0]?.doc.isDeleted || !/delete|merge|unorder/.test(kind);
    if (outcome === "acknowledged" && !(found.length > 0 && hasDeleted))
      faults.push(`acknowledged write missing: ${kind} ${id}`);
    if (outcome === "refused" && (found.length > 0 || items.has(id)))
      faults.push(`refused write present: ${kind} ${id}`);
    if (found.length > 1) faults.push(`write stored twice: ${kind} ${id}`);
    if (nested && items.has(id) !== found.length > 0) faults.push(`half a write: ${kind} ${id}`);
  }
  return faults;
}

/** Numbers the tree anew from the parents, with siblings in their stored order, and compares. */
function checkTree(nodes) {
  const children = groups(
    nodes.toSorted((a, b) => a.lft - b.lft),
    (node) => node.parent_region ?? "",
  );
  const unreached = new Set(nodes);
  const faults = [];
  let next = 1;
  const visit = (node) => {
    unreached.delete(node);
    const lft = next++;
    children.get(node.name)?.forEach(visit);
    const rgt = next++;
    if (node.lft !== lft || node.rgt !== rgt)
      faults.push(`node misnumbered: ${node.name} has ${node.lft}, ${node.rgt} for ${lft}, ${rgt}`);
  };
  children.get("")?.forEach(visit);
  return [...faults, ...[...unreached].map(({ name }) => `node without a root: ${name}`)];
}

function groups(list, keyOf) {
  const byKey = new Map();
  for (const each of list) byKey.set(keyOf(each), [...(byKey.get(keyOf(each)) ?? []), each]);
  return byKey;
}
