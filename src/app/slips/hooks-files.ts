import { existsSync, readdirSync } from "node:fs";
import { join, parse } from "node:path";
import { RULE_KEYS } from "../../hooks/define.js";
import type { App } from "../../hooks/registry.js";
import { nearMiss } from "../../meta/near-miss.js";
import { isPlain } from "../../utils/options.js";
import { show } from "../../utils/text.js";
import { packageFolders } from "../discover.js";
import type { LoadedApp } from "../load.js";
import { type Exports, SCRIPT } from "../modules.js";
import { placeAt, placeIn, readText, word } from "./places.js";

/** Named exports of `hooks.ts` that were meant as hooks, as in `hooks.py`. Only the default export is read. */
export function namedExportSlips(
  root: string,
  file: string,
  exports: Exports,
  apps: readonly App[],
  keys: readonly string[],
): string[] {
  return Object.entries(exports).flatMap(([name, value]) => {
    const key = name === "default" ? undefined : nearMiss(name, keys);
    if (!key) return [];
    const given = apps.map(({ hooks }): unknown => Reflect.get(hooks ?? {}, key)).filter((each) => each !== undefined);
    const has = (entry: string): boolean => given.some((each) => isPlain(each) && entry in each);
    if (isPlain(value) ? Object.keys(value).every(has) : given.length > 0) return [];
    const place = placeIn(root, file, new RegExp(`\\bexports?\\b[^=;]*${word(name)}`));
    return [`${place}: the export ${name} is not read. Put it into define_hooks({ ${key}: … }).`];
  });
}

/** For an app without `hooks.ts`: files that were meant to be it. */
export function misnamedHooksSlips(root: string): string[] {
  return readdirSync(root)
    .filter((name) => SCRIPT.test(name) && nearMiss(parse(name).name, ["hooks"]))
    .filter((name) => readText(join(root, name)).includes("define_hooks"))
    .map((name) => `${name}: this is not loaded, so its hooks do not run. Rename it to hooks${parse(name).ext}.`);
}

/** Permission hooks of a `hooks.py` that nothing in `hooks.ts` stands in for. */
export function pythonSlips({ root, found, catalog, apps }: Omit<LoadedApp, "warnings">): string[] {
  const files = packageFolders(root, found).map((folder) => join(folder, "hooks.py"));
  return files.filter(existsSync).flatMap((file) => {
    // Blanked, not cut, so that places stay true.
    const text = readText(file).replace(/"""[^]*?"""|'''[^]*?'''|#.*/g, (part) => part.replace(/./g, " "));
    return RULE_KEYS.flatMap((key) =>
      doctypesOf(text, key)
        .filter(([doctype]) => doctype === undefined || doctype === "*" || catalog.find(doctype))
        .filter(
          ([doctype]) =>
            !apps.some(({ hooks }) =>
              Object.keys(hooks[key] ?? {}).some((each) => [doctype ?? each, "*"].includes(each)),
            ),
        )
        .map(([doctype, offset]) => {
          const subject = doctype ? `${key} of ${show(doctype)}` : key;
          return `${placeAt(root, file, text, offset)}: ${subject} does not run, so what it forbids is allowed. Port it to hooks.ts.`;
        }),
    );
  });
}

/** The DocTypes that Python assigns to a key, with their offsets. Where they are computed, one entry without a name. */
function doctypesOf(text: string, key: string): [doctype: string | undefined, offset: number][] {
  const statements = text.matchAll(new RegExp(`^[ \\t]*${key}\\b(?:\\s*=\\s*\\{[^}]*\\}|.*)`, "gm"));
  return [...statements].flatMap(({ 0: statement, index }): [string | undefined, number][] => {
    const names = [...statement.matchAll(/["']([^"'\n]+)["']\s*(?::|\]\s*=)/g)];
    if (names.length > 0) return names.map((name) => [name[1], index + name.index]);
    return /=\s*\{\s*\}/.test(statement) ? [] : [[undefined, index]];
  });
}
