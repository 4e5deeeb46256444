import { resolve } from "node:path";
import { loadApp, type LoadedApp, type LoadMode, loadOrmconfig } from "../app/load.js";
import { isFolder } from "../app/modules.js";
import type { Driver } from "../db/connection/driver.js";
import { connect, type ConnectOptions } from "../db/connection/options.js";
import { ConfigurationError } from "../errors.js";
import { show } from "../utils/text.js";
import type { Adoption } from "./foreign.js";
import { parts } from "./parts.js";
import type { SiteOptions } from "./site.js";

/** An app, and the way to its database. */
export interface Opening {
  readonly app: LoadedApp;
  readonly target: ConnectOptions;
  /** Open already if the database is on a server, since it may hold DocTypes. The caller closes it. */
  readonly driver?: Driver;
  readonly adoption?: Adoption;
}

export async function beginOpening(options: SiteOptions, mode: LoadMode, isOffline = false): Promise<Opening> {
  const root = resolve(options.root ?? ".");
  if (!isFolder(root)) throw new ConfigurationError(`The app's root ${root} is no folder.`);
  const target = isOffline ? { root } : await targetOf(root, options);
  const driver = isOnServer(target) ? await connect(target) : undefined;
  try {
    let adoption: Adoption | undefined;
    if (driver) for (const part of parts) adoption ??= await part.adopt?.(driver, options.site);
    if (options.site !== undefined && !adoption)
      throw new ConfigurationError(`The site ${show(options.site)} was given, but the database is no Frappe site's.`);
    const app = await loadApp(root, options, { ...mode, lay: adoption?.lay, fit: adoption?.fit });
    return { app, target, driver, adoption };
  } catch (error) {
    await driver?.close();
    throw error;
  }
}

/** Loads an app with the DocTypes that its database adds, and keeps nothing open. It never touches an SQLite file. */
export async function loadSiteApp(options: SiteOptions, mode: LoadMode = {}): Promise<LoadedApp> {
  const { app, driver, adoption } = await beginOpening(options, mode);
  await driver?.close();
  return { ...app, warnings: [...app.warnings, ...(adoption?.warnings ?? [])] };
}

async function targetOf(root: string, { db, site, pool_size, lock_timeout }: SiteOptions): Promise<ConnectOptions> {
  if (site !== undefined) for (const part of parts) db ??= await part.databaseOf?.(site);
  db ??= process.env.FRAPPINO_DB || undefined;
  return { root, db, ormconfig: await loadOrmconfig(root), poolSize: pool_size, lockTimeout: lock_timeout };
}

function isOnServer({ db, ormconfig }: ConnectOptions): boolean {
  return /^(mysql|mariadb)\b/.test(typeof db === "string" ? db : ((db ?? ormconfig)?.type ?? ""));
}
