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

parts.push({ hookKeys: ["custom_naming"] });
parts.push({ queueOf: redisQueueOf });
