import { cstr, messageOf, show, suggest } from "../utils/text.js";
import type { Column } from "./column.js";
import { type DocField, formerNames } from "./definition.js";
import { castCheck } from "./field-types.js";
import { DOCTYPE_KEYS, FIELD_KEYS, PERMISSION_KEYS, type Vocabulary } from "./frappe-keys.js";
import type { Catalog } from "./catalog.js";
import type { Meta } from "./meta.js";
import { nearMiss } from "./near-miss.js";

/** Something in a definition that does not do what its author meant. */
export interface Slip {
  readonly key: string;
  /** The field or the rule that has the key, if not the DocType itself. */
  readonly within?: readonly ["fields", "fieldname", string] | readonly ["permissions", "role", string | undefined];
  readonly text: string;
}

export function findSlips(catalog: Catalog, meta: Meta): Slip[] {
  return [
    ...nearKeys(meta.name, meta.definition, DOCTYPE_KEYS),
    ...referenceSlips(catalog, meta),
    ...meta.fields.flatMap((field) =>
      fieldSlips(meta, field).map((slip): Slip => ({ ...slip, within: ["fields", "fieldname", field.fieldname] })),
    ),
    ...meta.permissions.flatMap((rule) =>
      ruleSlips(meta, { ...rule }).map((slip): Slip => ({
        ...slip,
        within: ["permissions", "role", rule.role || undefined],
      })),
    ),
  ];
}

/** Other keys are an app's own, and are kept. */
function nearKeys(subject: string, json: object, { known, aliases }: Vocabulary): Slip[] {
  return Object.keys(json).flatMap((key) => {
    const meant = known.has(key) ? undefined : nearMiss(key, known, aliases);
    return meant
      ? [{ key, text: `${subject} has the key ${show(key)}, which does nothing. Did you mean "${meant}"?` }]
      : [];
  });
}

function referenceSlips(catalog: Catalog, meta: Meta): Slip[] {
  const named = {
    autoname: /^field:(.*)/.exec(meta.autoname)?.[1]?.trim(),
    sort_field: cstr(meta.sort_field).split(/[\s,]+/)[0],
    title_field: meta.title_field,
  };
  const unknown = Object.entries(named).filter(([, name]) => name && !meta.findColumn(name) && !meta.has_field(name));
  const inUse = formerNames(meta.definition).filter((name) => (catalog.find(name) ?? meta) !== meta);
  return [
    ...unknown.map(([key, name]) => ({
      key,
      text: `${meta.name}: ${key} names ${show(name)}, which is no field.${suggest(name, meta.get_valid_columns())}`,
    })),
    ...inUse.map((name) => stillInUse(meta.name, name)),
  ];
}

function fieldSlips(meta: Meta, field: DocField): Slip[] {
  const subject = `${meta.name}.${field.fieldname}`;
  const column = meta.ownColumns.find((each) => each.field === field);
  const refusal = column && refusalOfDefault(column);
  const inUse = formerNames(field).filter(
    (name) => name !== field.fieldname && (meta.has_field(name) || meta.findColumn(name)),
  );
  const mask = `${subject} has "mask", which frappino does not enforce. Hide the field with a permlevel instead.`;
  return [
    ...nearKeys(subject, field, FIELD_KEYS),
    ...(refusal ? [refusedDefault(meta, column, refusal)] : []),
    ...inUse.map((name) => stillInUse(subject, name)),
    ...(castCheck(field.mask) ? [{ key: "mask", text: mask }] : []),
  ];
}

function stillInUse(subject: string, name: string): Slip {
  const text = `${subject} is renamed from ${show(name)}, which is still in use, so no data is carried. Remove one of them.`;
  return { key: "renamed_from", text };
}

/** A field's default, unless it depends on the user, a record or the time. */
export function fixedDefault({ field, type }: Column): string | undefined {
  const words = { date: /^(now|today)$/i, datetime: /^(now|today)$/i, time: /^now$/i }[type.kind as string];
  const text = cstr(field.default);
  return /^(:[A-Z]|__user$)/.test(text) || words?.test(text) ? undefined : field.default;
}

export function refusedDefault(meta: Meta, { name }: Column, reason: unknown): Slip {
  const text = `${meta.name}.${name} would refuse its own default. ${messageOf(reason).replace(/^: /, "")}`;
  return { key: "default", within: ["fields", "fieldname", name], text };
}

function refusalOfDefault(column: Column): string | undefined {
  const [text, { fieldtype, options, non_negative }] = [fixedDefault(column), column.field];
  if (text === undefined) return undefined;
  // A naming series may be any text.
  const isChoice = fieldtype === "Select" && options && column.name !== "naming_series";
  const choices = cstr(options)
    .split("\n")
    .map((each) => each.trim());
  if (isChoice && !choices.includes(text.trim()))
    return `${show(text)} is not among its options.${suggest(text, choices)}`;
  try {
    column.check(text, () => "");
    if (fieldtype === "JSON") JSON.parse(text);
  } catch (error) {
    const words = { Date: ["Today"], Datetime: ["Now", "Today"], Time: ["Now"] }[fieldtype as string];
    return messageOf(error) + suggest(text.replace(/\(\)$/, ""), words ?? []);
  }
  return non_negative && Number(column.cast(text)) < 0 ? `${text} is negative.` : undefined;
}

/** Here every key counts, since any may have been meant to restrict. */
function ruleSlips(meta: Meta, rule: Record<string, unknown>): Slip[] {
  const subject = `${meta.name}: ${rule.role ? `the rule for ${rule.role}` : "a rule of permissions"}`;
  const near = nearKeys(subject, rule, PERMISSION_KEYS);
  const isSet = (value: unknown): boolean => Boolean(value) && castCheck(value) !== 0;
  const unenforced = Object.keys(rule).filter(
    (key) => !PERMISSION_KEYS.known.has(key) && isSet(rule[key]) && !near.some((slip) => slip.key === key),
  );
  const advice = "Remove it, or enforce it in a has_permission hook.";
  return [
    ...near,
    ...unenforced.map((key) => ({
      key,
      text: `${subject} has ${show(key)}, which frappino does not enforce. ${advice}`,
    })),
    ...(rule.role || near.length > 0
      ? []
      : [{ key: "permissions", text: `${subject} has no role, and grants nothing.` }]),
  ];
}
