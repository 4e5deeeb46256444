import { existsSync, readdirSync, statSync } from "node:fs";
import { createRequire, register } from "node:module";
import { basename, dirname, join, parse, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { ConfigurationError } from "../errors.js";
import type { AppFunction, Target } from "../hooks/registry.js";
import { messageOf, show, suggest } from "../utils/text.js";

export type Exports = Record<string, unknown>;

export const SCRIPT = /(?<!\.d)\.[mc]?[jt]s$/;
const EXTENSIONS = [".ts", ".mts", ".js", ".mjs", ".cts", ".cjs"];

// Without "type": "module", tsx would compile an app's files, and a second frappino with them, to CommonJS.
const AS_ES_MODULES = `data:text/javascript,${encodeURIComponent(`
  export async function resolve(specifier, context, next) {
    const found = await next(specifier, context);
    // A tsx that was there before has marked the URL for CommonJS already.
    const url = found.url.replace(/(%3F|\\?)tsx-commonjs.*/, "");
    return /\\.ts($|\\?)/.test(url) && !url.includes("/node_modules/") ? { ...found, url, format: "module" } : found;
  }`)}`;

/** True if a CommonJS loader compiled frappino itself. App files must then be required, to meet this same copy. */
const IS_COMMONJS = typeof module === "object" && typeof __filename === "string" && __filename.endsWith("modules.js");

let typescript: Promise<void> | undefined;
let importer: ((file: string) => Promise<Exports>) | undefined;

/** Leaves apps' files to a test runner that compiles them itself, so that a test and the site share each class. */
export function setImporter(load: typeof importer): void {
  importer = load;
}

async function enableTypeScript(root: string): Promise<void> {
  const tsconfig = join(root, "tsconfig.json");
  register(AS_ES_MODULES); // First, so that tsx learns the format from it.
  (await import("tsx/esm/api")).register({ tsconfig: existsSync(tsconfig) ? tsconfig : undefined });
}

/** The script of that path without its extension, if there is one. The `names` in its folder, if known, save looking. */
export function findScript(stem: string, names?: readonly string[]): string | undefined {
  const isListed = (file: string): boolean => !names || names.includes(basename(file));
  return EXTENSIONS.map((extension) => stem + extension).find(
    (file) => isListed(file) && statSync(file, { throwIfNoEntry: false })?.isFile(),
  );
}

/** Imports a file of an app, TypeScript included. */
export async function importScript(root: string, file: string): Promise<Exports> {
  try {
    if (importer) return await importer(file);
    if (IS_COMMONJS) {
      const exports = createRequire(file)(file);
      return exports?.__esModule ? exports : { default: exports, ...exports };
    }
    if (file.endsWith("ts")) await (typescript ??= enableTypeScript(root));
    return await import(pathToFileURL(file).href);
  } catch (cause) {
    throw new ConfigurationError(`Cannot load ${relative(root, file)}: ${messageOf(cause)}`, { cause });
  }
}

/** Follows `folder.file.name` or `folder.file.Class.method` from the app's root. The app's name may come first. */
export async function resolvePath(root: string, path: string): Promise<Target> {
  const [file, names] = locatePath(root, path);
  return pick(await importScript(root, file), names, relative(root, file));
}

/** The file that a dotted path leads to, and the names that follow it. */
export function locatePath(root: string, path: string): [file: string, names: string[]] {
  const parts = typeof path === "string" ? path.split(".") : [];
  if (parts.length < 2 || !parts.every((part) => /^[\p{L}\p{N}_$-]+$/u.test(part))) {
    throw new ConfigurationError(`${show(path)} is no dotted path, such as "events.check_total".`);
  }
  for (const segments of [parts, parts.slice(1)]) {
    for (let depth = segments.length - 1; depth >= Math.max(1, segments.length - 2); depth--) {
      const stem = join(root, ...segments.slice(0, depth));
      const file = isFolder(dirname(stem))
        ? (findScript(stem) ?? (isFolder(stem) ? findScript(join(stem, "index")) : undefined))
        : undefined;
      if (file) return [file, segments.slice(depth)];
    }
  }
  const [mended] = [parts, parts.slice(1)]
    .map((segments) => suggestSegment(root, segments))
    .filter(Boolean)
    .slice(-1);
  throw new ConfigurationError(`"${path}" leads to no file of the app.${mended ?? ""}`);
}

/** The function at a dotted path, which must need no document. */
export async function resolveFunction(root: string, path: string): Promise<AppFunction> {
  const { value, isMethod } = await resolvePath(root, path);
  if (isMethod) throw new ConfigurationError(`"${path}" is a method, and needs a document. Name a function instead.`);
  return value;
}

export function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

function pick(exports: Exports, [name = "", member]: readonly string[], file: string): Target {
  const value = Object.hasOwn(exports, name) ? exports[name] : undefined;
  if (typeof value !== "function")
    throw new ConfigurationError(
      `${file} exports no function or class "${name}".${suggest(name, Object.keys(exports))}`,
    );
  if (member === undefined) return { value: value as AppFunction, isMethod: false };

  const [methods, statics] = [functionNames(value.prototype), functionNames(value)];
  if (methods.includes(member)) return { value: value.prototype[member], isMethod: true };
  if (statics.includes(member)) return { value: Reflect.get(value, member).bind(value), isMethod: false };
  throw new ConfigurationError(
    `${name} in ${file} has no method "${member}".${suggest(member, [...methods, ...statics])}`,
  );
}

function functionNames(holder: object | undefined): string[] {
  if (!holder || holder === Object.prototype || holder === Function.prototype) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(holder)).filter(
    ([name, { value }]) => typeof value === "function" && name !== "constructor",
  );
  return [...own.map(([name]) => name), ...functionNames(Object.getPrototypeOf(holder))];
}

/** A suggestion for the first segment that names no folder. */
function suggestSegment(folder: string, [segment = "", ...rest]: readonly string[]): string {
  if (rest.length === 0) return "";
  if (isFolder(join(folder, segment))) return suggestSegment(join(folder, segment), rest);
  return suggest(
    segment,
    readdirSync(folder).map((name) => parse(name).name),
  );
}
