import { findHost, openRuntimes } from "../context.js";
import { ConfigurationError } from "../errors.js";
import type { Runtime } from "./runtime.js";

/** The current site, if there is one. Every host is a Runtime: only the ground knows less of it. */
export const findRuntime = findHost as () => Runtime | undefined;

export function currentRuntime(): Runtime {
  const runtime = findRuntime();
  if (runtime) return runtime;
  throw new ConfigurationError(
    openRuntimes.size === 0
      ? "No site is open. Call `await open_site()` first."
      : `${openRuntimes.size} sites are open. Choose one with site.run(fn).`,
  );
}
