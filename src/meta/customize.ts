import { ConfigurationError } from "../errors.js";
import { toList } from "../utils/lists.js";
import { cstr, isRecord, show, suggest } from "../utils/text.js";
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

export function addFields(definition: Definition, additions: CustomFields[string], source: string): Definition {
  const fields: FieldDefinition[] = [...definition.fields];
  for (const field of toList(additions)) {
    if (definition.is_foreign && fields.some(({ fieldname }) => fieldname === field?.fieldname)) continue;
    const after = field?.insert_after ? placeOf(fields, field.insert_after, source) : fields.length - 1;
    fields.splice(after + 1, 0, field);
  }
  return parseDefinition({ ...definition, fields, field_order: undefined }, source);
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
  const names = fields.map((field) => cstr(field.fieldname));
  const place = names.indexOf(cstr(fieldname));
  if (place < 0) throw new ConfigurationError(`${source} has no field ${show(fieldname)}.${suggest(fieldname, names)}`);
  return place;
}
