import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { ConfigurationError } from "../../errors.js";
import { isFolder } from "../../app/modules.js";
import type { SiteFlags } from "../command.js";
import { print } from "../output.js";

/** Text by path from the app's root. */
export type Files = Record<string, string>;

/** Writes files that are not there yet. */
export function createFiles(root: string, files: Files): void {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text, { flag: "wx" });
    print(`Created ${path}`);
  }
}

export function asJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

/** The app's folder, which must exist. */
export function rootOf({ root = "." }: SiteFlags): string {
  if (!isFolder(root)) throw new ConfigurationError(`The app's root ${resolve(root)} is no folder.`);
  return resolve(root);
}

/** A key of an object or interface, in quotes if it needs them. */
export function asKey(name: string): string {
  return /^[a-z_]\w*$/i.test(name) ? name : JSON.stringify(name);
}
