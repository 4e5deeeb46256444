import "../mount.js";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { Command, InvalidArgumentError } from "commander";
import { isApp } from "../app/discover.js";
import { loadApp, type LoadedApp } from "../app/load.js";
import { addMissing } from "../app/migrate.js";
import { ConfigurationError } from "../errors.js";
import { loadSiteApp, open_site, type Site, type SiteOptions } from "../site/site.js";
import { messageOf } from "../utils/text.js";
import { rootOf } from "./kit/files.js";
import { print, printWarnings, warn } from "./output.js";

/** Whether `--watch` started this process. Processes that the app starts are not to think so too. */
const IS_WATCHED = Boolean(process.env.FRAPPINO_WATCHED && process.send);
delete process.env.FRAPPINO_WATCHED;

/** The options that every command takes. */
export interface SiteFlags {
  root?: string;
  db?: string;
  site?: string;
}

interface RunOptions extends SiteOptions {
  /** Under `--watch`, imports the rest of the app while the last version still serves. */
  load?: (site: Site) => Promise<unknown>;
}

/** A command with `--root`, `--db`, `--site`, and an example in its help. */
export function command(name: string, description: string, example: string): Command {
  return new Command(name)
    .description(description)
    .option("--root <folder>", "the app's folder (default: the current one)")
    .option("--db <url>", "sqlite:PATH, sqlite::memory: or mysql://user:password@host:port/database")
    .option("--site <folder>", "a Frappe site's folder in its bench, such as sites/shop.local")
    .addHelpText("after", `\nExample:\n  frappino ${example}`);
}

/** Reads an option's value as a whole number in a range. */
export function wholeNumber(least: number, most = Infinity): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(
      `It must be a whole number from ${least}${most < Infinity ? ` to ${most}` : " up"}.`,
    );
  };
}

function noApp(root: string): string {
  return `${root} holds no app: no DocTypes, hooks.ts or ormconfig.ts. Name the app's folder with --root, or start one with \`frappino init\`.`;
}

/** Refuses a folder that holds no app, as when a command is run from the wrong one. */
export function requireApp(root: string): void {
  if (!isApp(root)) throw new ConfigurationError(noApp(root));
}

function siteOptions({ root, db, site }: SiteFlags): SiteOptions {
  return { root, db, site };
}

/** The app that the flags choose, to read and not to run: a script that does not load is one of its warnings. */
export async function readApp(flags: SiteFlags): Promise<LoadedApp> {
  try {
    return await loadSiteApp(siteOptions(flags), { lenient: true });
  } catch (error) {
    if (flags.site || flags.db) throw error;
    // Only a Frappe site's database holds DocTypes, and CI may have no database at all.
    const app = await loadApp(rootOf(flags), {}, { lenient: true });
    warn(`Only the app's files were read, and not its database. ${messageOf(error)}`);
    return app;
  }
}

/** Opens the site that the flags choose, prints its warnings, runs `fn` in it, and closes it. */
export async function withSite<T>(
  flags: SiteFlags,
  fn: (site: Site) => Promise<T>,
  { load, ...options }: RunOptions = {},
): Promise<T> {
  const root = rootOf(flags);
  const hasDatabase = flags.db || flags.site || process.env.FRAPPINO_DB || existsSync(join(root, "frappino.sqlite"));
  if (!hasDatabase) requireApp(root);
  const site = await open_site({ ...siteOptions(flags), ...options });
  try {
    // A Frappe site needs no app.
    printWarnings(site.runtime.foreign || isApp(root) ? site.warnings : [noApp(root), ...site.warnings]);
    if (IS_WATCHED) {
      await site.run(() => load?.(site));
      await takeOver(flags);
    }
    return await site.run(() => fn(site));
  } finally {
    await site.close();
  }
}

/** Under `--watch`: regenerates the types, and waits until the process of the last version has ended. */
async function takeOver(flags: SiteFlags): Promise<void> {
  const { writeTypes } = await import("./kit/types.js");
  await readApp(flags)
    .then(writeTypes)
    .catch((error: unknown) => printWarnings([messageOf(error)]));
  const giveUp = (): never => process.exit();
  if (!process.connected) giveUp();
  process.on("disconnect", giveUp).send?.("loaded");
  await once(process, "message");
  process.off("disconnect", giveUp);
}

/** Adds the tables and columns that are missing. Any other change waits for `frappino migrate`. */
export async function migrateIfBehind(site: Site): Promise<void> {
  const { changes, warnings, isNew } = await addMissing(site.runtime);
  if (!isNew) for (const { description } of changes) warn(description);
  printWarnings(warnings);
}

/** Gathers the values of an option that is given several times. */
export function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

/** Says that the command is ready, and waits for SIGTERM or Ctrl-C. A second signal ends the process at once. */
export function untilSignal(ready: string): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      process.off("SIGTERM", stop).off("SIGINT", stop).off("disconnect", stop);
      resolve();
    };
    process.on("SIGTERM", stop).on("SIGINT", stop);
    print(ready);
    if (!IS_WATCHED) return;
    if (process.connected) process.on("disconnect", stop).send?.(ready);
    else stop();
  });
}
