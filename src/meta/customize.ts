import { ConfigurationError } from "../errors.js";
import { toList } from "../utils/lists.js";
import { cstr, isRecord, messageOf, show, suggest } from "../utils/text.js";
import { type Definition, type FieldDefinition, parseDefinition } from "./definition.js";

/** One changed property, in the shape of Frappe's Property Setter. Without a field it is the DocType's own. */
export interface PropertySetter {
  doctype?: string;
  doc_type?: string;
  fieldname?: string | null;
  field_name?: string | null;
  property: string;
  value: unknown;
}

/** Fields to add, by DocType. `insert_after` places one. */
export type CustomFields = Record<string, FieldDefinition | readonly FieldDefinition[]>;

/** `{ Customer: { customer_name: { reqd: 1 }, track_changes: 1 } }`, or Frappe's Property Setters. */
export type PropertySetters =
  Record<string, Record<string, unknown> | readonly PropertySetter[]> | readonly PropertySetter[];

/** Rows of Frappe's Custom Field, Property Setter and Custom DocPerm for one DocType, as it stores and exports them. */
export interface Customizations {
  readonly custom_fields?: readonly Record<string, unknown>[];
  readonly property_setters?: readonly Record<string, unknown>[];
  readonly custom_perms?: readonly Record<string, unknown>[];
}

export function addFields(definition: Definition, additions: CustomFields[string], source: string): Definition {
  const isThere = (field: FieldDefinition): boolean =>
    Boolean(definition.is_foreign) && definition.fields.some(({ fieldname }) => fieldname === field?.fieldname);
  const added = toList(additions).filter((field) => !isThere(field));
  const all = [...definition.fields, ...added];
  for (const field of added) if (field?.insert_after) placeOf(all, field.insert_after, source);
  return parseDefinition({ ...definition, fields: placed(definition.fields, added), field_order: undefined }, source);
}

/** Puts each field behind its `insert_after`, which may be a later addition. One that has no such place goes last. */
function placed(own: readonly FieldDefinition[], added: readonly FieldDefinition[]): FieldDefinition[] {
  const [fields, waiting] = [[...own], [...added]];
  const anchorOf = (field: FieldDefinition): number =>
    field?.insert_after ? fields.findIndex((other) => other?.fieldname === field.insert_after) : fields.length - 1;
  while (waiting.length > 0) {
    const ready = waiting.findIndex((field) => anchorOf(field) >= 0);
    const [field] = waiting.splice(Math.max(ready, 0), 1) as [FieldDefinition];
    fields.splice(ready < 0 ? fields.length : anchorOf(field) + 1, 0, field);
  }
  return fields;
}

/** Applies Frappe's rows as Frappe does. One that does not fit is left out, and goes to `report`. */
export function applyCustomizations(
  definition: Definition,
  { custom_fields = [], property_setters = [], custom_perms = [] }: Customizations,
  source: string,
  report: (problem: string) => void,
): Definition {
  const attempt = (change: () => Definition): Definition | undefined => {
    try {
      return change();
    } catch (error) {
      return void report(messageOf(error));
    }
  };
  const parsed = (change: object): Definition => parseDefinition({ ...definition, ...change }, source);

  let fields: readonly FieldDefinition[] = definition.fields;
  for (const row of custom_fields) fields = attempt(() => parsed({ fields: [...fields, row] }))?.fields ?? fields;
  const added = fields.filter(({ fieldname }) => !definition.fields.some((own) => own.fieldname === fieldname));
  if (added.length > 0) definition = parsed({ fields: placed(definition.fields, added), field_order: undefined });

  // The others set properties of the desk's links, actions and states.
  for (const row of property_setters.filter((row) => /^(DocType|DocField)?$/.test(cstr(row.doctype_or_field)))) {
    const { doctype_or_field, field_name, property, value } = row;
    const fieldname = doctype_or_field === "DocType" ? undefined : cstr(field_name);
    const order = property === "field_order" ? cstr(value).match(/[\p{L}\p{N}_]+/gu) : undefined;
    const setter = { fieldname, property: property as string, value: order ?? value };
    definition = attempt(() => setProperty(definition, setter, source)) ?? definition;
  }

  if (custom_perms.length === 0) return definition;
  // These replace the DocType's own rules, even if none of them can be read.
  const permissions = custom_perms.flatMap((row) => attempt(() => parsed({ permissions: [row] }))?.permissions ?? []);
  return { ...definition, permissions };
}

export function setProperty(definition: Definition, setter: PropertySetter, source: string): Definition {
  if (typeof setter.property !== "string" || ["name", "fields", "fieldname"].includes(setter.property)) {
    throw new ConfigurationError(`${source}: the property ${show(setter.property)} cannot be set.`);
  }
  const change = { [setter.property]: setter.value };
  const fieldname = setter.fieldname ?? setter.field_name;
  if (!fieldname) return parseDefinition({ ...definition, ...change }, source);
  const place = placeOf(definition.fields, fieldname, source);
  const fields = definition.fields.map((field, index) => (index === place ? { ...field, ...change } : field));
  return parseDefinition({ ...definition, fields }, source);
}

/** Each form of `property_setters` as a flat list. */
export function listSetters(setters: PropertySetters = []): PropertySetter[] {
  if (Array.isArray(setters))
    return setters.map((setter) => ({ ...setter, doctype: setter?.doc_type ?? setter?.doctype }));
  return Object.entries(setters).flatMap(([doctype, changes]): PropertySetter[] => {
    if (Array.isArray(changes)) return changes.map((setter) => ({ ...setter, doctype }));
    return Object.entries(changes).flatMap(([key, value]): PropertySetter[] => {
      if (!isRecord(value)) return [{ doctype, property: key, value }];
      return Object.entries(value).map(([property, value]) => ({ doctype, fieldname: key, property, value }));
    });
  });
}

function placeOf(fields: readonly FieldDefinition[], fieldname: unknown, source: string): number {
  const names = fields.map((field) => cstr(field?.fieldname));
  const place = names.indexOf(cstr(fieldname));
  if (place < 0) throw new ConfigurationError(`${source} has no field ${show(fieldname)}.${suggest(fieldname, names)}`);
  return place;
}
