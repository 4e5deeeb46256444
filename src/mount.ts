import type { NamingSettings } from "./custom-naming/settings.js";
import { frappeTables } from "./frappe-site/recognise.js";
import { redisQueueOf } from "./redis/queue.js";
import { parts } from "./site/parts.js";

// The composition root: the one file that tells the model which parts there are. Every entry point imports it.

declare module "./hooks/define.js" {
  interface Hooks {
    /** Overrides for the constants and helpers of `frappino/custom-naming`. */
    readonly custom_naming?: Partial<NamingSettings>;
    /** On a Frappe site: further DocTypes whose documents may be written without their Python controllers. */
    readonly writable_doctypes?: readonly string[];
  }
}

parts.push({
  hookKeys: ["custom_naming"],
  // Only an `autoname` hook can call `next_party_id`.
  reserveNames: (runtime, meta, names) =>
    meta.hasTable && runtime.hooks.handles(meta, "autoname")
      ? import("./custom-naming/reserve.js").then(({ reserveIds }) => reserveIds(runtime, meta, names))
      : undefined,
});
parts.push({
  hookKeys: ["writable_doctypes"],
  databaseOf: async (site) => (await import("./frappe-site/bench.js")).databaseOf(site),
  async adopt(driver, site) {
    const tables = await frappeTables(driver);
    return tables && (await import("./frappe-site/adopt.js")).adopt(driver, tables, site);
  },
});
parts.push({ queueOf: redisQueueOf });
