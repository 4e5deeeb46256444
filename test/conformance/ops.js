import { frappe } from "frappino";
import { invoke, pluck } from "./calls.js";
import { FormatError, lookUp, onlyKeys, pick } from "./format.js";

const INSERT_OPTIONS = ["set_name", "ignore_permissions", "ignore_links", "ignore_mandatory"];
const LIST_OPTIONS = ["fields", "filters", "or_filters", "order_by", "group_by", "start", "limit", "pluck", "distinct"];
const DELETE_OPTIONS = ["force", "ignore_permissions", "ignore_missing"];

function handle(state, name = "doc") {
  if (!state.handles[name]) throw new FormatError(`the handle "${name}" is empty`);
  return state.handles[name];
}

/** What a path such as `doc.lines.0` leads to. */
function follow(state, reference) {
  const [name, ...path] = reference.split(".");
  return path.reduce((holder, key) => (Array.isArray(holder) ? holder[key] : holder?.get(key)), handle(state, name));
}

function resolveRefs(value, state) {
  if (Array.isArray(value)) return value.map((item) => resolveRefs(item, state));
  if (typeof value !== "object" || value === null) return value;
  if ("$ref" in value) return follow(state, value.$ref);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, resolveRefs(item, state)]));
}

/** The step's document, with its `values` and `flags` set. */
function target(step, state) {
  state.doc = handle(state, step.doc).update(step.values ?? {});
  Object.assign(state.doc.flags, step.flags);
  return state.doc;
}

function fill(step, state, doc) {
  return (state.doc = state.handles[step.as ?? "doc"] = doc);
}

async function insertMany({ doctype, rows, values, count }) {
  const numbered = (n) => JSON.parse(JSON.stringify(values).replaceAll("{n}", n + 1));
  let name = null;
  for (const row of rows ?? Array.from({ length: count }, (_, n) => numbered(n))) {
    ({ name } = await frappe.get_doc({ ...row, doctype }).insert());
  }
  return name;
}

async function versions({ doctype, name }) {
  const filters = { ref_doctype: doctype, docname: name };
  const cutDown = ([table, row]) => {
    const fields = frappe.get_meta(frappe.get_meta(doctype).get_field(table).options).fields;
    return [table, pick(row, ["idx", ...fields.map((field) => field.fieldname)])];
  };
  return (await frappe.get_all("Version", { filters, pluck: "data", order_by: "creation" })).map((text) => {
    const { changed, added, removed, row_changed } = JSON.parse(text);
    return { changed, added: added.map(cutDown), removed: removed.map(cutDown), row_changed };
  });
}

async function call(step, state) {
  const doc = step.method || step.doc ? follow(state, step.doc ?? "doc") : undefined;
  state.doc = doc;
  const value = await invoke(step, doc);
  if (step.as) fill(step, state, value);
  return step.pluck ? pluck(value, step.pluck) : value;
}

async function transaction({ steps }, state) {
  let value;
  for (const step of steps) value = await prepare(step, state)();
  return value;
}

/** Checks a step and reads its references. The result runs it. */
export function prepare(step, state) {
  const [keys, run] = lookUp("op", OPS, step.op);
  onlyKeys(`the op ${step.op}`, step, ["op", ...keys]);
  const resolved = step.op === "transaction" ? step : resolveRefs(step, state);
  return () => run(resolved, state);
}

const list = (method) => [
  ["doctype", ...LIST_OPTIONS],
  (step) => frappe[method](step.doctype, pick(step, LIST_OPTIONS)),
];
const SAVE = ["doc", "values", "flags"];

/** Each op: the keys it takes, and what it does. */
const OPS = {
  new_doc: [
    ["doctype", "values", "as"],
    (step, state) => fill(step, state, frappe.new_doc(step.doctype).update(step.values ?? {})),
  ],
  get_doc: [
    ["doctype", "name", "as"],
    async (step, state) => fill(step, state, await frappe.get_doc(step.doctype, step.name)),
  ],
  insert: [
    ["doctype", "as", ...SAVE, ...INSERT_OPTIONS],
    (step, state) => {
      const doc = step.doctype
        ? fill(step, state, frappe.get_doc({ ...step.values, doctype: step.doctype }))
        : target(step, state);
      Object.assign(doc.flags, step.flags);
      return doc.insert(pick(step, INSERT_OPTIONS));
    },
  ],
  insert_many: [["doctype", "rows", "values", "count"], insertMany],
  save: [
    [...SAVE, "ignore_permissions", "ignore_version"],
    (step, state) => target(step, state).save(pick(step, ["ignore_permissions", "ignore_version"])),
  ],
  submit: [SAVE, (step, state) => target(step, state).submit()],
  cancel: [SAVE, (step, state) => target(step, state).cancel()],
  reload: [["doc"], (step, state) => target(step, state).reload()],
  set: [
    ["doc", "values", "table", "index"],
    ({ values, table, index, doc }, state) =>
      (table ? target({ doc }, state).get(table)[index] : target({ doc }, state)).update(values),
  ],
  append: [["doc", "table", "values"], ({ doc, table, values }, state) => target({ doc }, state).append(table, values)],
  remove: [
    ["doc", "table", "index"],
    (step, state) => target(step, state).remove(state.doc.get(step.table)[step.index]),
  ],
  db_set: [
    ["doc", "values", "update_modified"],
    (step, state) => target({ doc: step.doc }, state).db_set(step.values, pick(step, ["update_modified"])),
  ],
  copy_doc: [
    ["doc", "as", "ignore_no_copy"],
    (step, state) => fill(step, state, frappe.copy_doc(target(step, state), pick(step, ["ignore_no_copy"]))),
  ],
  amend: [
    ["doc", "as"],
    (step, state) => {
      const source = target(step, state);
      fill(step, state, frappe.copy_doc(source).set("amended_from", source.name));
    },
  ],
  delete_doc: [
    ["doctype", "name", ...DELETE_OPTIONS],
    (step) => frappe.delete_doc(step.doctype, step.name, pick(step, DELETE_OPTIONS)),
  ],
  rename_doc: [
    ["doctype", "old", "new", "merge", "force"],
    (step) => frappe.rename_doc(step.doctype, step.old, step.new, pick(step, ["merge", "force"])),
  ],
  get_all: list("get_all"),
  get_list: list("get_list"),
  "db.get_value": [
    ["doctype", "name", "field", "as_dict"],
    (step) => frappe.db.get_value(step.doctype, step.name, step.field, pick(step, ["as_dict"])),
  ],
  "db.set_value": [
    ["doctype", "name", "values", "update_modified"],
    (step) => frappe.db.set_value(step.doctype, step.name, step.values, pick(step, ["update_modified"])),
  ],
  "db.exists": [["doctype", "name"], (step) => frappe.db.exists(step.doctype, step.name)],
  "db.count": [["doctype", "filters"], (step) => frappe.db.count(step.doctype, step.filters)],
  "db.get_single_value": [["doctype", "field"], (step) => frappe.db.get_single_value(step.doctype, step.field)],
  "db.set_single_value": [["doctype", "values"], (step) => frappe.db.set_single_value(step.doctype, step.values)],
  get_versions: [["doctype", "name"], versions],
  has_permission: [["doctype", "ptype", "name"], (step) => frappe.has_permission(step.doctype, step.ptype, step.name)],
  set_user: [["user"], (step, state) => void (state.user = step.user)],
  set_user_default: [["key", "value"], (step) => frappe.defaults.set_user_default(step.key, step.value)],
  set_now: [["now"], (step, state) => void (state.nextNow = step.now)],
  call: [["fn", "method", "doc", "args", "kwargs", "as", "pluck"], call],
  transaction: [["steps"], transaction],
  util: [["fn", "args"], (step) => lookUp("utility", frappe.utils, step.fn)(...step.args)],
};
