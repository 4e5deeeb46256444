import type { NamingSettings } from "./custom-naming/settings.js";
import { redisQueueOf } from "./redis/queue.js";
import { parts } from "./site/parts.js";

// The composition root: the one file that tells the model which parts there are. Every entry point imports it.

declare module "./hooks/define.js" {
  interface Hooks {
    /** Overrides for the constants and helpers of `frappino/custom-naming`. */
    readonly custom_naming?: Partial<NamingSettings>;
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
parts.push({ queueOf: redisQueueOf });
