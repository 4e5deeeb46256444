// What the workers do. Each operation leaves its ID in the database, in the transaction of its write: in a Customer's
// `notes`, which so holds its history, or in an order's `remarks`. "ID>NAME" says that the Customer got that name.
import { frappe } from "frappino";

export const LEGACY = 1000;
export const ITEMS = ["PEN", "INK", "PAD"];
export const legacyName = (n) => `OLD-${String(n).padStart(4, "0")}`;

/** The example app's, and a tree. */
export const DOCTYPES = [
  "doctypes",
  {
    ...{ name: "Region", autoname: "prompt", is_tree: 1, allow_rename: 1 },
    fields: [
      { fieldname: "notes", fieldtype: "Long Text" },
      { fieldname: "is_group", fieldtype: "Check", default: "1" },
    ],
  },
];

const WORDS = ["Spar", "Birch", "Émile", "Oak", "Lumen"];
const SPELLINGS = [(text) => text, (text) => text.toUpperCase(), (text) => ` ${text.normalize("NFD")}\t`];
const THROWING = ["validate", "before_save", "after_insert", "on_update", "on_change", "after_rename", "after_delete"];

/** The operation that this process is in. */
let current = { id: "migration" };

const record = (doc, entry) => doc.db_set(field(doc), `${doc.get(field(doc)) ?? ""} ${entry}`.trim());
const field = (doc) => (doc.doctype === "Sales Order" ? "remarks" : "notes");

function throwIfAsked(doc, event) {
  if (doc.doctype !== "Item" && event === current.throwAt) frappe.throw("A hook throws.");
}

export const HOOKS = {
  doc_events: {
    Customer: {
      before_save: () => current.nested && frappe.get_doc({ doctype: "Item", item_code: current.id }).insert(),
      after_insert: (doc) => record(doc, `${current.id}>${doc.name}`),
      after_rename: (doc, event, old, name, merge) => !merge && record(doc, `${current.id}>${name}`),
      on_trash: (doc) => record(doc, current.id),
    },
    "Sales Order": { on_trash: (doc) => record(doc, current.id) },
    Region: { on_trash: (doc) => record(doc, current.id) },
    "*": Object.fromEntries(THROWING.map((event) => [event, throwIfAsked])),
  },
};

/** One of the few documents that all workers are busy with, or a legacy Customer that the migration is about to take. */
async function pick(doctype, random) {
  const isLegacy = doctype === "Customer" && random(4) === 0;
  const choice = isLegacy ? { filters: { name: ["like", "OLD-%"] }, order_by: "name" } : {};
  const names = await frappe.get_all(doctype, { ...choice, pluck: "name", limit: 8 });
  return names[random(8)] ?? "nobody";
}

/** Mostly one of the busy nodes, so that moves meet and try to make loops; at times any node, or none. */
async function pickNode(random) {
  if (random(12) === 0) return null;
  const order_by = random(3) === 0 ? "lft" : undefined;
  const names = await frappe.get_all("Region", { pluck: "name", order_by, limit: 12 });
  return names[random(12)] ?? null;
}

/** Drawn from a window that moves on as the run does, so that workers keep arriving at the same name together. */
function collidingName(random, progress) {
  const n = Math.floor(progress / 6) + random(4);
  return SPELLINGS[random(SPELLINGS.length)](`${WORDS[n % WORDS.length]} ${n}`);
}

const KINDS = {
  insert: (op, random, progress) =>
    frappe.get_doc({ doctype: "Customer", customer_name: collidingName(random, progress) }).insert(),
  async save({ id }, random, progress) {
    const doc = await frappe.get_doc("Customer", await pick("Customer", random));
    if (random(5) === 0) doc.customer_name = collidingName(random, progress);
    await doc.set("notes", `${doc.notes} ${id}`).save();
  },
  rename: async ({ id }, random) => frappe.rename_doc("Customer", await pick("Customer", random), `R-${id}`),
  merge: async (op, random) =>
    frappe.rename_doc("Customer", await pick("Customer", random), await pick("Customer", random), { merge: true }),
  delete: async (op, random) =>
    frappe.delete_doc("Customer", await pick("Customer", random), { ignore_missing: false }),
  async order({ id, rows }, random) {
    const items = ITEMS.slice(0, rows).map((item_code) => ({ item_code }));
    await frappe
      .get_doc({ doctype: "Sales Order", customer: await pick("Customer", random), remarks: id, items })
      .insert();
  },
  unorder: async (op, random) =>
    frappe.delete_doc("Sales Order", await pick("Sales Order", random), { ignore_missing: false }),
  "add node": async ({ id }, random) =>
    frappe.get_doc({ doctype: "Region", name: id, notes: id, parent_region: await pickNode(random) }).insert(),
  async "move node"({ id }, random) {
    const doc = await frappe.get_doc("Region", await pickNode(random));
    await doc.update({ parent_region: await pickNode(random), notes: `${doc.notes} ${id}` }).save();
  },
  "delete node": async (op, random) =>
    frappe.delete_doc("Region", await pick("Region", random), { ignore_missing: false }),
  "merge nodes": async (op, random) =>
    frappe.rename_doc("Region", await pick("Region", random), await pick("Region", random), { merge: true }),
};
const WEIGHTS = {
  ...{ insert: 14, save: 8, order: 8, rename: 3, delete: 4, unorder: 2, merge: 1 },
  ...{ "add node": 4, "move node": 4, "delete node": 1, "merge nodes": 1 },
};
const DECK = Object.entries(WEIGHTS).flatMap(([kind, weight]) => Array(weight).fill(kind));

export function plan(id, random) {
  const kind = DECK[random(DECK.length)];
  const throwAt = random(8) === 0 ? THROWING[random(THROWING.length)] : undefined;
  return { id, kind, throwAt, nested: /insert|save/.test(kind) && random(4) === 0, rows: 1 + random(ITEMS.length) };
}

/** `progress` is how many operations all workers have begun. */
export function perform(op, random, progress) {
  current = op;
  return KINDS[op.kind](op, random, progress);
}
