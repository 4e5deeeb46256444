import { Document, frappe, make_autoname, NestedSet } from "frappino";
import { CUSTOMER, next_party_id, refuse_duplicate, SUPPLIER } from "frappino/custom-naming";
import { invoke } from "./calls.js";
import { FormatError, lookUp, onlyKeys } from "./format.js";

const ALL_EVENTS = (
  "before_insert before_naming autoname before_validate validate before_save after_insert on_update before_submit " +
  "on_submit before_cancel on_cancel before_update_after_submit on_update_after_submit before_change on_change " +
  "on_trash after_delete before_rename after_rename"
).split(" ");

const PARTIES = { Customer: CUSTOMER, Supplier: SUPPLIER };

const RECORDS = {
  field: (doc, hook) => doc.get(hook.field),
  has_value_changed: (doc, hook) => doc.has_value_changed(hook.field),
  doc_before_save: (doc, hook) => doc.get_doc_before_save()?.get(hook.field) ?? null,
  flag: (doc, hook) => doc.flags[hook.flag] ?? null,
  args: (doc, hook, args) => args,
};

// Each action: its own keys, and what it does. Only `return` gives a value.
const ACTIONS = {
  trace: [["label"], (doc, hook, { log, event }) => log.events.push(`${hook.label ?? hook.via}:${event}`)],
  set: [["field", "value"], (doc, hook) => doc.set(hook.field, hook.value)],
  set_name: [
    ["value", "series"],
    async (doc, hook) => doc.set("name", hook.series ? await make_autoname(hook.series, doc.doctype, doc) : hook.value),
  ],
  set_flag: [["flag", "value"], (doc, hook) => (doc.flags[hook.flag] = hook.value)],
  append: [["table", "values"], (doc, hook) => doc.append(hook.table, hook.values)],
  db_set: [["field", "value"], (doc, hook) => doc.db_set(hook.field, hook.value)],
  insert: [["target", "values"], (doc, hook) => frappe.get_doc({ ...hook.values, doctype: hook.target }).insert()],
  throw: [["error"], (doc, hook) => frappe.throw("Thrown by a hook.", errorClass(hook.error ?? "ValidationError"))],
  call: [["fn", "method", "args", "kwargs"], (doc, hook) => invoke(hook, doc)],
  return: [["value"], () => {}],
  record: [
    ["what", "field", "flag"],
    (doc, hook, { log, args }) => log.records.push(RECORDS[hook.what](doc, hook, args)),
  ],
};

export function errorClass(name) {
  const Class = name.startsWith("db.") ? frappe.FrappeError : frappe[name];
  if (!(Class?.prototype instanceof Error)) throw new FormatError(`unknown error class "${name}"`);
  return Class;
}

const holds = (hook, doc) => Object.entries(hook.when ?? {}).every(([field, value]) => doc.get(field) === value);
const fits = (wanted, actual) => wanted === undefined || wanted === actual;

// Each kind of `via` that is a key of the app's hooks: its own keys, and how it adds an entry to that key's value.
const ENTRIES = {
  has_permission: [
    ["when", "ptype", "user", "do", "value"],
    byDocType((hook, doctypes) => (doc, ptype, user) => {
      const applies = doctypes.includes(doc.doctype) && holds(hook, doc);
      return applies && fits(hook.ptype, ptype) && fits(hook.user, user) ? hook.value : undefined;
    }),
  ],
  permission_query_conditions: [
    ["user", "do", "value"],
    byDocType((hook, doctypes) => (user, doctype) => {
      if (!doctypes.includes(doctype) || !fits(hook.user, user)) return undefined;
      return hook.value?.replaceAll("{user}", () => frappe.db.escape(user));
    }),
  ],
  ignore_links_on_delete: [[], (list = [], hook) => [...list, hook.doctype]],
};

function byDocType(handler) {
  return (table = {}, hook, doctypes) => {
    const key = hook.doctype ?? "*";
    return { ...table, [key]: [...(table[key] ?? []), handler(hook, doctypes)] };
  };
}

/** Runs the hook if its `when` holds. Returns `{ value }` for a `return`. */
async function perform(hook, doc, call) {
  if (!holds(hook, doc)) return undefined;
  await ACTIONS[hook.do][1](doc, hook, call);
  return hook.do === "return" ? { value: hook.value } : undefined;
}

function baseClass({ name, is_tree }) {
  const party = PARTIES[name];
  if (!party) return is_tree ? NestedSet : Document;
  return class extends Document {
    async autoname() {
      this.name = await next_party_id(this, party);
    }

    async validate() {
      await refuse_duplicate(this, party.field);
    }
  };
}

function controller(definition, declared, log) {
  const Base = baseClass(definition);
  const Class = class extends Base {};
  for (const event of new Set(declared.map((each) => each.event))) {
    Class.prototype[event] = async function (...args) {
      await Base.prototype[event]?.apply(this, args);
      for (const { hook } of declared.filter((each) => each.event === event)) {
        const returned = await perform(hook, this, { log, event, args });
        if (returned) return returned.value;
      }
    };
  }
  return Class;
}

/** A case's `hooks` as frappino's, writing to `log`. */
export function buildHooks(hooks, definitions, log) {
  const doctypes = definitions.map(({ name }) => name);
  const entries = {};
  const declared = hooks.flatMap((hook) => {
    if (Object.hasOwn(ENTRIES, hook.via)) {
      const [keys, add] = ENTRIES[hook.via];
      onlyKeys("a hook", hook, ["doctype", "via", ...keys]);
      entries[hook.via] = add(entries[hook.via], hook, doctypes);
      return [];
    }
    onlyKeys("a hook", hook, ["doctype", "via", "event", "when", "do", ...lookUp("hook action", ACTIONS, hook.do)[0]]);
    lookUp("via", { controller: 1, doc_events: 1, wildcard: 1 }, hook.via);
    if (hook.do === "record") lookUp("record", RECORDS, hook.what);
    if (hook.do === "throw") errorClass(hook.error ?? "ValidationError");
    if (hook.via !== "wildcard" && !doctypes.includes(hook.doctype))
      throw new FormatError(`unknown DocType "${hook.doctype}"`);
    return (hook.event === "*" ? ALL_EVENTS : [hook.event].flat()).map((event) => ({ hook, event }));
  });

  const doc_events = {};
  // frappino refuses a handler for an event that it never fires; leaving it out comes to the same.
  for (const { hook, event } of declared.filter(
    ({ hook, event }) => hook.via !== "controller" && event in Document.prototype,
  )) {
    const handler = async (doc, method, ...args) => {
      return doctypes.includes(doc.doctype) ? (await perform(hook, doc, { log, event, args }))?.value : undefined;
    };
    ((doc_events[hook.via === "wildcard" ? "*" : hook.doctype] ??= {})[event] ??= []).push(handler);
  }
  const ofController = (doctype) =>
    declared.filter(({ hook }) => hook.via === "controller" && hook.doctype === doctype);
  const parties = Object.entries(PARTIES).filter(([doctype]) => doctypes.includes(doctype));
  return {
    ...entries,
    doc_events,
    override_doctype_class: Object.fromEntries(
      definitions.map((each) => [each.name, controller(each, ofController(each.name), log)]),
    ),
    property_setters: Object.fromEntries(
      parties.map(([doctype, { field }]) => [doctype, { [field]: { unique_ignore_case: 1 } }]),
    ),
  };
}
