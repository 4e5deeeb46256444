import type { Awaitable } from "../../db/connection/driver.js";
import type { Turnstile } from "../../db/transaction/turnstile.js";
import { ConfigurationError } from "../../errors.js";
import type { DocumentClass } from "../../hooks/define.js";
import { dispatch } from "../../hooks/dispatch.js";
import { type DocEvent, Lifecycle } from "../../hooks/lifecycle.js";
import type { Meta } from "../../meta/meta.js";
import type { Runtime } from "../../site/runtime.js";
import { entry } from "../../utils/lists.js";
import type { Document } from "../document.js";
import type { Flags, Values } from "../types.js";
import type { Stored } from "./stored.js";

/** What the framework knows about a document, kept apart from its fields. */
export class State {
  isNew = true;
  flags: Flags = {};
  /** The stored document at the start of the latest save. */
  before: Document | null = null;
  /** What storage holds of it, while an insert or save is at work. */
  stored?: Stored;
  /** The values that it was built from, unless it was loaded. */
  given?: Values;
  /** For a child row, the document that holds it. */
  parent?: Document;
  /** Whether a save is between its start and its write. */
  isValidating = false;
  /** Whether another name would do as well, should this one be taken by the time of the write. */
  hasGeneratedName = false;
  /** The name that a counter outside the naming rules last gave it. */
  drawnName?: string;
  /** The name that it was deleted under, which the rules for new names do not refuse when it is restored. */
  buriedName?: string;
  /** Links that `new_doc` filled with a fixed default, which a default of the user still overrules. */
  defaulted?: readonly string[];
  /** The values of a submitted document as its hooks left them, stored or not. */
  settled?: Values;
  /** Makes saves of one object from outside any transaction take turns. */
  gate?: Turnstile;
  /** Values whose names are also members of the class. */
  shadowed?: Map<string, unknown>;

  constructor(
    readonly runtime: Runtime,
    readonly meta: Meta,
    readonly members: ReadonlySet<string>,
  ) {}
}

let pending: State | undefined;

/** Gives Document its state before any class field of a controller is initialised. */
export class Stateful extends Lifecycle {
  readonly #state: State;

  constructor() {
    super();
    if (!pending)
      throw new ConfigurationError(`Make a ${new.target.name} with frappe.get_doc or frappe.new_doc, not with new.`);
    this.#state = pending;
    pending = undefined;
  }

  /** @internal */
  static stateOf(doc: Stateful): State {
    return doc.#state;
  }
}

export const { stateOf } = Stateful;

/** A bare instance of a DocType's controller. */
export function construct(runtime: Runtime, meta: Meta): Document {
  const Class = runtime.hooks.classOf(meta);
  pending = new State(
    runtime,
    meta,
    entry(members, Class, () => membersOf(Class)),
  );
  try {
    return new Class();
  } finally {
    pending = undefined;
  }
}

const yielding = new Set<unknown>();

/** Gives a class methods that yield to a field, or to a controller's member, of the same name. */
export function addYielding(Class: DocumentClass, methods: object): void {
  for (const [name, value] of Object.entries(methods)) {
    yielding.add(value);
    Object.defineProperty(Class.prototype, name, { value, writable: true, configurable: true });
  }
}

const members = new WeakMap<DocumentClass, ReadonlySet<string>>();

/** The names that a field cannot take as a property. A controller's own accessor is not one: it is the field. */
export function membersOf(Class: DocumentClass): ReadonlySet<string> {
  const names = new Set(["then", "flags", "meta", "__proto__"]);
  for (let prototype = Class.prototype; prototype; prototype = Object.getPrototypeOf(prototype)) {
    for (const [name, { value }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
      if (typeof value === "function" && !yielding.has(value)) names.add(name);
    }
  }
  return names;
}

export function read(doc: Document, fieldname: string): unknown {
  const value: unknown = (doc as Values)[fieldname];
  if (value === null || typeof value === "string" || typeof value === "number") return value;
  const { members, shadowed } = stateOf(doc);
  if (members.has(fieldname)) return shadowed?.get(fieldname);
  return yielding.has(value) ? undefined : value;
}

export function write(doc: Document, fieldname: string, value: unknown): void {
  const state = stateOf(doc);
  if (state.members.has(fieldname)) (state.shadowed ??= new Map()).set(fieldname, value);
  else {
    try {
      (doc as Values)[fieldname] = value; // Several times faster than Reflect.set.
    } catch {
      Reflect.set(doc, fieldname, value); // Passes over a getter without a setter, and lets a setter's error through.
    }
  }
}

export function fire(doc: Document, ...events: DocEvent[]): Awaitable<unknown> {
  return dispatch(stateOf(doc).runtime.hooks, doc, events);
}

/** How messages name a document: `Customer SPAABC001`, or `Sales Order SO-0001, row 2 of items`. */
export function titleOf(doc: Document): string {
  const { parent, meta, isNew } = stateOf(doc);
  if (parent) return `${titleOf(parent)}, row ${doc.idx} of ${read(doc, "parentfield")}`;
  // A new document's name is given back if the insert fails.
  return isNew || meta.issingle ? meta.name : `${meta.name} ${doc.name}`;
}
