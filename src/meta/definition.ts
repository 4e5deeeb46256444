import { ConfigurationError } from "../errors.js";
import { toList } from "../utils/lists.js";
import { parseNumber } from "../utils/numbers.js";
import { cstr, isBlank, isRecord, scrub, show, suggest } from "../utils/text.js";
import { castCheck, FIELD_TYPES, type FieldTypeName } from "./field-types.js";

const DOCTYPE_FLAGS = ["istable", "issingle", "is_virtual", "is_submittable", "track_changes", "allow_rename"] as const;
const FIELD_FLAGS = [
  ...["reqd", "unique", "unique_ignore_case", "search_index", "non_negative", "set_only_once", "allow_on_submit"],
  ...["no_copy", "fetch_if_empty", "is_virtual", "read_only", "hidden", "in_list_view"],
] as const;
const FIELD_TEXTS = ["label", "options", "default", "fetch_from", "mandatory_depends_on"] as const;

/** What a role can be allowed to do. */
export const PERMISSION_TYPES = [
  ...["select", "read", "write", "create", "delete", "submit", "cancel", "amend"],
  ...["report", "export", "import", "share", "print", "email"],
] as const;
export type PermissionType = (typeof PERMISSION_TYPES)[number];

type Flags<Names extends readonly string[]> = { readonly [Name in Names[number]]?: 0 | 1 };

/** A field as it is written in DocType JSON. */
export interface FieldDefinition {
  fieldname?: string;
  fieldtype?: string;
  [property: string]: unknown;
}

/** A DocType as it is written in JSON. */
export interface DocTypeDefinition {
  name: string;
  fields?: readonly FieldDefinition[];
  [property: string]: unknown;
}

/** A field of a loaded DocType. Properties that frappino does not use are kept as they were written. */
export interface DocField
  extends Flags<typeof FIELD_FLAGS>, Readonly<Partial<Record<(typeof FIELD_TEXTS)[number], string>>> {
  readonly fieldname: string;
  readonly fieldtype: FieldTypeName;
  readonly length?: number;
  readonly precision?: number;
  readonly permlevel?: number;
  readonly [property: string]: unknown;
}

/** One row of a DocType's `permissions`. */
export interface DocPerm extends Flags<typeof PERMISSION_TYPES> {
  readonly role: string;
  readonly permlevel: number;
  readonly if_owner?: 0 | 1;
}

export interface Definition extends Flags<typeof DOCTYPE_FLAGS> {
  readonly name: string;
  readonly fields: readonly DocField[];
  readonly permissions: readonly DocPerm[];
  readonly [property: string]: unknown;
}

type Refuse = (problem: string) => never;

// "tab" and the name must fit MariaDB's 64 characters for a table.
const DOCTYPE_NAME = /^\p{L}([\p{L}\p{N}_ -]{0,59}[\p{L}\p{N}_-])?$/u;
const FIELDNAME = /^[\p{L}\p{N}_]{1,64}$/u;
const RESERVED_FIELDNAME = /^(doctype|then|__.*|_key_.*)$/;

/** Checks a DocType's JSON and gives it one form, however it was typed: `true` for 1, `"10"` for 10. */
export function parseDefinition(json: unknown, source: string): Definition {
  const refuse: Refuse = (problem) => {
    throw new ConfigurationError(`${source}: ${problem}`);
  };
  if (!isRecord(json)) refuse("a DocType must be a JSON object.");
  if (typeof json.name !== "string" || !DOCTYPE_NAME.test(json.name)) {
    refuse(
      `${show(json.name)} is no DocType name. Start with a letter; use up to 61 letters, digits, spaces, - and _.`,
    );
  }
  if (/^(singles|series)$/i.test(json.name)) refuse(`the name ${json.name} belongs to one of Frappe's own tables.`);
  const definition = normalise(json, { flags: DOCTYPE_FLAGS, texts: ["autoname", "sort_field", "sort_order"] }, refuse);
  if (definition.istable && definition.issingle) refuse("a DocType cannot be both a child table and a Single.");

  checkFormerNames(json, DOCTYPE_NAME, refuse);

  const fields = records(json, "fields", refuse).map((field, index) => parseField(field, index, refuse));
  const seen = new Set<string>();
  const repeated = fields
    .map((field) => field.fieldname.toLowerCase())
    .find((name) => seen.has(name) || !seen.add(name));
  if (repeated) refuse(`the field "${repeated}" appears twice.`);

  const permissions = records(json, "permissions", refuse).map((rule): DocPerm => {
    const shape = { flags: [...PERMISSION_TYPES, "if_owner"], numbers: ["permlevel"] };
    return { permlevel: 0, ...normalise(rule, shape, refuse), role: cstr(rule.role) };
  });
  return { ...definition, name: json.name, fields: inOrder(fields, json.field_order), permissions };
}

function parseField(json: Record<string, unknown>, index: number, refuseDocType: Refuse): DocField {
  const refuse: Refuse = (problem) => refuseDocType(`field ${show(json.fieldname ?? index + 1)}: ${problem}`);
  const fieldtype = cstr(json.fieldtype ?? "Data") as FieldTypeName;
  if (!Object.hasOwn(FIELD_TYPES, fieldtype)) {
    refuse(`there is no field type ${show(fieldtype)}.${suggest(fieldtype, Object.keys(FIELD_TYPES))}`);
  }
  const { kind } = FIELD_TYPES[fieldtype];
  const unnamed = kind === "layout" ? `${scrub(fieldtype)}_${index + 1}` : scrub(cstr(json.label));
  const fieldname = cstr(json.fieldname) || unnamed;
  if (kind !== "layout" && !FIELDNAME.test(fieldname)) refuse("a fieldname is 1 to 64 letters, digits and _.");
  if (RESERVED_FIELDNAME.test(fieldname)) refuse("that fieldname is reserved.");

  checkFormerNames(json, FIELDNAME, refuse);

  const shape = { flags: FIELD_FLAGS, texts: FIELD_TEXTS, numbers: ["length", "precision", "permlevel"] };
  const field: DocField = Object.assign(normalise(json, shape, refuse), { fieldname, fieldtype });
  if (kind === "table" && !field.options) refuse("a Table needs its child DocType in options.");
  if (field.unique_ignore_case && kind !== "text") refuse("unique_ignore_case needs a text field.");
  return field;
}

/** The names that a DocType or a field had before, by its `renamed_from`. */
export function formerNames({ renamed_from }: Readonly<Record<string, unknown>>): readonly string[] {
  return toList((renamed_from || []) as string | string[]);
}

function checkFormerNames(json: Record<string, unknown>, form: RegExp, refuse: Refuse): void {
  if (!formerNames(json).every((name) => typeof name === "string" && form.test(name)))
    refuse(`renamed_from must be its former name, or a list of them, not ${show(json.renamed_from)}.`);
}

function normalise(
  json: Record<string, unknown>,
  shape: Partial<Record<"flags" | "texts" | "numbers", readonly string[]>>,
  refuse: Refuse,
): Record<string, unknown> {
  const result = { ...json };
  const convert = (keys: readonly string[] = [], expected: string, cast: (value: unknown) => unknown): void => {
    for (const key of keys) {
      if (!(key in json)) continue;
      if (isBlank(json[key])) delete result[key];
      else result[key] = cast(json[key]) ?? refuse(`${key} must be ${expected}, not ${show(json[key])}.`);
    }
  };
  convert(shape.flags, "0 or 1", castCheck);
  convert(shape.texts, "text", (value) =>
    (FIELD_TYPES.Data.cast(value) as string | undefined)?.replace(/\r\n?/g, "\n"),
  );
  convert(shape.numbers, "a whole number", (value) => {
    const number = parseNumber(value) ?? -1;
    return Number.isInteger(number) && number >= 0 ? number : undefined;
  });
  return result;
}

function records(json: Record<string, unknown>, key: string, refuse: Refuse): Record<string, unknown>[] {
  const list = json[key] ?? [];
  return Array.isArray(list) && list.every(isRecord) ? list : refuse(`${key} must be a list of objects.`);
}

/** Frappe exports fields in the order of their creation, and the form's order as `field_order`. */
function inOrder(fields: DocField[], order: unknown): DocField[] {
  if (!Array.isArray(order)) return fields;
  const places = new Map(order.map((fieldname, place) => [fieldname, place]));
  const place = (field: DocField): number => places.get(field.fieldname) ?? order.length;
  return fields.sort((a, b) => place(a) - place(b));
}
