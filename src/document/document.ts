import { inspect } from "node:util";
import { within } from "../context.js";
import { ValidationError } from "../errors.js";
import { dispatch } from "../hooks/dispatch.js";
import type { PermissionType } from "../meta/definition.js";
import type { Meta } from "../meta/meta.js";
import { hasPermission, refusal } from "../permissions/check.js";
import type { DatetimeText } from "../utils/dates.js";
import { checkOptions, type Switch } from "../utils/options.js";
import { show } from "../utils/text.js";
import { helpers } from "./helpers/helpers.js";
import { getValue } from "./helpers/matching.js";
import { deleteSelf } from "./operations/delete.js";
import { insert, INSERT_OPTIONS } from "./operations/insert.js";
import { operate, optionsOf } from "./operations/operation.js";
import { reload } from "./operations/reload.js";
import { save, SAVE_OPTIONS } from "./operations/save.js";
import { dbSet } from "./operations/set-value.js";
import { unlessDuplicate } from "./operations/store.js";
import { getPassword } from "./state/passwords.js";
import { addYielding, Stateful, stateOf, titleOf } from "./state/state.js";
import { appendRow, asDict, isSame, removeRow, setValue, setValues, tableField } from "./state/values.js";
import {
  type AnyDocument,
  type AnyValue,
  type DeleteOptions,
  DocStatus,
  type Flags,
  type InsertOptions,
  type SaveOptions,
  type SetValueOptions,
  type Values,
} from "./types.js";

/**
 * One record of a DocType, with its fields as properties. A controller extends it and overrides hooks.
 * @example
 * export class Invoice extends Document {
 *   override validate() {
 *     if (this.total < 0) frappe.throw("The total cannot be negative.");
 *   }
 * }
 */
export class Document extends Stateful {
  /** The name of its DocType. */
  declare readonly doctype: string;
  /** Its ID. Null until the insert names it; a number under autoincrement naming. */
  declare name: string;
  declare owner: string;
  declare creation: DatetimeText;
  declare modified: DatetimeText;
  declare modified_by: string;
  declare docstatus: DocStatus;
  /** For a child row, its place, from 1. */
  declare idx: number;

  /** Its DocType. */
  get meta(): Meta {
    return stateOf(this).meta;
  }

  /** Switches such as `ignore_permissions`, and notes that hooks pass to each other. */
  get flags(): Flags {
    return stateOf(this).flags;
  }

  set flags(flags: Flags) {
    stateOf(this).flags = flags;
  }

  /** Stores it as a new document, running the hooks from `before_insert` to `on_change`. */
  insert(options?: InsertOptions | Switch, ignore_links?: Switch): Promise<this>;
  insert(...args: unknown[]): Promise<this> {
    const run = (): Promise<this> =>
      operate(this, () => insert(this, optionsOf<InsertOptions>("insert", args, INSERT_OPTIONS)));
    return (args[0] as InsertOptions | undefined)?.ignore_if_duplicate ? unlessDuplicate(this, run) : run();
  }

  /** Stores its changes, or inserts it if it is new. Throws TimestampMismatchError if another save came between. */
  save(options?: SaveOptions | Switch): Promise<this>;
  save(...args: unknown[]): Promise<this> {
    return operate(this, () => save(this, optionsOf<SaveOptions>("save", args, SAVE_OPTIONS)));
  }

  /** Saves it with docstatus 1. From then on only `allow_on_submit` fields can change. */
  submit(): Promise<this> {
    return operate(this, () => save(this, {}, DocStatus.Submitted));
  }

  /** Saves a submitted document with docstatus 2. */
  cancel(): Promise<this> {
    return operate(this, () => save(this, {}, DocStatus.Cancelled));
  }

  /** Deletes the stored document, as `frappe.delete_doc` does, with this one's flags. */
  delete(options: DeleteOptions = {}): Promise<unknown> {
    return stateOf(this).runtime.db.transaction(() => deleteSelf(this, options));
  }

  /** Replaces its values with the stored ones. */
  async reload(): Promise<this> {
    await within({ runtime: stateOf(this).runtime }, () => reload(this));
    return this;
  }

  /**
   * Sets fields here and in the database, without validation. Only `before_change` and `on_change` run.
   * @example await this.db_set("status", "Paid");
   */
  db_set(fieldname: string, value: unknown, options?: SetValueOptions): Promise<this>;
  db_set(values: Values, options?: SetValueOptions): Promise<this>;
  db_set(...args: unknown[]): Promise<this> {
    return dbSet(this, args);
  }

  /**
   * A field's value, or `fallback` if it has none. It also reaches a field named like a method, such as `delete`.
   * For a table, the second argument chooses rows.
   * @example this.get("items", { qty: [">", 0] }); this.get("items", { filters: { kind: "part" }, limit: 1 });
   */
  get(fieldname: string, fallback?: unknown): AnyValue;
  get(fieldname: string, ...args: unknown[]): AnyValue {
    return getValue(this, fieldname, args);
  }

  /** Sets a field in memory. A list replaces all rows of a table. */
  set(fieldname: string, value: unknown): this {
    setValue(this, fieldname, value);
    return this;
  }

  /** Sets several fields in memory. */
  update(values: Values): this {
    setValues(this, values);
    return this;
  }

  /** Adds a row to a table, and returns it. */
  append(fieldname: string, values: Values = {}): AnyDocument {
    return appendRow(this, tableField(this, fieldname), values);
  }

  /** Takes a row out of its table, and numbers the others anew. */
  remove(row: Document): void {
    if (!removeRow(this, row)) throw new ValidationError(`${titleOf(this)} does not hold the row ${show(row)}.`);
  }

  /** Its values and rows as plain objects. Unset numbers are 0, and passwords are masked. */
  as_dict(options: { no_nulls?: Switch; no_default_fields?: Switch } = {}): Values {
    return asDict(this, Boolean(options.no_nulls), Boolean(options.no_default_fields));
  }

  /** Whether it has not been written yet. */
  is_new(): boolean {
    return stateOf(this).isNew;
  }

  /** The stored document as it was when the latest save began; null in an insert. */
  get_doc_before_save(): this | null {
    return stateOf(this).before as this | null;
  }

  /** Whether a field differs from `get_doc_before_save()`. Always true in an insert. */
  has_value_changed(fieldname: string): boolean {
    const { before } = stateOf(this);
    return !before || !isSame(this, before, fieldname);
  }

  /** A Password field in the clear. With `raise_exception: false`, an empty one gives null. */
  get_password(fieldname?: string): Promise<string>;
  get_password(fieldname: string, options: { raise_exception?: boolean }): Promise<string | null>;
  get_password(fieldname = "password", { raise_exception = true } = {}): Promise<string | null> {
    return getPassword(this, fieldname, raise_exception);
  }

  /** Whether a user, by default the current one, may do that to it. Every operation obeys a controller's override. */
  async has_permission(ptype: PermissionType = "read", options: { user?: string } = {}): Promise<boolean> {
    checkOptions("has_permission", options, ["user"]);
    return Boolean(this.flags.ignore_permissions) || hasPermission(stateOf(this).runtime, this, ptype, options.user);
  }

  /** Throws PermissionError unless the current user may do that to it. */
  async check_permission(ptype: PermissionType = "read"): Promise<void> {
    if (!this.flags.ignore_permissions && !(await this.has_permission(ptype))) throw refusal(this, ptype);
  }

  /** Runs a method of the controller; for a hook, its `doc_events` handlers too. An unknown method does nothing. */
  run_method(method: string, ...args: unknown[]): Promise<AnyValue> {
    const { runtime } = stateOf(this);
    return within({ runtime }, async () => dispatch(runtime.hooks, this, [method], args));
  }

  /** What `JSON.stringify` writes: `as_dict()`. */
  toJSON(): Values {
    return this.as_dict();
  }

  /** @internal Keeps unsaved passwords out of logs. */
  [inspect.custom](): Values {
    return this.as_dict();
  }
}

addYielding(Document, helpers);
