import { logError, type LogOptions } from "../../api/error-log.js";
import { publish } from "../../api/realtime.js";
import { currentUser } from "../../context.js";
import { EmptyTableError, InvalidDates, ValidationError } from "../../errors.js";
import type { EnqueueOptions } from "../../site/jobs.js";
import { checkOptions, keywords, type Switch } from "../../utils/options.js";
import { cstr, isBlank, show } from "../../utils/text.js";
import type { Document } from "../document.js";
import { operate } from "../operations/operation.js";
import { reload } from "../operations/reload.js";
import { unlessDuplicate } from "../operations/store.js";
import { dbInsert, dbUpdate, dbUpdateAll } from "../operations/unchecked.js";
import { findDoc } from "../reading/load.js";
import { getValue as getStoredValue } from "../reading/query.js";
import { saveVersion } from "../records/versions.js";
import { renameDoc, type RenameOptions } from "../rename/rename.js";
import { assign } from "../state/memory.js";
import { read, stateOf, titleOf } from "../state/state.js";
import { allRows, appendRow, buildDoc, rowsOf, tableField } from "../state/values.js";
import type { AnyDocument, AnyValue, Values } from "../types.js";
import { compares, getValue, operatorOf, typed } from "./matching.js";
import { fieldOf, precisionOf, roundFloats } from "./precision.js";

type ErrorClass = new (message: string) => Error;

interface RefusalOptions {
  /** The class to throw. */
  raise_exception?: ErrorClass;
}

interface CommentOptions {
  comment_type?: string;
  text?: string | null;
  comment_email?: string;
  comment_by?: string;
}

/**
 * Frappe's further methods of a document. Each yields to a field, or a controller's member, of the same name.
 * So they are no part of the type `Document`: `frappino types` gives each DocType those that it leaves free.
 */
export type DocumentHelpers = typeof helpers & {
  /** The DocTypes whose submitted documents do not keep this one from being cancelled. */
  ignore_linked_doctypes?: string | readonly string[];
};

export const helpers = {
  /** The decimal places of a Currency, Float or Percent field: its own, or that of a table or row. Else null. */
  precision(this: Document, fieldname: string, table?: string | Document | null): number | null {
    const meta = typeof table === "string" ? this.meta.child(tableField(this, table)) : (table ?? this).meta;
    return precisionOf(fieldOf(meta, fieldname));
  },

  /** Rounds the Currency, Float and Percent fields of a document or row, or the named ones, to their precision. */
  round_floats_in(this: Document, doc: Document, fields?: readonly string[] | { fieldnames: readonly string[] }): void {
    roundFloats(doc, keywords<{ fieldnames?: string[] }>("round_floats_in", [fields], ["fieldnames"]).fieldnames);
  },

  /** A field's value in the field's type: an unset number is 0, and unset text is "". */
  get_value(this: Document, fieldname: string): AnyValue {
    return typed(this, fieldOf(this.meta, fieldname).fieldname, read(this, fieldname), true);
  },

  /** The value of its `title_field`, else of `title`, else its name. */
  get_title(this: Document): string {
    return cstr(read(this, this.meta.get_title_field()));
  },

  /** The first row of a table that meets the filters. Throws if there is none. */
  getone(this: Document, table: string, filters: Values = {}): AnyDocument {
    const [row] = getValue(this, tableField(this, table).fieldname, [filters]) as AnyDocument[];
    if (!row) throw new ValidationError(`${titleOf(this)} has no row in ${table} that meets ${show(filters)}.`);
    return row;
  },

  /** Adds several rows to a table. */
  extend(this: Document, table: string, rows: Iterable<Values>): void {
    const field = tableField(this, table);
    if (typeof rows !== "object" || !rows?.[Symbol.iterator])
      throw new ValidationError(`${titleOf(this)}: extend takes a list of rows, not ${show(rows)}.`);
    for (const row of [...rows]) appendRow(this, field, row);
  },

  /** The rows of all its tables, or those of one child DocType. */
  get_all_children(this: Document, parenttype?: string): AnyDocument[] {
    return allRows(this).filter((row) => !parenttype || row.doctype === parenttype);
  },

  /**
   * Throws unless a field of this document, or of `doc`, compares so with a value.
   * @example this.validate_value("qty", ">", 0, row);
   */
  validate_value(
    this: Document,
    fieldname: string,
    condition: string,
    value: unknown,
    ...more: [
      doc?: Document | null | (RefusalOptions & { doc?: Document }),
      raise_exception?: ErrorClass | RefusalOptions,
    ]
  ): void {
    type Options = RefusalOptions & { doc?: Document };
    const { doc, raise_exception = ValidationError } = keywords<Options>("validate_value", more, [
      "doc",
      "raise_exception",
    ]);
    const subject = doc ?? this;
    if (compares(subject, fieldOf(subject.meta, fieldname).fieldname, condition, value, true)) return;
    const [, words] = operatorOf(condition);
    throw new raise_exception(`${titleOf(subject)}: ${describe(subject, fieldname)} must ${words} ${show(value)}.`);
  },

  /** Throws InvalidDates if both fields are set and the second is on an earlier day than the first. */
  validate_from_to_dates(this: Document, from_field: string, to_field: string): void {
    const [from, to] = [from_field, to_field].map((fieldname) => {
      const value = read(this, fieldOf(this.meta, fieldname).fieldname);
      return isBlank(value) ? undefined : stateOf(this).runtime.clock.parse(value)?.slice(0, 10);
    });
    if (!from || !to || from <= to) return;
    const [start, end] = [describe(this, from_field), describe(this, to_field)];
    throw new InvalidDates(`${titleOf(this)}: ${end} must not be before ${start}.`);
  },

  /** Throws EmptyTableError if a table has no rows. */
  validate_table_has_rows(this: Document, table: string, refusal?: ErrorClass | RefusalOptions): void {
    const { raise_exception = EmptyTableError } = keywords<RefusalOptions>(
      "validate_table_has_rows",
      [refusal],
      ["raise_exception"],
    );
    if (rowsOf(this, tableField(this, table)).length === 0)
      throw new raise_exception(`${titleOf(this)}: ${describe(this, table)} needs at least one row.`);
  },

  /** The stored value of a field; null if the document is not stored. */
  async get_db_value(this: Document, fieldname: string): Promise<AnyValue> {
    return getStoredValue(stateOf(this).runtime, this.meta, this.name, fieldname, {});
  },

  /** Loads the stored document for `get_doc_before_save` and `has_value_changed`, outside a save. */
  async load_doc_before_save(this: Document): Promise<void> {
    const state = stateOf(this);
    state.before = (!state.isNew && (await findDoc(state.runtime, state.meta, this.name))) || null;
  },

  /** Names it and writes its own fields as a new document: no checks, no rows, and only the hooks that name. */
  db_insert<Doc extends Document>(this: Doc, options: { ignore_if_duplicate?: Switch } = {}): Promise<Doc> {
    checkOptions("db_insert", options, ["ignore_if_duplicate"]);
    const run = (): Promise<Doc> => operate(this, () => dbInsert(this));
    return options.ignore_if_duplicate ? unlessDuplicate(this, run) : run();
  },

  /** Writes its own fields: no checks, no hooks, no rows, and no new `modified`. */
  db_update<Doc extends Document>(this: Doc): Promise<Doc> {
    return operate(this, () => dbUpdate(this));
  },

  /** `db_update` of the document and of each row. Rows that were removed stay stored. */
  db_update_all<Doc extends Document>(this: Doc): Promise<Doc> {
    return operate(this, () => dbUpdateAll(this));
  },

  /** As `frappe.rename_doc`. The object is then reloaded under its new name. */
  rename(this: Document, name: string | number, options: RenameOptions = {}): Promise<void> {
    const { runtime, meta, flags } = stateOf(this);
    return runtime.db.transaction(async () => {
      checkOptions("rename", options, ["merge", "force", "ignore_permissions"]);
      const given = { ignore_permissions: flags.ignore_permissions, ...options };
      assign(this, { name: await renameDoc(runtime, meta, this.name, name, given) });
      await reload(this);
    });
  },

  /**
   * Stores a Comment on it, whatever the user's rights.
   * @example await this.add_comment("Comment", "Looks fine");
   */
  add_comment(
    this: Document,
    ...args: [CommentOptions] | [string?, (string | null | CommentOptions)?, CommentOptions?]
  ): Promise<AnyDocument> {
    const names = ["comment_type", "text", "comment_email", "comment_by"] as const;
    const { comment_type = "Comment", text, ...author } = keywords<CommentOptions>("add_comment", args, names);
    const { runtime } = stateOf(this);
    if (isBlank(this.name)) throw new ValidationError(`This ${this.doctype} has no name yet, so it takes no comment.`);
    const comment: AnyDocument = buildDoc(runtime, runtime.catalog.get("Comment"), {
      ...{ comment_type, content: text || comment_type, comment_email: currentUser(), ...author },
      ...{ reference_doctype: this.doctype, reference_name: this.name },
    });
    // Its own insert may not have written the document yet.
    return comment.insert({ ignore_permissions: true, ignore_links: stateOf(this).isValidating });
  },

  /** Stores a Version of how it differs from `get_doc_before_save()`, if its DocType tracks changes. */
  save_version(this: Document): Promise<void> {
    const { runtime, meta, before, flags } = stateOf(this);
    return runtime.db.transaction(async () => {
      if (before && meta.track_changes && !flags.ignore_version) await saveVersion(this, before);
    });
  },

  /** Runs one of its methods, such as "submit", as a job on the stored document. */
  queue_action(this: Document, action: string, args: Values = {}, options?: EnqueueOptions): Promise<void> {
    return stateOf(this).runtime.jobs.enqueue(action, args, options, [this.doctype, this.name]);
  },

  /**
   * Stores an Error Log that refers to it, and that outlives a rollback.
   * @example catch (error) { await this.log_error("Sync failed", error); }
   */
  log_error(
    this: Document,
    title?: string | null | Pick<LogOptions, "title" | "message">,
    message?: unknown,
  ): Promise<AnyDocument> {
    const given = keywords<LogOptions>("log_error", [title, message], ["title", "message"], ["message"]);
    return logError(stateOf(this).runtime, { ...given, reference_doctype: this.doctype, reference_name: this.name });
  },

  /** Publishes `doc_update`, by which Frappe's desk refreshes its open forms. */
  notify_update(this: Document): void {
    const { doctype, name, modified } = this;
    publish(stateOf(this).runtime, "doc_update", { doctype, name, modified }, { doctype, docname: name });
  },
};

function describe({ meta }: Document, fieldname: string): string {
  return `${meta.get_label(fieldname)} (${fieldname})`;
}
