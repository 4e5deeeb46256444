/* eslint-disable @typescript-eslint/no-unused-vars -- the parameters are declared for those who override */

/** What a hook returns: nothing, at once or later. */
export type HookResult = void | Promise<void>;

/** What `before_rename` may return to choose another name. */
export type RenameResult = void | string | { new: string };

/** Every hook as an empty method, so that an editor lists them and `super.validate()` always works. */
export class Lifecycle {
  /** First hook of an insert. The document has its defaults but no name yet. */
  before_insert(): HookResult {}
  /** Before the name is chosen: the place to pick a `naming_series`. */
  before_naming(): HookResult {}
  /** Set `this.name` here to overrule the DocType's naming rule. */
  autoname(): HookResult {}
  /** Before `validate`, also under `ignore_validate`. */
  before_validate(): HookResult {}
  /** Check and compute values, on insert, save and submit. Throw to refuse. */
  validate(): HookResult {}
  /** Last hook before a draft is written. */
  before_save(): HookResult {}
  /** After a new document is written. Use `db_set` to store further changes. */
  after_insert(): HookResult {}
  /** After the write of an insert, save or submit. Use `db_set` to store further changes. */
  on_update(): HookResult {}
  /** After `on_update`. An addition: Frappe never calls it. */
  after_save(): HookResult {}
  /** After `validate`, before the write of a submit. */
  before_submit(): HookResult {}
  /** After the write of a submit. */
  on_submit(): HookResult {}
  /** Before the write of a cancel. */
  before_cancel(): HookResult {}
  /** After the write of a cancel. */
  on_cancel(): HookResult {}
  /** Before a submitted document is written again. */
  before_update_after_submit(): HookResult {}
  /** After a submitted document is written again. */
  on_update_after_submit(): HookResult {}
  /** Before the write of `db_set`. */
  before_change(): HookResult {}
  /** After every change: insert, save, submit, cancel, `db_set` and delete. */
  on_change(): HookResult {}
  /** First hook of a delete. An addition: Frappe never calls it. */
  before_delete(): HookResult {}
  /** Before links to the document are checked and it is deleted. */
  on_trash(): HookResult {}
  /** After the document is deleted. */
  after_delete(): HookResult {}
  /** After `frappe.restore_doc` has inserted the document again. */
  after_restore(): HookResult {}
  /** Before a rename, on the old document. It may return another new name. */
  before_rename(old_name: string, new_name: string, merge: boolean): RenameResult | Promise<RenameResult> {}
  /** After a rename, on the document under its new name. */
  after_rename(old_name: string, new_name: string, merge: boolean): HookResult {}
}

/** The name of a hook. */
export type DocEvent = keyof Lifecycle;

export const DOC_EVENTS = Object.getOwnPropertyNames(Lifecycle.prototype).filter(
  (name) => name !== "constructor",
) as DocEvent[];
