import { basename, relative } from "node:path";
import { ConfigurationError } from "../errors.js";
import type { App } from "../hooks/registry.js";
import { addFields, applyCustomizations, type Customizations, listSetters, setProperty } from "../meta/customize.js";
import type { Definition } from "../meta/definition.js";
import { withImpliedFields } from "../meta/implied.js";
import { readJsonFile } from "../utils/json-file.js";
import { entry, toList } from "../utils/lists.js";
import { cstr, isRecord, messageOf, scrub, show, suggest } from "../utils/text.js";
import { customFiles, fixtureFiles, type Found, MAX_FIXTURE_MEGABYTES } from "./discover.js";

type Kind = keyof Customizations;

/** Frappe's DocTypes that change another: their key in `custom/*.json`, and their field that names the other. */
export const CUSTOMIZING = new Map<string, readonly [Kind, target: string]>([
  ["Custom Field", ["custom_fields", "dt"]],
  ["Property Setter", ["property_setters", "doc_type"]],
  ["Custom DocPerm", ["custom_perms", "parent"]],
]);

/** Whether a file of fixtures is named after one of those, perhaps behind a number. Only such are read at open. */
export function isCustomizing(file: string): boolean {
  return [...CUSTOMIZING.keys()].some((doctype) => file.endsWith(`${scrub(doctype)}.json`));
}

/** What one file changes in one DocType. */
export interface Exported {
  readonly file: string;
  readonly doctype: string;
  readonly rows: Partial<Record<Kind, Record<string, unknown>[]>>;
}

/** The customisations that Frappe exported into `custom/` folders, or as fixtures. `isWhole`: see `customFiles`. */
export function readExported(root: string, found: readonly Found[], isWhole: boolean, warnings: string[]): Exported[] {
  const files = [...customFiles(root, found, isWhole), ...fixtureFiles(root).filter(isCustomizing)];
  return files.flatMap((path) => {
    const [file, byDocType] = [relative(root, path), new Map<string, Exported>()];
    let json: unknown;
    try {
      json = readJsonFile(path, MAX_FIXTURE_MEGABYTES, ConfigurationError);
    } catch (error) {
      // What it restricts must not fall away. Any other JSON in a folder of that name is none of frappino's.
      const isOfDocType = found.some(({ definition }) => basename(path) === `${scrub(definition.name)}.json`);
      if (isOfDocType || isCustomizing(path)) throw error;
      warnings.push(messageOf(error).replace(path, file));
    }
    for (const [doctype, [kind, target]] of CUSTOMIZING) {
      const isFixture = (row: unknown): boolean => isRecord(row) && row.doctype === doctype;
      const rows = isRecord(json) && kind in json ? toList(json[kind]) : toList(json).filter(isFixture);
      for (const row of rows) {
        if (!isRecord(row)) throw new ConfigurationError(`${file}: ${kind} must be a list of objects.`);
        const name = cstr(row[target] ?? (isRecord(json) ? json.doctype : undefined));
        (entry(byDocType, name, (): Exported => ({ file, doctype: name, rows: {} })).rows[kind] ??= []).push(row);
      }
    }
    return [...byDocType.values()];
  });
}

/**
 * Custom fields come first, then the fields that Frappe adds, so that a property setter can change either.
 * In each round, `hooks.ts` comes after the exported files.
 */
export function customize(
  definitions: Map<string, Definition>,
  exported: readonly Exported[],
  apps: readonly App[],
  warnings: string[],
): void {
  const change = (doctype: string, apply: (definition: Definition) => Definition): void => {
    definitions.set(doctype, apply(definitions.get(doctype) as Definition));
  };
  const imply = (): void => {
    for (const doctype of definitions.keys()) change(doctype, withImpliedFields);
  };
  const installed = exported.filter(({ doctype }) => definitions.has(doctype));
  const applyExported = (pick: (rows: Customizations) => Customizations): void => {
    // A Frappe site has them in its database, as they are by now.
    for (const { file, doctype, rows } of installed.filter(({ doctype }) => !definitions.get(doctype)?.is_foreign))
      change(doctype, (definition) =>
        applyCustomizations(definition, pick(rows), `${file}: ${doctype}`, (problem) => warnings.push(problem)),
      );
  };
  for (const { file, doctype } of exported.filter((each) => !installed.includes(each)))
    warnings.push(
      `${file}: customises ${show(doctype)}, which is not installed.${suggest(doctype, definitions.keys())}`,
    );

  applyExported(({ custom_fields }) => ({ custom_fields }));
  for (const { label, hooks } of apps) {
    for (const [doctype, fields] of Object.entries(hooks.custom_fields ?? {})) {
      change(doctype, (definition) => addFields(definition, fields, `${label}: custom_fields.${doctype}`));
    }
  }
  imply();
  applyExported(({ property_setters, custom_perms }) => ({ property_setters, custom_perms }));
  for (const { label, hooks } of apps) {
    for (const setter of listSetters(hooks.property_setters)) {
      change(cstr(setter.doctype), (definition) =>
        setProperty(definition, setter, `${label}: property_setters.${setter.doctype}`),
      );
    }
  }
  imply();
}
