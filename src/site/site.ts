import type { DataSourceOptions } from "typeorm";
import { openRuntimes, within } from "../context.js";
import type { Driver } from "../db/connection/driver.js";
import { connect } from "../db/connection/options.js";
import { checkFormat } from "../db/schema/format.js";
import type { MigrateOptions, MigrateResult } from "../db/schema/migrate.js";
import { ConfigurationError } from "../errors.js";
import { Clock, type ClockSource } from "../utils/clock.js";
import { checkOptions } from "../utils/options.js";
import type { AppOptions } from "../app/load.js";
import { migrateSite } from "../app/migrate.js";
import { beginOpening } from "./opening.js";
import { Runtime } from "./runtime.js";

export interface SiteOptions extends AppOptions {
  /** The app's folder, with `doctypes/`, `hooks.ts` and `ormconfig.ts`. Default: the current one. */
  root?: string;
  /** A database URL, or TypeORM's options. Default: FRAPPINO_DB, else `ormconfig.ts`, else `frappino.sqlite`. */
  db?: string | DataSourceOptions;
  /** A Frappe site's folder in its bench, such as "sites/shop.local": its database, its key and its cache. */
  site?: string;
  /** Replaces the system's clock. */
  clock?: ClockSource;
  /** The zone of all stored times, such as "Europe/Oslo". Default: the system's. */
  time_zone?: string;
  /** Connections to MariaDB. Default 10. */
  pool_size?: number;
  /** Seconds to wait for a lock before QueryTimeoutError. Default 50, or MariaDB's own setting. */
  lock_timeout?: number;
}

export const SITE_OPTIONS: readonly (keyof SiteOptions)[] = [
  "root",
  "db",
  "site",
  "doctypes",
  "hooks",
  "clock",
  "time_zone",
  "pool_size",
  "lock_timeout",
];

export { loadSiteApp } from "./opening.js";

/** An app on a database. */
export class Site {
  /** What the DocTypes ask for and cannot have, such as a Link to a DocType that is not installed. */
  readonly warnings: readonly string[];
  /** @internal */
  readonly runtime: Runtime;
  #closing?: Promise<void>;

  /** @internal */
  constructor(runtime: Runtime, warnings: readonly string[]) {
    this.runtime = runtime;
    this.warnings = warnings;
    openRuntimes.add(runtime);
  }

  /** Brings the database in line with the app: tables, patches and fixtures. It refuses a change that would lose data. */
  migrate(options: MigrateOptions = {}): Promise<MigrateResult> {
    return this.run(async () => {
      checkOptions("migrate", options, ["dry_run"]);
      return migrateSite(this.runtime, options);
    });
  }

  /** Runs `fn` with `frappe` bound to this site. Needed only while several are open. */
  run<T>(fn: () => T): T {
    return within({ runtime: this.runtime }, fn);
  }

  /** Waits for running operations and jobs, then lets go of the database. */
  async close(): Promise<void> {
    const { db, jobs, foreign } = this.runtime;
    db.refuseInTransaction("close the site", "It would wait for itself.");
    await (this.#closing ??= db
      .close()
      .finally(() => {
        openRuntimes.delete(this.runtime);
        foreign?.close();
      })
      .then(() => jobs.redis?.close()));
  }
}

/**
 * Loads an app and connects to its database.
 * @example
 * const site = await open_site({ db: "sqlite::memory:" });
 * await site.migrate();
 */
export function open_site(options: SiteOptions = {}): Promise<Site> {
  return openSite(options);
}

/** With a driver, the options' database is not opened. */
export async function openSite(options: SiteOptions, given?: Driver): Promise<Site> {
  checkOptions("open_site", options, SITE_OPTIONS, ConfigurationError);
  let clock = new Clock(options.clock, options.time_zone);
  const { app, target, adoption, ...opening } = await beginOpening(options, {}, Boolean(given));
  const driver = given ?? opening.driver ?? (await connect(target));
  try {
    const warnings = [...app.warnings];
    if (adoption) clock = new Clock(options.clock, adoption.timeZone);
    if (adoption && options.time_zone && options.time_zone !== adoption.timeZone)
      warnings.push(`time_zone is ignored: the site's stored times are in ${adoption.timeZone}.`);
    const runtime = new Runtime(app, driver, clock);
    if (!given) warnings.push(...(await checkFormat(runtime.db)));
    runtime.foreign = await within({ runtime }, () => adoption?.join(runtime, app));
    return new Site(runtime, [...warnings, ...(adoption?.warnings ?? [])]);
  } catch (error) {
    await driver.close();
    throw error;
  }
}
