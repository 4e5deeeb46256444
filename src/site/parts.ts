import type { DocumentClass } from "../hooks/define.js";
import type { Meta } from "../meta/meta.js";
import type { JobQueue } from "./jobs.js";
import type { Runtime } from "./runtime.js";

/** The extension points: all that the model knows of a part. `src/mount.ts` fills them in. */
export interface Part {
  /** Further keys that `hooks.ts` may have. */
  readonly hookKeys?: readonly string[];
  /** The controller of a DocType that has none of its own, if this part has one for it. */
  controllerOf?(meta: Meta): Promise<DocumentClass> | undefined;
  /** Mends stored data at the end of `migrate`. Returns what it could not mend, a sentence each. */
  afterMigrate?(runtime: Runtime): Promise<readonly string[]> | undefined;
  /** Hears of names that no counter gave: from an import or a rename, and those that a delete or a rename sets free. */
  reserveNames?(runtime: Runtime, meta: Meta, names: readonly string[]): Promise<void> | undefined;
  /** Where a site's jobs wait, if not in its own process. */
  queueOf?(runtime: Runtime): JobQueue | undefined;
}

export const parts: Part[] = [];
