import { AsyncLocalStorage } from "node:async_hooks";
import type { Scope } from "./db/transaction/scope.js";
import type { Catalog } from "./meta/catalog.js";
import type { Clock } from "./utils/clock.js";

/** All that the ground knows of a site. */
export interface Host {
  readonly catalog: Catalog;
  readonly clock: Clock;
}

/** A statement, or the start or end of a transaction or savepoint. */
export type DatabaseEvent =
  | { readonly type: "sql"; readonly sql: string; readonly values: readonly unknown[] }
  | { readonly type: "begin" | "savepoint" | "release" | "commit" | "rollback" };

/** Something beside hooks and statements that a trace shows. */
export interface Note {
  /** A `msgprint`, a slip that is no error, a job that is queued or starts, or a callback that runs after the commit. */
  readonly type: "message" | "warning" | "job" | "after_commit";
  /** Plain text. */
  readonly text: string;
}

/** Hears what the database does. */
export interface Observer {
  record(event: DatabaseEvent, scope?: Scope): void;
  note(note: Note): void;
}

/** What `msgprint` was given, in Frappe's form. `message` may hold HTML. */
export interface Message {
  message: string;
  title: string;
  indicator?: string;
  alert?: 1;
  raise_exception?: 1;
  [option: string]: unknown;
}

/** What Frappe keeps in `frappe.local`. A request, a job, a test and an outermost transaction each have their own. */
export interface Locals {
  readonly flags: Record<string, unknown>;
  readonly messages: Message[];
  /** Whether messages are shown on the terminal as they arrive. */
  readonly prints: boolean;
  /** Where messages go once its transaction has ended. */
  heir?: Locals;
}

/** What follows a call through every `await`: its site, user, transaction, tracer and locals. */
export interface Context {
  readonly runtime?: Host;
  readonly user?: string;
  readonly scope?: Scope;
  readonly tracer?: Observer;
  readonly locals?: Locals;
  /** The hook that is running, as `Note.validate`. */
  readonly hook?: string;
}

export const ADMINISTRATOR = "Administrator";
export const GUEST = "Guest";

/** The sites that are open in this process. */
export const openRuntimes = new Set<Host>();

// One store for all of it: each AsyncLocalStorage adds its cost to every promise of the process.
const storage = new AsyncLocalStorage<Context>();
let outside: Context = {};

/** Sets the context of code that runs in no other, as the body of a test does. */
export function setOutside(context: Context): void {
  outside = context;
}

export function context(): Context {
  return storage.getStore() ?? outside;
}

export function within<T>(change: Context, fn: () => T): T {
  const { runtime, user, scope, tracer, locals, hook } = context();
  // Every context has one shape, which keeps the many reads of it fast.
  return storage.run({ runtime, user, scope, tracer, locals, hook, ...change }, fn);
}

export function currentUser(): string {
  return context().user ?? ADMINISTRATOR;
}

/** The site that the caller is in, or else the only one that is open. */
export function findHost(): Host | undefined {
  return context().runtime ?? (openRuntimes.size === 1 ? openRuntimes.values().next().value : undefined);
}
