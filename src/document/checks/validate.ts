import {
  CannotChangeConstantError,
  ConfigurationError,
  MandatoryError,
  NonNegativeError,
  ValidationError,
} from "../../errors.js";
import type { Column } from "../../meta/column.js";
import { type Condition, parseCondition } from "../../meta/conditions.js";
import type { DocField } from "../../meta/definition.js";
import type { Meta } from "../../meta/meta.js";
import { entry } from "../../utils/lists.js";
import { cstr, isBlank, messageOf, show } from "../../utils/text.js";
import type { Document } from "../document.js";
import { validateFormats } from "./formats.js";
import { read, stateOf, titleOf, write } from "../state/state.js";
import { allRows, asDict, castValues, isSame } from "../state/values.js";

const MAX_LISTED = 50;
const conditions = new WeakMap<DocField, Condition>();

/** The checks that the DocType declares, on a document and its rows, after the hooks have had their say. */
export function validateFields(doc: Document): Promise<void> {
  const docs: [Document, ...Document[]] = [doc, ...allRows(doc)];
  castValues(doc);
  if (!doc.flags.ignore_mandatory) validateMandatory(docs);
  for (const each of docs) {
    syncNamingField(each);
    fillTitle(each);
    validateTypes(each);
    for (const column of each.meta.ownColumns) validateValue(each, column);
  }
  return validateFormats(docs);
}

/** Refuses what the columns cannot hold. */
export function validateTypes(doc: Document): void {
  const owner = (): string => titleOf(doc);
  for (const column of doc.meta.columns) column.check(read(doc, column.name), owner);
}

function validateMandatory(docs: readonly [Document, ...Document[]]): void {
  const missing: string[] = [];
  for (const doc of docs) {
    const { meta, parent } = stateOf(doc);
    const place = parent ? ` in row ${doc.idx} of ${read(doc, "parentfield")}` : "";
    for (const column of meta.ownColumns) {
      if (isBlank(read(doc, column.name)) && isRequired(doc, column.field)) missing.push(column.describe() + place);
    }
    for (const field of meta.tables) {
      if ((read(doc, field.fieldname) as unknown[]).length === 0 && isRequired(doc, field))
        missing.push(`a row in ${field.fieldname}`);
    }
    if (meta.istable && !parent) missing.push(...["parent", "parenttype"].filter((name) => isBlank(read(doc, name))));
  }
  if (missing.length === 0) return;
  const more = missing.length > MAX_LISTED ? `, and ${missing.length - MAX_LISTED} more` : "";
  throw new MandatoryError(`${titleOf(docs[0])} needs ${missing.slice(0, MAX_LISTED).join(", ")}${more}.`);
}

export function isRequired(doc: Document, field: DocField): boolean {
  const text = field.mandatory_depends_on;
  if (field.reqd || !text) return Boolean(field.reqd);
  let condition: Condition;
  try {
    condition = entry(conditions, field, () => parseCondition(text));
  } catch (error) {
    throw new ConfigurationError(
      `Cannot tell whether ${doc.doctype}.${field.fieldname} is required. ${messageOf(error)}`,
    );
  }
  return Boolean(
    condition((owner, fieldname) => {
      const source = owner === "parent" ? (stateOf(doc).parent ?? doc) : doc;
      if (fieldname === "__islocal") return Number(source.is_new());
      return read(source, fieldname) ?? source.meta.findColumn(fieldname)?.stored(null);
    }),
  );
}

function validateValue(doc: Document, column: Column): void {
  const { fieldtype, options, non_negative } = column.field;
  const value = read(doc, column.name);
  if (isBlank(value)) return;
  if (non_negative && typeof value === "number" && value < 0) {
    throw new NonNegativeError(`${titleOf(doc)}: ${column.describe()} cannot be negative, and is ${value}.`);
  }
  // A naming series may be any text, as in Frappe: before_naming often sets one.
  if (fieldtype === "Select" && options && column.name !== "naming_series") {
    const choices = options.split("\n").map((choice) => choice.trim());
    if (choices.includes(cstr(value))) return;
    throw new ValidationError(
      `${titleOf(doc)}: ${column.describe()} cannot be ${show(value)}. Choose ${choices.filter(Boolean).map(show).join(", ")}.`,
    );
  }
  if (fieldtype !== "JSON") return;
  try {
    JSON.parse(cstr(value));
  } catch (error) {
    throw new ValidationError(`${titleOf(doc)}: ${column.describe()} must be JSON. ${messageOf(error)}.`);
  }
}

/** The field that a document is named by follows its name, which only a rename changes. */
function syncNamingField(doc: Document): void {
  const { meta, name } = doc;
  const fieldname = namingField(meta);
  if (fieldname && name && !meta.issingle) write(doc, fieldname, meta.column(fieldname).cast(name));
}

/** The field that repeats the name under `field:` naming. A Link is none: it must go on naming its target. */
export function namingField(meta: Meta): string | undefined {
  const column = /^field:/i.test(meta.autoname) ? meta.findColumn(meta.autoname.slice(6).trim()) : undefined;
  return column && meta.ownColumns.includes(column) && !meta.links.includes(column) ? column.name : undefined;
}

/** A title field's `options` may be a template such as "{colour} / {size}", and so may its default. */
function fillTitle(doc: Document): void {
  const { meta, before, isNew } = stateOf(doc);
  const field = meta.title_field === "title" ? meta.findColumn("title")?.field : undefined;
  if (!field || (before?.docstatus && !field.allow_on_submit)) return;
  const isUntitled = isNew && [null, "", field.default].includes(read(doc, "title") as string);
  const template = [field.options, isUntitled && field.default].find((text) => text && /\{\w+\}/.test(text));
  if (!template) return;
  const values = asDict(doc, false);
  const title = template.replace(/\{(\w+)\}/g, (slot, name: string) => (name in values ? cstr(values[name]) : slot));
  write(doc, "title", title);
}

/** Refuses changes to what identifies a document, and to `set_only_once` fields: its own, and those of its rows. */
export function validateConstants(doc: Document, before: Document): void {
  // A Single that was never saved, or a virtual document without timestamps, has nothing to hold on to.
  if (!doc.meta.hasTable && !before.creation) return;
  for (const each of [doc, ...allRows(doc)]) {
    const stored = stateOf(each).before;
    const constants = each.meta.fields.filter((field) => field.set_only_once && !field.is_virtual);
    const names = [
      ...(each === doc ? ["name", "owner", "creation"] : []),
      ...constants.map((field) => field.fieldname),
    ];
    const changed = stored && names.find((name) => !isSame(each, stored, name));
    if (!changed) continue;
    const advice = changed === "name" ? " Use frappe.rename_doc." : "";
    throw new CannotChangeConstantError(
      `${titleOf(stored)}: ${each.meta.get_label(changed)} (${changed}) cannot be changed once it is saved.${advice}`,
    );
  }
}
