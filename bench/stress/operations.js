// What the workers do. Each operation leaves its ID in the database, in the transaction of its write: in a Customer's
// `notes`, which so holds its history, or in an order's `remarks`. "ID>NAME" says that the Customer got that name.
import { frappe } from "frappino";

export const LEGACY = 1000;
export const ITEMS = ["PEN", "INK", "PAD"];
export const legacyName = (n) => `OLD-${String(n).padStart(4, "0")}`;

const WORDS = ["Spar", "Birch", "Émile", "Oak", "Lumen"];
const SPELLINGS = [(text) => text, (text) => text.toUpperCase(), (text) => ` ${text.normalize("NFD")}\t`];
const THROWING = ["validate", "before_save", "after_insert", "on_update", "on_change", "after_rename", "after_delete"];

/** The operation that this process is in. */
let current = { id: "migration" };

const record = (doc, entry) => doc.db_set(field(doc), `${doc.get(field(doc)) ?? ""} ${entry}`.trim());
const field = (doc) => (doc.doctype === "Customer" ? "notes" : "remarks");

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
};
const WEIGHTS = { insert: 14, save: 8, order: 8, rename: 3, delete: 4, unorder: 2, merge: 1 };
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
