import { currentRuntime, findRuntime } from "../site/current.js";
import type { Runtime } from "../site/runtime.js";

/** Reads from the current site. Every failure, a missing site too, arrives as a rejection. */
export async function reading<T>(fn: (runtime: Runtime) => Promise<T>): Promise<T> {
  return fn(currentRuntime());
}

/** Writes to the current site, in a transaction or savepoint. */
export function writing<T>(fn: (runtime: Runtime) => T | Promise<T>): Promise<T> {
  const runtime = findRuntime();
  return runtime ? runtime.db.transaction(() => fn(runtime)) : reading(async (missing) => fn(missing));
}
