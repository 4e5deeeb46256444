import { isDeepStrictEqual } from "node:util";
import { frappe, FrappeError, open_site } from "frappino";
import { doctypes, EVENTS, NAMES } from "./programs.js";

const TABLES = ["Order", "Line", "Client", "Profile", "Version", "Deleted Document"];
/** The first event after a write, for each action. */
const WRITTEN = ["after_insert", "on_update", "on_cancel", "on_update_after_submit"];
/** Hooks that lie deeper do nothing, so that every program ends. */
const MAX_DEPTH = 2;

/** Opens a site on which `run(program, options)` starts from the same documents each time. */
export async function openMachine(db) {
  let current;
  const handlers = Object.keys(EVENTS).map((event) => [event, (doc) => current?.hook(doc, event)]);
  const hooks = { doc_events: { "*": Object.fromEntries(handlers) } };
  const site = await open_site({ db, doctypes, hooks, clock: () => "2031-03-14 09:00:00" });
  await site.migrate();
  const run = (program, options = {}) =>
    site.run(async () => {
      current = undefined;
      current = new Run(site.runtime.db, program, await frappe.db.transaction(reset), options);
      return current.all();
    });
  return { run, close: () => site.close() };
}

/** Returns the objects that a program holds. */
async function reset() {
  for (const table of [...TABLES, "Series", "Singles"]) await frappe.db.sql(`DELETE FROM \`tab${table}\``);
  const order = (name, ...lines) => frappe.get_doc({ doctype: "Order", name, client: "C1", lines, __islocal: 1 });
  for (const name of ["C1", "C2"]) await frappe.get_doc({ doctype: "Client", name }).insert();
  await frappe.get_doc({ doctype: "Profile", client: "C1" }).insert();
  return [await order("O1", { b: "v0" }, { b: "v1" }).insert(), await order("O2", {}).insert(), order("O3", {})];
}

/** One run of a program. `skipped` has the operations to leave out, and with `deadlocks` each step runs twice. */
class Run {
  /** The error class of each operation that failed and was caught, by its place in the run. */
  failures = new Map();
  faults = [];
  /** What was set in memory, in order. */
  edits = [];
  /** The operations that are running. */
  stack = [{ place: "", count: 0 }];

  constructor(db, program, held, { skipped = new Map(), deadlocks = false }) {
    Object.assign(this, { db, program, held, skipped, deadlocks });
  }

  async all() {
    const steps = [];
    for (const step of this.program.steps) {
      this.db.conflictOnce = this.mayDeadlock = this.deadlocks;
      await this.act({ ...step, isCaught: true }, this.held[step.pick ?? 0]);
      this.db.conflictOnce = false;
      steps.push(this.held.map(stateOf));
    }
    const stored = { Settings: (await frappe.get_single("Settings")).as_dict() };
    for (const table of TABLES) {
      const fields = { Version: ["ref_doctype", "data"], "Deleted Document": ["deleted_name", "data"] }[table] ?? ["*"];
      stored[table] = (await frappe.get_all(table, { fields })).map((row) => JSON.stringify(row)).sort();
    }
    await this.checkLinks();
    return { end: { steps, stored }, failures: this.failures, faults: this.faults };
  }

  async hook(doc, event) {
    const operation = this.stack.at(-1);
    if (operation.doc === doc && WRITTEN.includes(event) && !operation.written)
      operation.written = { edits: this.edits.length, befores: [doc, ...(doc.lines ?? [])].map(beforeOf) };
    operation.hooked = doc;
    if (this.stack.filter((each) => !each.isGroup).length > MAX_DEPTH + 1) return;
    for (const hook of this.program.hooks.filter((each) => each.doctype === doc.doctype && each.event === event))
      for (const action of hook.actions) await this.act(action, doc);
  }

  async act(action, self) {
    const { kind, field, value, pick } = action;
    if (kind === "throw") frappe.throw("Refused.");
    if (kind === "deadlock") return this.deadlock();
    if (kind === "transaction") {
      const actions = async () => {
        for (const each of action.actions) await this.act(each, self);
      };
      return this.operate(action, { isGroup: true }, () => frappe.db.transaction(actions));
    }
    const doc = await (kind === "insert" ? this.newDoc(action, self) : this.find(action, self));
    if (!doc) return;
    const { doctype, name } = doc;
    const plain = field === "b" ? ["b", `v${value}`] : ["a", value];
    // What a program assigns outside an operation is its own, and outlasts a rollback.
    const isFresh = doc !== self && !self.lines?.includes(doc);
    if (kind === "set" || (kind === "save" && (isFresh || !this.stack.at(-1).isGroup))) {
      const [fieldname, given] = field === "client" && doctype !== "Client" ? [field, NAMES.Client[value]] : plain;
      this.edits.push([doc, fieldname]);
      doc.set(fieldname, given);
    }
    if (kind === "append" || kind === "remove") return this.editRows(action, doc);
    const operation = {
      save: () => doc.save(),
      submit: () => doc.submit(),
      cancel: () => doc.cancel(),
      insert: () => doc.insert({ ignore_if_duplicate: value === 2 }),
      reload: () => doc.reload(),
      db_set: () => doc.db_set(...plain),
      set_value: () => frappe.db.set_value(doctype, name, ...plain),
      sql: () => doc.meta.issingle || frappe.db.sql(`UPDATE \`tab${doctype}\` SET a = ? WHERE name = ?`, [value, name]),
      delete: () => doc.delete(),
      rename: () => NAMES[doctype] && frappe.rename_doc(doctype, name, NAMES[doctype][value], { merge: pick === 2 }),
    }[kind];
    if (operation) await this.operate(action, { doc }, operation);
  }

  editRows({ kind, value }, doc) {
    if (!doc.lines) return;
    this.edits.push([doc, "lines"]);
    if (kind === "append") doc.append("lines", { a: value });
    else if (doc.lines[value]) doc.remove(doc.lines[value]);
  }

  deadlock() {
    if (!this.mayDeadlock || !this.db.scope) return;
    this.db.conflictOnce = this.mayDeadlock = false;
    this.db.conflict("Forced.");
  }

  async find({ on, pick, value }, self) {
    const load = async (doctype, name) =>
      name && (await frappe.db.exists(doctype, name)) ? frappe.get_doc(doctype, name) : undefined;
    if (on === "self") return self;
    if (on === "row") return self.lines?.[value % 2];
    if (on === "copy") return load(self.doctype, self.name);
    if (on === "row copy") return load("Line", self.lines?.[value % 2]?.name);
    return load(on, { Line: `L-00${pick + 1}`, Profile: "C1", Settings: on }[on] ?? NAMES[on][pick]);
  }

  newDoc({ on, pick, value }, self) {
    if (on === "Profile") return frappe.get_doc({ doctype: on, client: NAMES.Client[pick] });
    if (on === "Order") return frappe.get_doc({ doctype: on, name: NAMES.Order[pick], lines: [{ a: value }] });
    const place = { parent: self.name, parenttype: "Order", parentfield: "lines", idx: value + 1 };
    if (on.startsWith("row") && self.lines && !self.is_new()) return frappe.get_doc({ doctype: "Line", ...place });
    return frappe.get_doc({ doctype: "Client", name: NAMES.Client[pick] });
  }

  /** Runs one call of frappino, unless it is to be left out. */
  async operate({ kind, isCaught }, about, call) {
    const outer = this.stack.at(-1);
    const operation = { ...about, place: `${outer.place}/${outer.count++}`, count: 0 };
    if (this.skipped.has(operation.place)) return;
    const edited = this.edits.length;
    this.stack.push(operation);
    try {
      await call();
    } catch (error) {
      if (!(error instanceof FrappeError)) this.faults.push(`${kind} crashed: ${error.stack}`);
      this.edits.length = edited;
      if (!isCaught) throw error;
      return void this.failures.set(operation.place, error.name);
    } finally {
      this.stack.pop();
    }
    if (["save", "submit", "cancel", "insert"].includes(kind)) await this.checkSaved(operation);
  }

  async checkSaved({ doc, written, place }) {
    // A failure of this read belongs to a deadlock that a hook has caught.
    const exists = await frappe.db.exists(doc.doctype, doc.name).catch(() => false);
    if (doc.is_new() && !exists && written) this.faults.push(`${place}: success, and no document`);
    if (doc.is_new() || !exists) return;
    // After an operation inside another on the same object, that one's starting point is back.
    const isInner = this.stack.some(({ hooked }) => hooked === doc || hooked?.lines?.includes(doc));
    if (!isInner && written.befores.some(([each, values]) => !isDeepStrictEqual(beforeOf(each)[1], values)))
      this.faults.push(`${place}: get_doc_before_save changed after the write`);
    const [held, stored] = [doc.as_dict(), (await frappe.get_doc(doc.doctype, doc.name)).as_dict()];
    for (const [edited, fieldname] of this.edits.slice(written.edits)) {
      const row = doc.lines?.indexOf(edited) ?? -1;
      for (const values of [held, stored]) delete (edited === doc ? values : values.lines?.[row])?.[fieldname];
    }
    if (!isDeepStrictEqual(held, stored))
      this.faults.push(`${place}: the object is ${JSON.stringify(held)}, and a reload ${JSON.stringify(stored)}`);
  }

  async checkLinks() {
    const clients = await frappe.get_all("Client", { pluck: "name" });
    for (const doctype of ["Order", "Line", "Profile"]) {
      for (const client of await frappe.get_all(doctype, { pluck: "client" }))
        if (client && !clients.includes(client)) this.faults.push(`a ${doctype} links to ${client}, which is gone`);
    }
  }
}

/** Renames aside, which it follows. */
function beforeOf(doc) {
  const before = doc.get_doc_before_save();
  return [doc, before && [before.a, before.b]];
}

/** All that a program can see of an object. */
function stateOf(doc) {
  const own = (each) => [each.is_new(), each.get_doc_before_save()?.as_dict()];
  return [doc.as_dict(), [doc, ...doc.lines].map(own)];
}
