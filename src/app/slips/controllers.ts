import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join, parse, relative } from "node:path";
import { Document } from "../../document/document.js";
import type { DocumentClass } from "../../hooks/define.js";
import { DOC_EVENTS } from "../../hooks/lifecycle.js";
import { nearMiss } from "../../meta/near-miss.js";
import { findLoneControllers, type Found, scriptsIn } from "../discover.js";
import type { LoadedApp } from "../load.js";
import { type Exports, SCRIPT } from "../modules.js";
import { placeIn, readText, word } from "./places.js";

const TYPES_FILE = "doctypes/generated.d.ts";

/** Hooks that other frameworks have, or that one might expect. */
const EXPECTED: Record<string, string> = {
  ...{ on_validate: "validate", after_validate: "before_save", before_create: "before_insert" },
  ...{ on_insert: "after_insert", on_create: "after_insert", after_create: "after_insert" },
  ...{ before_update: "before_save", on_save: "on_update", after_update: "on_update", after_change: "on_change" },
  ...{ after_submit: "on_submit", after_cancel: "on_cancel", on_rename: "after_rename", on_restore: "after_restore" },
  ...{ on_delete: "on_trash", before_trash: "on_trash", after_trash: "after_delete" },
};
/** What frappino calls on a controller. */
const CALLED = [...DOC_EVENTS, "has_permission"];

/** Methods that were meant to be hooks, and controllers that were meant to be loaded. */
export function controllerSlips({ root, found, catalog, hooks, apps }: Omit<LoadedApp, "warnings">): string[] {
  const methods = catalog.complete.flatMap((meta) => {
    const script = found.find(({ definition }) => definition.name === meta.name)?.script;
    return methodSlips(root, hooks.classOf(meta), script);
  });
  const types = existsSync(join(root, TYPES_FILE)) ? readText(join(root, TYPES_FILE)) : "";
  const isExtended = (name: string): boolean =>
    apps.some((app) => app.hooks.override_doctype_class?.[name] ?? app.hooks.extend_doctype_class?.[name]);
  const lone = findLoneControllers(root, new Map(catalog.complete.map((meta) => [meta.name, meta.definition])), found)
    .filter(({ definition }) => !isExtended(definition.name))
    .map(
      ({ definition: { name }, script = "" }) =>
        `${relative(root, script)}: this is not loaded, since ${name} is built in. Name its class under extend_doctype_class.`,
    );
  return [...new Set(methods), ...lone, ...found.flatMap((each) => fileSlip(root, each, types) ?? [])];
}

/** Exports of a controller's file that were meant to be its `on_doctype_update`. */
export function exportSlips(root: string, file: string, exports: Exports): string[] {
  return Object.keys(exports)
    .filter((name) => name !== "on_doctype_update" && nearMiss(name, ["on_doctype_update"]))
    .map(
      (name) =>
        `${placeIn(root, file, new RegExp(word(name)))}: ${name} is never called. Did you mean "on_doctype_update"?`,
    );
}

function methodSlips(root: string, Class: DocumentClass, script?: string): string[] {
  const chain: DocumentClass[] = [];
  for (let link = Class.prototype; link instanceof Document; link = Object.getPrototypeOf(link))
    if (Object.hasOwn(link, "constructor")) chain.push(link.constructor as DocumentClass);
  const methodsOf = (holder: object): [string, unknown][] =>
    Object.entries(Object.getOwnPropertyDescriptors(holder))
      .filter(([name, { value }]) => typeof value === "function" && name !== "constructor")
      .map(([name, { value }]) => [name, value]);
  // A method that another calls is a helper, whatever its name.
  const isUsed = (name: string): boolean =>
    chain
      .flatMap((each) => methodsOf(each.prototype))
      .some(([other, code]) => other !== name && new RegExp(`[."'\`]${word(name)}`).test(String(code)));

  return chain.flatMap((each) => {
    const misspelt = methodsOf(each.prototype).flatMap(([name]) => {
      if (name === "on_doctype_update") return [[name, "Export it from the file as a function."]];
      // A leading underscore marks a helper.
      const meant =
        name in Document.prototype || /^(_|is_?[A-Z_])/.test(name) ? undefined : nearMiss(name, CALLED, EXPECTED);
      return meant && meant !== name && !isUsed(name) ? [[name, `Did you mean "${meant}"?`]] : [];
    });
    const statics = methodsOf(each).filter(([name]) => CALLED.includes(name) && !isUsed(name));
    return [...misspelt, ...statics.map(([name]) => [name, 'Remove "static".'])].map(([name = "", advice]) => {
      const text = `${each.name}.${name} is no hook, and is never called. ${advice}`;
      const place = placeOfMethod(root, each.name, name, script);
      return place ? `${place}: ${text}` : text;
    });
  });
}

/** A class does not know its file, so the app's scripts are searched. */
function placeOfMethod(root: string, className: string, name: string, script?: string): string | undefined {
  const method = new RegExp(`(?<!\\.)${word(name)}\\s*[(<]`);
  const holders = [...(script ? [script] : []), ...scriptsIn(root)].filter((file) => method.test(readText(file)));
  const file = holders.find((each) => new RegExp(`class\\s+${word(className)}`).test(readText(each))) ?? holders[0];
  return file && placeIn(root, file, method);
}

function fileSlip(root: string, { definition, file, script }: Found, types: string): string | undefined {
  if (!file || script) return undefined;
  const [folder, stem] = [dirname(file), basename(file, ".json")];
  const aliases: Record<string, string> = stem === basename(folder) ? { index: stem, controller: stem } : {};
  const isController = (entry: string): boolean => {
    const { name } = parse(entry);
    if (!SCRIPT.test(entry) || name === stem || !nearMiss(name, [stem, definition.name], aliases)) return false;
    return !existsSync(join(folder, `${name}.json`)) && /\bclass\b.*\bextends\b/.test(readText(join(folder, entry)));
  };
  const misnamed = readdirSync(folder).find(isController);
  if (misnamed) {
    const proper = stem + parse(misnamed).ext;
    return `${relative(root, join(folder, misnamed))}: this is not loaded as the controller of ${definition.name}. Rename it to ${proper}.`;
  }
  const imported = relative(dirname(join(root, TYPES_FILE)), join(folder, stem)).replaceAll("\\", "/");
  if (!types.includes(`${imported.startsWith(".") ? "" : "./"}${imported}.`)) return undefined;
  return (
    `${relative(root, join(folder, stem))}.ts: the controller of ${definition.name} is missing, so its hooks do not run. ` +
    `${TYPES_FILE} knows it: deploy the file, or run \`frappino types\` if it is meant to be gone.`
  );
}
