import { context, type DatabaseEvent, type Note, within } from "../context.js";
import type { Scope } from "../db/transaction/scope.js";
import type { Document } from "../document/document.js";
import { read, stateOf } from "../document/state/state.js";
import { mask } from "../document/state/values.js";
import type { HookObserver } from "../hooks/dispatch.js";
import type { Listener } from "../hooks/registry.js";
import { type Snapshot, snapshot } from "./views/snapshot.js";

interface Placed {
  /** Tells apart transactions that run side by side; null outside any. */
  readonly transaction: number | null;
  /** How many savepoints deep it happened. */
  readonly depth: number;
}

/** One hook of one document, once for each piece of code that handled it, or once if none did. */
export interface HookEvent extends Placed {
  readonly type: "hook";
  readonly doctype: string;
  /** The document's name when the hook ended. */
  name: string | null;
  readonly event: string;
  readonly via: "controller" | "doc_events" | "wildcard" | null;
  /** As in `CustomCustomer.validate`; null if nothing handled the hook. */
  readonly handler: string | null;
  /** The fields that it changed, each as `[before, after]`. A row's field reads `items.0.amount`. */
  readonly changed: Record<string, [unknown, unknown]>;
  /** What it threw. */
  error?: unknown;
}

/** One statement, other than those that begin and end transactions. */
export interface SqlEvent extends Placed {
  readonly type: "sql";
  readonly sql: string;
  readonly values: readonly unknown[];
}

/** The start or end of a transaction (depth 0) or savepoint. `release` ends a savepoint that succeeded. */
export interface TransactionEvent extends Placed {
  readonly type: "begin" | "savepoint" | "release" | "commit" | "rollback";
}

export type TraceEvent = HookEvent | SqlEvent | TransactionEvent;

/** A note, with the number of events that came before it. */
export interface TraceNote extends Note {
  readonly after: number;
}

/** What happened while a function ran, and how it ended. */
export interface Trace<T = unknown> {
  readonly events: readonly TraceEvent[];
  /** Messages, warnings, jobs and `after_commit` callbacks. */
  readonly notes?: readonly TraceNote[];
  /** What the function returned, unless it threw. */
  readonly result?: T;
  /** What the function threw. */
  readonly error?: unknown;
}

/** The events of a hook's second and later handlers. */
const further = new WeakSet<HookEvent>();

/** What an event does not show itself: the document as it then was, and the function that ran. */
export interface Moment {
  document?: Snapshot;
  readonly code?: unknown;
}

const moments = new WeakMap<TraceEvent, Moment>();
/** A trace may run to millions of events, and nobody steps through more than these. */
const MAX_MOMENTS = 5000;

export function momentOf(event: TraceEvent): Moment {
  return moments.get(event) ?? {};
}

/** The hooks of a trace, each once however many handlers it had. */
export function firings({ events }: Trace): HookEvent[] {
  return events.filter((event): event is HookEvent => event.type === "hook" && !further.has(event));
}

/** Collects events, for itself and for any trace around it. */
export class Tracer implements HookObserver {
  readonly events: TraceEvent[] = [];
  readonly notes: TraceNote[] = [];
  isOpen = true;
  private readonly outer = context().tracer as Tracer | undefined;
  /** The document whose hook ran last in each transaction or savepoint. */
  private readonly subjects = new WeakMap<Scope, Document>();

  record(event: DatabaseEvent, scope?: Scope): void {
    const entry = { ...event, ...placeOf(scope) };
    while (scope && !this.subjects.has(scope)) scope = scope.enclosing;
    this.add(entry);
    const doc = scope && this.subjects.get(scope);
    if (doc) this.keep(entry, doc);
  }

  note(note: Note): void {
    if (this.isOpen) this.notes.push({ ...note, after: this.events.length });
    this.outer?.note(note);
  }

  /** Records a hook's start, and returns the function to call at its end. */
  hook(doc: Document, event: string, by?: Listener | "controller", isFurther = false): (error?: unknown) => void {
    const [via, handler] =
      by === "controller" ? ([by, `${classOf(doc, event)}.${event}`] as const) : [by?.via ?? null, by?.name ?? null];
    const { runtime, parent } = stateOf(doc);
    const { scope } = runtime.db;
    if (scope && !parent) this.subjects.set(scope, doc);
    const entry: HookEvent = {
      type: "hook",
      doctype: doc.doctype,
      name: doc.name,
      event,
      via,
      handler,
      changed: {},
      ...placeOf(scope),
    };
    if (isFurther) further.add(entry);
    this.add(entry);
    const moment = this.keep(entry, doc, by === "controller" ? Reflect.get(doc, event) : by?.value);
    const before = by ? fieldValues(doc) : undefined;
    return (error) => {
      if (!before) return;
      if (error !== undefined) entry.error = error;
      entry.name = doc.name;
      if (moment) moment.document = snapshot(doc);
      for (const [path, { value, isSecret }] of fieldValues(doc)) {
        const old = before.get(path)?.value ?? null;
        if (!Object.is(old, value)) entry.changed[path] = isSecret ? [mask(old), mask(value)] : [old, value];
      }
    };
  }

  private keep(event: TraceEvent, doc: Document, code?: unknown): Moment | undefined {
    if (!this.isOpen || this.events.length > MAX_MOMENTS) return undefined;
    const moment = { document: snapshot(doc), code };
    moments.set(event, moment);
    return moment;
  }

  private add(event: TraceEvent): void {
    if (this.isOpen) this.events.push(event);
    this.outer?.add(event);
  }
}

function placeOf(scope?: Scope): Placed {
  return { transaction: scope?.transaction.id ?? null, depth: scope?.depth ?? 0 };
}

/** The name of the class that defines a document's method. */
function classOf(doc: Document, method: string): string {
  let holder: object = doc;
  while (!Object.hasOwn(holder, method) && Object.getPrototypeOf(holder)) holder = Object.getPrototypeOf(holder);
  return holder.constructor.name || doc.doctype;
}

function fieldValues(
  doc: Document,
  prefix = "",
  values = new Map<string, { value: unknown; isSecret?: boolean }>(),
): typeof values {
  for (const { name, field } of prefix ? doc.meta.ownColumns : doc.meta.columns) {
    values.set(prefix + name, { value: read(doc, name) ?? null, isSecret: field.fieldtype === "Password" });
  }
  for (const { fieldname } of doc.meta.tables) {
    const rows = read(doc, fieldname);
    if (!Array.isArray(rows)) continue;
    values.set(`${fieldname}.length`, { value: rows.length });
    rows.forEach((row, n) => row?.meta?.columns && fieldValues(row, `${fieldname}.${n}.`, values));
  }
  return values;
}

/**
 * Runs `fn` and records its hooks, SQL and transactions, in order. It does not throw: see `error`.
 * @example const { events, error } = await trace(() => customer.insert());
 */
export async function trace<T>(fn: () => T | Promise<T>): Promise<Trace<T>> {
  const tracer = new Tracer();
  try {
    return { events: tracer.events, notes: tracer.notes, result: await within({ tracer }, fn) };
  } catch (error) {
    return { events: tracer.events, notes: tracer.notes, error };
  } finally {
    tracer.isOpen = false;
  }
}
