import { join, relative } from "node:path";
import type { DataSourceOptions } from "typeorm";
import { Document } from "../document/document.js";
import { ConfigurationError } from "../errors.js";
import { type DocumentClass, HOOK_KEYS, type Hooks, LIST_KEYS, RULE_KEYS } from "../hooks/define.js";
import { type App, type AppFunction, isController, Registry } from "../hooks/registry.js";
import { BUILTIN_DOCTYPES } from "../meta/builtin/index.js";
import { Catalog } from "../meta/catalog.js";
import { listSetters } from "../meta/customize.js";
import { type Definition, type DocTypeDefinition, parseDefinition } from "../meta/definition.js";
import { findWarnings } from "../meta/warnings.js";
import { parts } from "../site/parts.js";
import { toList } from "../utils/lists.js";
import { checkOptions } from "../utils/options.js";
import { cstr, isRecord, messageOf, show, suggest } from "../utils/text.js";
import { customize, readExported } from "./customizations.js";
import { findDocTypes, findLoneControllers, type Found } from "./discover.js";
import { checkPatches } from "./migration/patches.js";
import { findScript, importScript, resolvePath } from "./modules.js";
import { controllerSlips, exportSlips } from "./slips/controllers.js";
import { definitionSlips } from "./slips/definitions.js";
import { misnamedHooksSlips, namedExportSlips, pythonSlips } from "./slips/hooks-files.js";

export interface AppOptions {
  /** Folders of DocTypes, or definitions, instead of those that `root` holds. */
  doctypes?: string | readonly (string | DocTypeDefinition)[];
  /** Hooks, or several apps' hooks in order, instead of `hooks.ts`. */
  hooks?: Hooks | readonly Hooks[];
}

/** All of a site that needs no database. */
export interface LoadedApp {
  readonly root: string;
  readonly apps: readonly App[];
  /** The app's own DocTypes, before any customisation. */
  readonly found: readonly Found[];
  readonly catalog: Catalog;
  readonly hooks: Registry;
  readonly warnings: readonly string[];
}

/** DocTypes from elsewhere than the app's files, such as a Frappe site's database. */
export interface DefinitionSource {
  /** Lays its DocTypes over the built-in ones and the app's, before the hooks are checked. */
  lay(definitions: Map<string, Definition>): void;
  /** Has the last word, after custom fields and property setters. */
  fit(definitions: Map<string, Definition>): void;
}

/** How frappino's own commands and parts load an app. */
export interface LoadMode extends Partial<DefinitionSource> {
  /** Makes a warning of a controller or a hook that does not load. Such an app is for reading, not for running. */
  readonly lenient?: boolean;
}

const WILDCARD_KEYS = ["doc_events", ...RULE_KEYS] as const;
const BY_DOCTYPE = ["override_doctype_class", "extend_doctype_class", "custom_fields", ...WILDCARD_KEYS] as const;

export async function loadApp(root: string, options: AppOptions, mode: LoadMode = {}): Promise<LoadedApp> {
  const warnings: string[] = [];
  const attempt = <T>(work: Promise<T>): Promise<T | undefined> =>
    mode.lenient ? work.catch((error: unknown) => void warnings.push(messageOf(error))) : work;

  const found = findDocTypes(root, options.doctypes === undefined ? undefined : toList(options.doctypes));
  const builtIn = BUILTIN_DOCTYPES.map((json) => parseDefinition(json, json.name));
  const all = [...builtIn, ...found.map((each) => each.definition)];
  const latest = new Map(all.map((definition) => [definition.name.toLowerCase(), definition]));
  const definitions = new Map([...latest.values()].map((definition) => [definition.name, definition]));
  mode.lay?.(definitions);
  if (mode.lay) found.push(...findLoneControllers(root, definitions, found));

  // The root's hooks.ts was written for the root's DocTypes, which the caller may have replaced.
  const skipped = options.doctypes !== undefined && options.hooks === undefined ? warnings : undefined;
  const hooksFile = options.hooks === undefined ? findScript(join(root, "hooks")) : undefined;
  const given = (await attempt(findApps(root, options.hooks, hooksFile, warnings))) ?? [];
  const apps = given.map((app) => checkApp(app, definitions, skipped));
  await attempt(Promise.resolve().then(() => checkPatches(root, apps)));
  const exported = readExported(root, found, options.doctypes === undefined, warnings);
  customize(definitions, exported, apps, warnings);
  mode.fit?.(definitions);

  const catalog = new Catalog([...definitions.values()]);
  const classes = new Map<string, DocumentClass>(catalog.all.map((meta) => [meta.name, Document]));
  const hooks = new Registry(classes, (path) => resolvePath(root, path));
  for (const { definition, script } of found) {
    const controller = script && (await attempt(loadController(root, script, definition.name, warnings)));
    if (!controller) continue;
    const { name } = catalog.find(definition.name) ?? definition;
    classes.set(name, controller.Class);
    if (controller.update) hooks.onDocTypeUpdate.set(name, controller.update);
  }
  for (const meta of catalog.all.filter(({ name }) => classes.get(name) === Document)) {
    for (const part of parts)
      classes.set(meta.name, (await part.controllerOf?.(meta)) ?? classes.get(meta.name) ?? Document);
  }
  await attempt(hooks.install(apps));

  const app = { root, apps, found, catalog, hooks };
  // Commands print only the first, so those that let through what was forbidden lead.
  const slips = [...pythonSlips(app), ...(await definitionSlips(app, exported, hooksFile)), ...controllerSlips(app)];
  const ofParts = parts.flatMap((part) => part.warningsOf?.(catalog, hooks) ?? []);
  return { ...app, warnings: [...warnings, ...slips, ...ofParts, ...findWarnings(catalog)] };
}

const hookKeys = (): string[] => [...HOOK_KEYS, ...parts.flatMap((part) => part.hookKeys ?? [])];

async function findApps(
  root: string,
  given: AppOptions["hooks"],
  file: string | undefined,
  warnings: string[],
): Promise<App[]> {
  const exports = file ? await importScript(root, file) : undefined;
  if (file && !exports?.default)
    throw new ConfigurationError(`${relative(root, file)} must end in: export default define_hooks({ ... }).`);
  const list = toList(given ?? (exports?.default as AppOptions["hooks"]));
  const source = file ? relative(root, file) : "hooks";
  const apps = list.map((hooks, index) => ({
    hooks,
    label: hooks?.app_name ?? (list.length > 1 ? `${source}[${index}]` : source),
  }));
  if (!file && given === undefined) warnings.push(...misnamedHooksSlips(root));
  if (file && exports) warnings.push(...namedExportSlips(root, file, exports, apps, hookKeys()));
  return apps;
}

/** Refuses hooks that would never run. With `skipped`, those of unknown DocTypes are noted there and left out. */
function checkApp({ label, hooks }: App, definitions: ReadonlyMap<string, Definition>, skipped?: string[]): App {
  checkOptions(label, hooks, hookKeys(), ConfigurationError);
  const isKnown = (key: string, doctype: string): boolean => {
    if (definitions.has(doctype) || (doctype === "*" && WILDCARD_KEYS.some((other) => other === key))) return true;
    const problem = `${label}: ${key} names the DocType ${show(doctype)}, which is not installed.${suggest(doctype, definitions.keys())}`;
    if (!skipped) throw new ConfigurationError(problem);
    skipped.push(problem);
    return false;
  };
  const checked: Record<string, unknown> = { ...hooks };
  for (const key of BY_DOCTYPE) {
    const entries = hooks[key] ?? {};
    if (!isRecord(entries))
      throw new ConfigurationError(`${label}: ${key} must be an object with a key for each DocType.`);
    checked[key] = Object.fromEntries(Object.entries(entries).filter(([doctype]) => isKnown(key, doctype)));
  }
  for (const key of LIST_KEYS) {
    const list: unknown = hooks[key] ?? [];
    if (!Array.isArray(list)) throw new ConfigurationError(`${label}: ${key} must be a list of DocTypes.`);
    checked[key] = list.filter((doctype) => isKnown(key, doctype));
  }
  checked.property_setters = listSetters(hooks.property_setters).filter(({ doctype }) =>
    isKnown("property_setters", cstr(doctype)),
  );
  return { label, hooks: checked };
}

export function classNameOf(doctype: string): string {
  return doctype.replace(/[ -]/g, "");
}

/** The class named like the DocType, else the default export, else the only controller in the file. */
async function loadController(
  root: string,
  file: string,
  doctype: string,
  warnings: string[],
): Promise<{ Class: DocumentClass; update?: AppFunction }> {
  const exports = await importScript(root, file);
  const className = classNameOf(doctype);
  const all = [...new Set(Object.values(exports).filter(isController))];
  const Class = [exports[className], exports.default, all.length === 1 ? all[0] : undefined].find(isController);
  warnings.push(...exportSlips(root, file, exports));
  const update: unknown = exports.on_doctype_update ?? (Class && Reflect.get(Class, "on_doctype_update")?.bind(Class));
  if (Class) return { Class, update: typeof update === "function" ? (update as AppFunction) : undefined };
  throw new ConfigurationError(
    `${relative(root, file)} must export a class ${className} that extends Document, from the same copy of frappino as the site.`,
  );
}

export async function loadOrmconfig(root: string): Promise<DataSourceOptions | undefined> {
  const file = findScript(join(root, "ormconfig"));
  const config = file && (await importScript(root, file)).default;
  if (file && !isRecord(config))
    throw new ConfigurationError(`${relative(root, file)} must export TypeORM's options as its default.`);
  // Either the options, or a DataSource made from them.
  return isRecord(config) ? ((config.options ?? config) as DataSourceOptions) : undefined;
}
