import { cstr, scrub } from "../utils/text.js";
import { type Definition, type DocField, formerNames } from "./definition.js";
import { castCheck } from "./field-types.js";

// What frappino adds to an app by itself. A database that version 0.1 migrated has no table or column for it, and must
// work all the same: see `Catalog.withhold`.

const IMPLIED = Symbol("implied");

/** Marks a DocType or a field. The mark outlasts copies, and stays out of JSON. */
export function implied<T extends object>(definition: T): T {
  return { ...definition, [IMPLIED]: true };
}

export function isImplied(definition: object): boolean {
  return IMPLIED in definition;
}

const parentField = (doctype: string): string => `parent_${scrub(doctype)}`.slice(0, 64);

/** Adds the fields that Frappe adds to a submittable DocType and to a tree, where the definition lacks them. */
export function withImpliedFields(definition: Definition): Definition {
  if (definition.is_foreign) return definition;
  const isTree = castCheck(definition.is_tree) && !definition.istable && !definition.issingle;
  const parent = cstr(definition.nsm_parent_field) || parentField(definition.name);
  const renamed_from = formerNames(definition).map(parentField);
  const link = { fieldtype: "Link", options: definition.name } as const;
  const managed = { read_only: 1, no_copy: 1 } as const;
  const wanted: DocField[] = [];
  if (definition.is_submittable && !definition.istable)
    wanted.push({ fieldname: "amended_from", label: "Amended From", ...link, ...managed, search_index: 1 });
  if (isTree) {
    wanted.push(
      { fieldname: "lft", label: "Left", fieldtype: "Int", ...managed, hidden: 1 },
      { fieldname: "rgt", label: "Right", fieldtype: "Int", ...managed, hidden: 1 },
      { fieldname: "is_group", label: "Is Group", fieldtype: "Check" },
      {
        fieldname: cstr(definition.nsm_oldparent_field) || "old_parent",
        label: "Old Parent",
        ...link,
        hidden: 1,
        ignore_user_permissions: 1,
      },
      { fieldname: parent, label: `Parent ${definition.name}`, ...link, ignore_user_permissions: 1, renamed_from },
    );
  }
  const has = (fields: readonly DocField[], { fieldname }: DocField): boolean =>
    fields.some((field) => field.fieldname.toLowerCase() === fieldname.toLowerCase());
  // A property setter may have taken away the reason for a field.
  const fields = definition.fields.filter((field) => !isImplied(field) || has(wanted, field));
  fields.push(...wanted.filter((field) => !has(fields, field)).map(implied));
  return { ...definition, fields, ...(isTree ? { nsm_parent_field: parent } : {}) };
}
