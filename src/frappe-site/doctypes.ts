import type { DefinitionSource } from "../app/load.js";
import { quote } from "../db/connection/driver.js";
import { applyCustomizations } from "../meta/customize.js";
import { type Definition, type DocField, parseDefinition } from "../meta/definition.js";
import { FIELD_TYPES } from "../meta/field-types.js";
import { entry } from "../utils/lists.js";
import { cstr, messageOf } from "../utils/text.js";
import type { Select } from "./recognise.js";

type Properties = Record<string, unknown>;

/** Columns that say where a row belongs and who wrote it, and nothing about the DocType. */
const BOOKKEEPING = new Set([
  ...["creation", "modified", "modified_by", "owner", "docstatus", "parent", "parentfield", "parenttype"],
  ...["_user_tags", "_comments", "_assign", "_liked_by", "_last_update"],
]);

/** Open to every user by their DocPerms, and narrowed by permission hooks of Frappe's, which do not run here. */
const NARROWED_IN_PYTHON = new Set([
  ...["Custom HTML Block", "Dashboard", "Dashboard Chart", "Dashboard Settings", "Document Follow", "Energy Point Log"],
  ...["Event", "File", "Kanban Board", "Note", "Notification Log", "Notification Settings", "Number Card", "Report"],
  ...["Tag Link", "ToDo", "Workflow Action", "Workspace"],
]);
const AUTOMATIC_ROLES = ["All", "Guest", "Desk User"];

/** The DocTypes that a Frappe site's database describes, with the site's customisations. */
export async function readDocTypes(
  select: Select,
  tables: ReadonlySet<string>,
  warn: (problem: string) => void,
): Promise<Definition[]> {
  const by = async (doctype: string, key: string, order: string): Promise<Map<string, Properties[]>> =>
    tables.has(`tab${doctype.toLowerCase()}`) ? readRows(select, quote(`tab${doctype}`), key, order) : new Map();
  const [doctypes, fields, permissions, customFields, setters, customPermissions, amending] = await Promise.all([
    by("DocType", "name", "name"),
    by("DocField", "parent", "name"),
    by("DocPerm", "parent", "idx"),
    by("Custom Field", "dt", "idx, creation"),
    by("Property Setter", "doc_type", "modified"),
    by("Custom DocPerm", "parent", "idx, creation"),
    by("Amended Document Naming Settings", "document_type", "idx"),
  ]);
  const [usualAmending] = await select(
    "SELECT value FROM tabSingles WHERE doctype = 'Document Naming Settings' AND field = 'default_amend_naming'",
  );

  return [...doctypes].flatMap(([key, [row = {}]]) => {
    const source = `The site's DocType ${row.name}`;
    const hasNoTable = !row.issingle && !row.is_virtual && !tables.has(`tab${key}`);
    if (hasNoTable) warn(`${source} has no table. Run \`bench migrate\`.`);
    const own = parseLeniently(
      {
        ...row,
        is_foreign: 1,
        is_virtual: hasNoTable ? 1 : row.is_virtual,
        amend_naming: amending.get(key)?.[0]?.action ?? usualAmending?.value,
        // Sorted here: the server would sort these wide rows on disk.
        fields: (fields.get(key) ?? []).sort((a, b) => Number(a.idx ?? 0) - Number(b.idx ?? 0)),
        permissions: permissions.get(key) ?? [],
      },
      source,
      warn,
    );
    if (!own) return [];
    // Upgrades leave rows behind that Frappe passes over: a custom field that became standard, a setter of one that went.
    const has = (some: readonly Properties[], name: unknown): boolean => some.some((each) => each.fieldname === name);
    const custom_fields = (customFields.get(key) ?? []).filter(({ fieldname }) => !has(own.fields, fieldname));
    const property_setters = setters
      .get(key)
      ?.filter(({ field_name }) => !field_name || has(own.fields, field_name) || has(custom_fields, field_name));
    const changes = { custom_fields, property_setters, custom_perms: customPermissions.get(key) };
    return narrowed(applyCustomizations(own, changes, source, warn));
  });
}

/**
 * The rows of a table as Frappe would export them, without what is not set, by the lower case of their column `key`.
 * The server writes them as JSON: nine in ten cells are empty, and decoding those would take most of the time to open.
 */
async function readRows(select: Select, table: string, key: string, order: string): Promise<Map<string, Properties[]>> {
  const columns = (await select(`SHOW COLUMNS FROM ${table}`)).filter(({ Field }) => /^\w+$/.test(cstr(Field)));
  const members = columns.flatMap(({ Field: name, Type: type }) => {
    if (BOOKKEEPING.has(cstr(name))) return [];
    const column = quote(cstr(name));
    const [isSet, value] = /int|decimal/.test(cstr(type))
      ? [column, column]
      : [`length(${column})`, `json_quote(concat(${column}))`];
    return `if(${isSet}, concat('"${name}":', ${value}), NULL)`;
  });
  const json = `concat('{', concat_ws(',', ${members.join(", ")}), '}')`;
  const groups = new Map<string, Properties[]>();
  for (const row of await select(`SELECT ${key} AS place, ${json} AS json FROM ${table} ORDER BY ${order}`))
    entry(groups, cstr(row.place).toLowerCase(), () => []).push(JSON.parse(cstr(row.json)));
  return groups;
}

/** One field that frappino cannot read must not keep a site of a thousand DocTypes from opening. */
function parseLeniently(
  json: Properties & { fields: Properties[] },
  source: string,
  warn: (problem: string) => void,
): Definition | undefined {
  const parse = (fields: readonly Properties[], report?: typeof warn): Definition | undefined => {
    try {
      return parseDefinition({ ...json, fields }, source);
    } catch (error) {
      return void report?.(`${messageOf(error)} It is left out.`);
    }
  };
  const whole = parse(json.fields);
  if (whole) return whole;
  let kept = parse([], warn);
  for (const field of json.fields) kept &&= parse([...kept.fields, field], warn) ?? kept;
  return kept;
}

function narrowed(definition: Definition): Definition {
  if (!NARROWED_IN_PYTHON.has(definition.name)) return definition;
  const permissions = definition.permissions.map((rule) =>
    AUTOMATIC_ROLES.includes(rule.role) ? { ...rule, if_owner: 1 as const } : rule,
  );
  return { ...definition, permissions };
}

/** Lays the site's DocTypes over the app's, and keeps the app from using columns that Frappe's tables lack. */
export function overlay(stored: readonly Definition[], warn: (problem: string) => void): DefinitionSource {
  const storedIn = ({ fields }: Definition): DocField[] =>
    fields.filter((field) => !field.is_virtual && FIELD_TYPES[field.fieldtype].kind !== "layout");
  const lacking = (site: Definition, wanted: Definition): DocField[] => {
    const known = new Set(storedIn(site).map(({ fieldname }) => fieldname));
    const missing = storedIn(wanted).filter(({ fieldname }) => !known.has(fieldname));
    if (missing.length > 0) {
      const names = missing.map(({ fieldname }) => fieldname).join(", ");
      warn(`${site.name}: the site does not store the app's ${names}. Add a Custom Field in Frappe for each.`);
    }
    return missing;
  };
  return {
    lay(definitions) {
      const ofApp = new Map([...definitions.values()].map((each) => [each.name.toLowerCase(), each]));
      for (const site of stored) {
        const own = ofApp.get(site.name.toLowerCase());
        if (own) definitions.delete(own.name);
        if (own) lacking(site, own);
        definitions.set(site.name, own ? withCaseRules(site, own) : site);
      }
    },
    fit(definitions) {
      for (const site of stored) {
        const wanted = definitions.get(site.name) as Definition;
        const missing = wanted === site ? [] : lacking(site, wanted);
        if (missing.length > 0)
          definitions.set(site.name, { ...wanted, fields: wanted.fields.filter((field) => !missing.includes(field)) });
      }
    },
  };
}

/** Frappe has nowhere to store `unique_ignore_case`, so that comes from the app's JSON. */
function withCaseRules(site: Definition, own: Definition): Definition {
  const ruled = own.fields.filter((field) => field.unique_ignore_case).map(({ fieldname }) => fieldname);
  const fields = site.fields.map((field) =>
    ruled.includes(field.fieldname) ? { ...field, unique_ignore_case: 1 as const } : field,
  );
  return { ...site, fields };
}
