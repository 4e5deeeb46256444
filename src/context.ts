import { AsyncLocalStorage } from "node:async_hooks";
import type { Scope } from "./db/scope.js";
import { ConfigurationError } from "./errors.js";
import type { Runtime } from "./site/runtime.js";
import type { Tracer } from "./testing/trace.js";

/** What follows a call through every `await`: its site, user, transaction and tracer. */
export interface Context {
  readonly runtime?: Runtime;
  readonly user?: string;
  readonly scope?: Scope;
  readonly tracer?: Tracer;
}

export const ADMINISTRATOR = "Administrator";
export const GUEST = "Guest";

/** The sites that are open in this process. */
export const openRuntimes = new Set<Runtime>();

// One store for all four: each AsyncLocalStorage adds its cost to every promise of the process.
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
  const { runtime, user, scope, tracer } = context();
  // Every context has one shape, which keeps the many reads of it fast.
  return storage.run({ runtime, user, scope, tracer, ...change }, fn);
}

export function currentUser(): string {
  return context().user ?? ADMINISTRATOR;
}

export function findRuntime(): Runtime | undefined {
  return context().runtime ?? (openRuntimes.size === 1 ? openRuntimes.values().next().value : undefined);
}

export function currentRuntime(): Runtime {
  const runtime = findRuntime();
  if (runtime) return runtime;
  throw new ConfigurationError(
    openRuntimes.size === 0
      ? "No site is open. Call `await open_site()` first."
      : `${openRuntimes.size} sites are open. Choose one with site.run(fn).`,
  );
}
