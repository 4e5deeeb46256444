import { utils } from "./api/utils.js";
import type { NamingSettings } from "./custom-naming/settings.js";
import { OPERATORS } from "./db/query/operators.js";
import { frappeTables } from "./frappe-site/recognise.js";
import { ruleControllers } from "./permissions/controllers.js";
import { redisQueueOf } from "./redis/queue.js";
import { parts } from "./site/parts.js";
import { nestedset, TREE_OPERATORS, trees } from "./trees/index.js";

// The composition root: the one file that tells the model which parts there are. Every entry point imports it.

declare module "./hooks/define.js" {
  interface Hooks {
    /** Overrides for the constants and helpers of `frappino/custom-naming`. */
    readonly custom_naming?: Partial<NamingSettings>;
    /** On a Frappe site: further DocTypes whose documents may be written without their Python controllers. */
    readonly writable_doctypes?: readonly string[];
  }
}

declare module "./api/utils.js" {
  interface PartUtils {
    /** The functions of trees. */
    readonly nestedset: typeof nestedset;
  }
}

parts.push(ruleControllers, trees);
Object.assign(utils, { nestedset });
for (const [name, operator] of Object.entries(TREE_OPERATORS)) OPERATORS.set(name, operator);

// Kept, since an import asks for it with every row, and `import()` is slow even for a module that is loaded.
let reserving: Promise<typeof import("./custom-naming/reserve.js")> | undefined;

parts.push({
  hookKeys: ["custom_naming"],
  // Only an `autoname` hook can call `next_party_id`.
  reserveNames: (runtime, meta, names) =>
    meta.hasTable && runtime.hooks.handles(meta, "autoname")
      ? (reserving ??= import("./custom-naming/reserve.js")).then(({ reserveIds }) => reserveIds(runtime, meta, names))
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
