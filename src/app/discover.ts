import { type Dirent, existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { ConfigurationError } from "../errors.js";
import { type Definition, type DocTypeDefinition, parseDefinition } from "../meta/definition.js";
import { readJsonFile } from "../utils/json-file.js";
import { isRecord, scrub } from "../utils/text.js";
import { findScript, isFolder, SCRIPT } from "./modules.js";

/** A DocType of the app, with the JSON file that it came from and the controller's script beside that, if any. */
export interface Found {
  readonly definition: Definition;
  readonly file?: string;
  readonly script?: string;
}

const MAX_DOCTYPE_MEGABYTES = 5;
export const MAX_FIXTURE_MEGABYTES = 50;
const MAX_FOLDER_DEPTH = 6;
export const NOT_APP_FOLDERS = /^(\..*|node_modules|dist|build|tests?)$/;

/** The DocTypes in the given folders, files and definitions; without any, those that `root` holds. */
export function findDocTypes(root: string, given?: readonly (string | DocTypeDefinition)[]): Found[] {
  const sources = given ?? [...[join(root, "doctypes")].filter(isFolder), ...moduleFolders(root, "doctype")];
  const found = sources.flatMap((source, index): Found[] => {
    if (typeof source !== "string")
      return [{ definition: parseDefinition(source, `DocType ${source?.name ?? index + 1}`) }];
    const path = resolve(root, source);
    if (isFolder(path)) return readFolder(root, path, MAX_FOLDER_DEPTH);
    if (path.endsWith(".json")) return readFile(root, path, true);
    throw new ConfigurationError(`There is no folder of DocTypes at ${path}.`);
  });

  const seen = new Map<string, Found>();
  for (const each of found) {
    const { name } = each.definition;
    const twin = seen.get(name.toLowerCase());
    if (twin && !(twin.file && twin.file === each.file)) {
      const places =
        twin.file || each.file ? `: in ${twin.file ?? "the options"} and in ${each.file ?? "the options"}` : "";
      throw new ConfigurationError(`The DocType ${name} is defined twice${places}.`);
    }
    seen.set(name.toLowerCase(), each);
  }
  return [...seen.values()];
}

/** Controllers in `doctypes/` for DocTypes that the app has no JSON for. */
export function findLoneControllers(
  root: string,
  definitions: ReadonlyMap<string, Definition>,
  found: readonly Found[],
): Found[] {
  const folder = join(root, "doctypes");
  const names = new Set(isFolder(folder) ? readdirSync(folder) : []);
  for (const { definition } of found) names.delete(scrub(definition.name));
  return [...definitions.values()].flatMap((definition) => {
    const stem = scrub(definition.name);
    const script = names.has(stem) && isFolder(join(folder, stem)) && findScript(join(folder, stem, stem));
    return script ? [{ definition, script }] : [];
  });
}

/** Whether the folder holds anything of an app's. */
export function isApp(root: string): boolean {
  const hasScript = ["hooks", "ormconfig"].some((stem) => findScript(join(root, stem)));
  return hasScript || isFolder(join(root, "doctypes")) || moduleFolders(root, "doctype").length > 0;
}

/** The root, and the folders of Frappe apps in it or around the DocTypes: where `hooks.py` and `fixtures/` lie. */
export function packageFolders(root: string, found: readonly Found[] = []): string[] {
  const around = modulesOf(found).map((module) => dirname(module));
  const below = foldersUnder(root, 2).filter((folder) =>
    ["hooks.py", "modules.txt"].some((name) => existsSync(join(folder, name))),
  );
  return [...new Set([root, ...below, ...around])];
}

export function fixtureFiles(root: string): string[] {
  return packageFolders(root).flatMap((folder) => jsonFiles(join(folder, "fixtures")));
}

/**
 * The files of Frappe's "Export Customizations", in `custom/` or `<module>/custom/`.
 * Unless the whole app is loaded, only the modules of `found` are looked at.
 */
export function customFiles(root: string, found: readonly Found[], isWhole: boolean): string[] {
  const beside = [root, ...modulesOf(found)].map((module) => join(module, "custom"));
  const folders = [...beside, ...(isWhole ? moduleFolders(root, "custom") : [])];
  return [...new Set(folders)].flatMap(jsonFiles);
}

/** The app's own scripts. */
export function scriptsIn(root: string): string[] {
  return [root, ...foldersUnder(root, MAX_FOLDER_DEPTH)].flatMap((folder) =>
    readable(folder)
      .map(({ name }) => join(folder, name))
      .filter((path) => SCRIPT.test(path) && existsSync(path) && !isFolder(path)),
  );
}

export function entriesOf(folder: string): Dirent[] {
  return readdirSync(folder, { withFileTypes: true }).filter(
    ({ name }) => !name.startsWith(".") && name !== "node_modules",
  );
}

export function subfolders(folder: string, entries: readonly Dirent[]): string[] {
  return entries
    .filter((each) => each.isDirectory() || (each.isSymbolicLink() && isFolder(join(folder, each.name))))
    .map(({ name }) => join(folder, name));
}

/** Frappe's layout: `<module>/doctype/` or `<module>/custom/`, perhaps inside a folder of the app's name. */
function moduleFolders(root: string, name: string): string[] {
  if (name === "doctype" && basename(root) === name) return [root];
  const isOutermost = (folder: string): boolean => !relative(root, dirname(folder)).split(sep).includes("doctype");
  return foldersUnder(root, 3).filter((folder) => basename(folder) === name && isOutermost(folder));
}

function modulesOf(found: readonly Found[]): string[] {
  const folders = new Set(found.flatMap(({ file }) => (file ? dirname(dirname(file)) : [])));
  return [...folders].filter((folder) => basename(folder) === "doctype").map((folder) => dirname(folder));
}

function foldersUnder(folder: string, depth: number): string[] {
  if (depth === 0) return [];
  const below = subfolders(folder, readable(folder)).filter((path) => !NOT_APP_FOLDERS.test(basename(path)));
  return below.flatMap((path) => [path, ...foldersUnder(path, depth - 1)]);
}

/** A folder that cannot be read is none of the app's. */
function readable(folder: string): Dirent[] {
  try {
    return entriesOf(folder);
  } catch {
    return [];
  }
}

function jsonFiles(folder: string): string[] {
  const names = isFolder(folder) ? entriesOf(folder).map(({ name }) => name) : [];
  return names
    .filter((name) => name.endsWith(".json"))
    .sort()
    .map((name) => join(folder, name));
}

function readFolder(root: string, folder: string, depth: number): Found[] {
  const entries = entriesOf(folder);
  const names = entries.map(({ name }) => name);
  const files = names.filter((name) => name.endsWith(".json"));
  // Beside `x/x.json` lie fixtures and the like, which are no DocTypes.
  const own = `${basename(folder)}.json`;
  if (files.includes(own)) return readFile(root, join(folder, own), true, names);
  return [
    ...files
      .filter((name) => !/^(package|[jt]sconfig)/.test(name))
      .flatMap((name) => readFile(root, join(folder, name), false, names)),
    ...(depth > 0 ? subfolders(folder, entries).flatMap((path) => readFolder(root, path, depth - 1)) : []),
  ];
}

function readFile(root: string, file: string, isExpected: boolean, siblings?: readonly string[]): Found[] {
  const json = readJsonFile(file, MAX_DOCTYPE_MEGABYTES, ConfigurationError);
  // Frappe keeps reports and pages in the same layout, each with a `doctype` of its own.
  const kind = isRecord(json) ? (json.doctype ?? (json.fields ? "DocType" : undefined)) : undefined;
  const isDocType = kind === undefined ? isExpected : kind === "DocType";
  if (!isDocType) return [];
  const script = findScript(file.replace(/\.json$/, ""), siblings);
  const definition = parseDefinition(json, relative(root, file));
  return [{ definition, file, script: script && !isFormScript(script) ? script : undefined }];
}

/** In a Frappe app, the `.js` beside a DocType is for the browser. */
function isFormScript(file: string): boolean {
  return (
    file.endsWith(".js") &&
    existsSync(file.replace(/js$/, "py")) &&
    !/\bexports?\b/.test(readFileSync(file, "utf8").replace(/\/\/.*|"[^"\n]*"/g, ""))
  );
}
