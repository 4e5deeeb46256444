import { resolve } from "node:path";
import type { DataSourceOptions } from "typeorm";
import { openRuntimes, within } from "../context.js";
import type { Driver } from "../db/connection/driver.js";
import { connect } from "../db/connection/options.js";
import { checkFormat } from "../db/schema/format.js";
import { migrate, type MigrateOptions, type MigrateResult } from "../db/schema/migrate.js";
import { ConfigurationError } from "../errors.js";
import { Clock, type ClockSource } from "../utils/clock.js";
import { checkOptions } from "../utils/options.js";
import { type AppOptions, loadApp, loadOrmconfig } from "../app/load.js";
import { isFolder } from "../app/modules.js";
import { Runtime } from "./runtime.js";

export interface SiteOptions extends AppOptions {
  /** The app's folder, with `doctypes/`, `hooks.ts` and `ormconfig.ts`. Default: the current one. */
  root?: string;
  /** A database URL, or TypeORM's options. Default: FRAPPINO_DB, else `ormconfig.ts`, else `frappino.sqlite`. */
  db?: string | DataSourceOptions;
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
  "doctypes",
  "hooks",
  "clock",
  "time_zone",
  "pool_size",
  "lock_timeout",
];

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

  /** Brings the tables in line with the DocTypes. It drops no column, and refuses a change that would lose data. */
  migrate(options: MigrateOptions = {}): Promise<MigrateResult> {
    return this.run(async () => {
      checkOptions("migrate", options, ["dry_run"]);
      return migrate(this.runtime.db, options);
    });
  }

  /** Runs `fn` with `frappe` bound to this site. Needed only while several are open. */
  run<T>(fn: () => T): T {
    return within({ runtime: this.runtime }, fn);
  }

  /** Waits for running operations and jobs, then lets go of the database. */
  async close(): Promise<void> {
    const { db, jobs } = this.runtime;
    db.refuseInTransaction("close the site", "It would wait for itself.");
    await (this.#closing ??= db
      .close()
      .finally(() => openRuntimes.delete(this.runtime))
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
  const root = resolve(options.root ?? ".");
  if (!isFolder(root)) throw new ConfigurationError(`The app's root ${root} is no folder.`);
  const clock = new Clock(options.clock, options.time_zone);
  const app = await loadApp(root, options);
  const db = options.db ?? (process.env.FRAPPINO_DB || undefined);
  const driver =
    given ??
    (await connect({
      root,
      db,
      ormconfig: await loadOrmconfig(root),
      poolSize: options.pool_size,
      lockTimeout: options.lock_timeout,
    }));

  try {
    const runtime = new Runtime(app, driver, clock);
    if (!given) await checkFormat(runtime.db);
    return new Site(runtime, app.warnings);
  } catch (error) {
    await driver.close();
    throw error;
  }
}
