import type { Switch } from "../utils/options.js";
import type { Document } from "./document.js";

/** Field values by fieldname. */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- without generated types, fields are known only at run time
export type Values = Record<string, any>;

/** The value of a field whose type is known only at run time. */
export type AnyValue = Values[string];

/** A document of a DocType that has no generated type. */
export type AnyDocument = Document & Values;

/** The three states of a submittable document. */
export const DocStatus = { Draft: 0, Submitted: 1, Cancelled: 2, DRAFT: 0, SUBMITTED: 1, CANCELLED: 2 } as const;
export type DocStatus = 0 | 1 | 2;

/** Switches on one document, and a place for its hooks to pass notes. They are never stored. */
export interface Flags extends Values {
  ignore_permissions?: boolean;
  ignore_links?: boolean;
  ignore_mandatory?: boolean;
  /** Skips `validate` and the `before_` hook that follows it. */
  ignore_validate?: boolean;
  ignore_validate_update_after_submit?: boolean;
  ignore_version?: boolean;
  /** True during the hooks of an insert. */
  in_insert?: boolean;
  /** True from `on_change` of a delete on. */
  in_delete?: boolean;
  /** Keeps what was valid where the document came from: its name, owner, creation time, Links and fetched values. */
  in_import?: boolean;
}

export interface SaveOptions {
  ignore_permissions?: Switch;
  ignore_version?: Switch;
}

export interface InsertOptions {
  /** Use this name, and skip `before_naming` and `autoname`. */
  set_name?: string | number;
  ignore_permissions?: Switch;
  ignore_links?: Switch;
  ignore_mandatory?: Switch;
  /** If the name is taken, store nothing and throw nothing. */
  ignore_if_duplicate?: Switch;
}

export interface DeleteOptions {
  /** Delete even if other documents link to it. */
  force?: Switch;
  ignore_permissions?: Switch;
  /** Default true: a document that is not there is no error. */
  ignore_missing?: Switch;
  /** Keep no Deleted Document, so that it cannot be restored. */
  delete_permanently?: Switch;
  /** Frappe's switch for reloading a DocType from its files. It has no effect. */
  for_reload?: Switch;
  flags?: Flags;
}

export interface SetValueOptions {
  /** Default true. */
  update_modified?: Switch;
  /** The time to store as `modified`, instead of now. */
  modified?: string | Date;
  /** The user to store as `modified_by`, instead of the current one. */
  modified_by?: string;
  /** Frappe's switch for telling the desk. It has no effect. */
  notify?: Switch;
  /** It has no effect: the write is committed with its transaction. */
  commit?: Switch;
}
