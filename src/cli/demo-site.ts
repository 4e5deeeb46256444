import { fileURLToPath } from "node:url";
import type { Site } from "../site/site.js";
import { type SiteFlags, withSite } from "./command.js";

/** The example app, which the package carries at its top. */
export const EXAMPLE_ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Runs `fn` on the example app, or the app at `--root`. Always in memory: a demo must never touch stored data. */
export function withDemoSite<T>(
  { root = EXAMPLE_ROOT, db, site }: SiteFlags,
  fn: (site: Site) => Promise<T>,
): Promise<T> {
  if (site || (db && db !== "sqlite::memory:"))
    console.warn(`The demo always runs in memory, so ${site ? "--site" : "--db"} is left untouched.`);
  return withSite({ root, db: "sqlite::memory:" }, async (site) => {
    await site.migrate();
    return fn(site);
  });
}
