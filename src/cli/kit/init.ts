import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { command, type SiteFlags } from "../command.js";
import { print, printWarnings } from "../output.js";
import { createFiles } from "./files.js";
import { installCommand, starterFiles, TOOLS } from "./starter.js";

export const initCommand = command(
  "init",
  "write an empty app into the current folder, overwriting nothing",
  "init",
).action((flags: SiteFlags) => {
  if (flags.db || flags.site) printWarnings(["init opens no database. Name the app's in ormconfig.ts."]);
  const root = resolve(flags.root ?? ".");
  mkdirSync(join(root, "doctypes"), { recursive: true });
  for (const [path, text] of Object.entries(starterFiles(root))) {
    // A new hooks.ts would hide an existing hooks.js.
    const stem = path.replace(/^(hooks|ormconfig|eslint\.config|\.mocharc)\.\w+$/, "$1.");
    const existing = readdirSync(root).find((name) => (stem.endsWith(".") ? name.startsWith(stem) : name === path));
    if (existing) print(`Kept ${existing}`);
    else createFiles(root, { [path]: text });
  }
  print(["\nNext:", ...nextSteps(root)].join("\n  "));
});

function nextSteps(root: string): string[] {
  const isMissing = (name: string): boolean => !existsSync(join(root, "node_modules", name));
  const tools = TOOLS.filter(isMissing);
  return [
    ...(isMissing("frappino") ? ["npm install <frappino's git URL or tarball>"] : []),
    ...(tools.length > 0 ? [installCommand(tools)] : []),
    'npx frappino new-doctype "Library Loan" --submittable',
    "npx frappino check",
    "npx frappino run-tests",
  ];
}
