import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

/** The checkout, which is also the example app. */
export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** The recordings of Frappe and the corpus of real DocTypes, which lie beside the checkout. */
export const SHARED = join(ROOT, "..", "shared");

export const skipped = new Set();

/** A suite that needs something a fresh clone lacks. Without it, it is reported as skipped, with `what` it needs. */
export function describeIf(available, what, title, define) {
  if (available) return describe(title, define);
  skipped.add(what);
  return describe(title, () => it(`needs ${what}`));
}

export function describeWithShared(title, define) {
  return describeIf(existsSync(SHARED), "../shared", title, define);
}
