import type { DataSourceOptions } from "typeorm";
import type { Driver } from "../db/connection/driver.js";
import type { DocumentClass } from "../hooks/define.js";
import type { Registry } from "../hooks/registry.js";
import type { Catalog } from "../meta/catalog.js";
import type { Meta } from "../meta/meta.js";
import type { Adoption } from "./foreign.js";
import type { JobQueue } from "./jobs.js";
import type { Runtime } from "./runtime.js";

/** The extension points: all that the model knows of a part. `src/mount.ts` fills them in. */
export interface Part {
  /** Further keys that `hooks.ts` may have. */
  readonly hookKeys?: readonly string[];
  /** The controller of a DocType that has none of its own, if this part has one for it. */
  controllerOf?(meta: Meta): Promise<DocumentClass> | undefined;
  /** What an app asks of this part and cannot have, a sentence each. */
  warningsOf?(catalog: Catalog, hooks: Registry): readonly string[];
  /** The database of the site that the option `site` names. */
  databaseOf?(site: string): Promise<DataSourceOptions>;
  /** Takes over a server's database, if it is another program's that this part knows. */
  adopt?(driver: Driver, site?: string): Promise<Adoption | undefined>;
  /** Mends stored data at the end of `migrate`. Returns what it could not mend, a sentence each. */
  afterMigrate?(runtime: Runtime): Promise<readonly string[]> | undefined;
  /** Mends a DocType's documents at the end of a restore, which may have run no hooks. Throws if it cannot. */
  afterRestore?(runtime: Runtime, meta: Meta): Promise<void>;
  /** Hears of names that no counter gave: from an import or a rename, and those that a delete or a rename sets free. */
  reserveNames?(runtime: Runtime, meta: Meta, names: readonly string[]): Promise<void> | undefined;
  /** Takes a lock of its own before a delete or a rename locks the document. In the other order, writers would deadlock. */
  lockFirst?(runtime: Runtime, meta: Meta): Promise<void> | undefined;
  /** Where a site's jobs wait, if not in its own process. */
  queueOf?(runtime: Runtime): JobQueue | undefined;
}

export const parts: Part[] = [];
