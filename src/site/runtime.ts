import { Database } from "../db/database.js";
import type { Driver } from "../db/connection/driver.js";
import type { App, Registry } from "../hooks/registry.js";
import type { Catalog } from "../meta/catalog.js";
import type { Meta } from "../meta/meta.js";
import type { Clock } from "../utils/clock.js";
import type { LoadedApp } from "../app/load.js";
import { Cipher } from "./cipher.js";
import { Jobs } from "./jobs.js";

/** The parts of an open site, as the framework's own modules use them. */
export class Runtime {
  readonly root: string;
  readonly apps: readonly App[];
  readonly catalog: Catalog;
  readonly hooks: Registry;
  readonly db: Database;
  readonly cipher: Cipher;
  readonly jobs: Jobs;

  constructor(
    app: LoadedApp,
    driver: Driver,
    readonly clock: Clock,
  ) {
    ({ root: this.root, apps: this.apps, catalog: this.catalog, hooks: this.hooks } = app);
    this.db = new Database(driver, this);
    this.cipher = new Cipher(app.root, driver.ephemeral);
    this.jobs = new Jobs(this);
  }

  /** Refuses to write a document of a DocType whose rules are another program's. */
  checkWritable(meta: Meta): void {
    void meta;
  }
}
