import { Database } from "../db/database.js";
import type { Driver } from "../db/connection/driver.js";
import type { App, Registry } from "../hooks/registry.js";
import type { Catalog } from "../meta/catalog.js";
import type { Meta } from "../meta/meta.js";
import type { Clock } from "../utils/clock.js";
import type { LoadedApp } from "../app/load.js";
import { Cipher, type Encryption } from "./cipher.js";
import type { ForeignSite } from "./foreign.js";
import { Jobs } from "./jobs.js";

/** The parts of an open site, as the framework's own modules use them. */
export class Runtime {
  readonly root: string;
  readonly apps: readonly App[];
  readonly catalog: Catalog;
  readonly hooks: Registry;
  readonly db: Database;
  readonly jobs: Jobs;
  /** Set where the database is a Frappe site's. */
  foreign?: ForeignSite;
  readonly #cipher: Cipher;

  constructor(
    app: LoadedApp,
    driver: Driver,
    readonly clock: Clock,
  ) {
    ({ root: this.root, apps: this.apps, catalog: this.catalog, hooks: this.hooks } = app);
    this.db = new Database(driver, this);
    this.#cipher = new Cipher(app.root, driver.ephemeral);
    this.jobs = new Jobs(this);
  }

  get cipher(): Encryption {
    return this.foreign?.cipher ?? this.#cipher;
  }

  /** Refuses to write a document of a DocType whose rules are another program's. */
  checkWritable(meta: Meta): void {
    this.foreign?.checkWritable(meta);
  }
}
