import { readFileSync } from "node:fs";
import { relative, sep } from "node:path";
import { ConfigurationError } from "../errors.js";
import { scriptsIn } from "../app/discover.js";
import { findScript, importScript, SCRIPT } from "../app/modules.js";
import type { Runtime } from "../site/runtime.js";
import { whitelisting } from "../api/whitelist.js";
import { clientFunctions } from "./client.js";
import { exportsWhitelisted } from "./scripts.js";

// Finds the app's whitelisted functions once, at start, so that no request has a say in what is imported.

/** What a dotted path leads to. A static method needs its class. */
export interface Callable {
  readonly fn?: unknown;
  readonly holder?: unknown;
  /** Its results hold only what the user may read already. */
  readonly hidesLevels?: boolean;
}

/** The exports of the scripts that whitelist something, by dotted path. Each other script is there as `path.*`. */
export async function findFunctions(runtime: Runtime): Promise<Map<string, Callable>> {
  const { root, apps } = runtime;
  const found = new Map<string, Callable>(
    clientFunctions(runtime).map(([path, fn]) => [path, { fn, hidesLevels: true }]),
  );
  for (const file of scriptsIn(root).filter(isModule)) {
    const stem = relative(root, file)
      .replace(SCRIPT, "")
      .split(sep)
      .join(".")
      .replace(/\.index$/, "");
    const exports = exportsWhitelisted(readFileSync(file, "utf8"))
      ? await importScript(root, file)
      : { "*": undefined };
    for (const [name, holder] of Object.entries(exports)) {
      found.set(`${stem}.${name}`, { fn: holder });
      for (const member of typeof holder === "function" ? Object.getOwnPropertyNames(holder) : []) {
        found.set(`${stem}.${name}.${member}`, { fn: Object.getOwnPropertyDescriptor(holder, member)?.value, holder });
      }
    }
  }
  for (const { label, hooks } of apps) {
    for (const [path, fn] of Object.entries(hooks.whitelisted_methods ?? {})) {
      if (!whitelisting(fn))
        throw new ConfigurationError(`${label}: whitelisted_methods.${path} must be a whitelist(fn).`);
      found.set(path, { fn });
    }
  }
  return found;
}

/** No test, and where a script lies beside its compiled form, the one that a dotted path would lead to. */
function isModule(file: string): boolean {
  const stem = file.replace(SCRIPT, "");
  return !/\.(test|spec)$/.test(stem) && findScript(stem) === file;
}
