import { DocstatusTransitionError, UpdateAfterSubmitError, ValidationError } from "../../errors.js";
import type { DocEvent } from "../../hooks/lifecycle.js";
import type { PermissionType } from "../../meta/definition.js";
import { cstr, show } from "../../utils/text.js";
import type { Document } from "../document.js";
import { loadDoc } from "../reading/load.js";
import { read, stateOf, titleOf } from "../state/state.js";
import { allRows, rowsOf, toStoredRow } from "../state/values.js";
import { checkRights } from "./rights.js";

/** What a save does, decided by the docstatus that is stored and the one in memory. */
export interface Action {
  readonly name: "save" | "submit" | "cancel" | "update_after_submit";
  /** Needed beside create or write. */
  readonly permission?: PermissionType;
  readonly before: readonly DocEvent[];
  readonly after: readonly DocEvent[];
}

const ACTIONS: Record<string, Action> = {
  "0 to 0": {
    name: "save",
    before: ["before_validate", "validate", "before_save"],
    after: ["on_update", "after_save"],
  },
  "0 to 1": {
    name: "submit",
    permission: "submit",
    before: ["before_validate", "validate", "before_submit"],
    after: ["on_update", "after_save", "on_submit"],
  },
  "1 to 1": {
    name: "update_after_submit",
    permission: "submit",
    before: ["before_update_after_submit"],
    after: ["on_update_after_submit"],
  },
  "1 to 2": { name: "cancel", permission: "cancel", before: ["before_cancel"], after: ["on_cancel"] },
};

const STATES = ["a draft", "submitted", "cancelled"];

export function actionOf(doc: Document, from: number): Action {
  const to = doc.meta.column("docstatus").stored(doc.docstatus);
  const action = ACTIONS[`${from} to ${cstr(to)}`];
  if (to !== 0 && to !== 1 && to !== 2)
    throw new DocstatusTransitionError(`${titleOf(doc)}: docstatus must be 0, 1 or 2, not ${show(doc.docstatus)}.`);
  if (from === 2)
    throw new DocstatusTransitionError(`${titleOf(doc)} is cancelled and cannot be changed. Amend it instead.`);
  if (!action)
    throw new DocstatusTransitionError(`${titleOf(doc)} is ${STATES[from]} and cannot become ${STATES[to]}.`);
  if (action.name === "submit" && !doc.meta.is_submittable && !doc.meta.istable) {
    throw new DocstatusTransitionError(`${doc.doctype} cannot be submitted: its DocType lacks is_submittable.`);
  }
  doc.docstatus = to;
  return action;
}

/** The hooks before the write. `ignore_validate` leaves only `before_validate`, as in Frappe. */
export function eventsBefore(doc: Document, action: Action): readonly DocEvent[] {
  return doc.flags.ignore_validate ? action.before.filter((event) => event === "before_validate") : action.before;
}

export function isAmendment(doc: Document): boolean {
  return Boolean(doc.meta.findColumn("amended_from") && read(doc, "amended_from") && !doc.flags.in_import);
}

/** The document that a new one amends. It must be cancelled. */
export async function amendedSource(doc: Document): Promise<Document> {
  const { runtime, meta } = stateOf(doc);
  const source = await loadDoc(runtime, meta, read(doc, "amended_from"));
  await checkRights(doc, source, "amend");
  if (source.docstatus === 2) return source;
  throw new ValidationError(
    `${titleOf(source)} cannot be amended: it is ${STATES[source.docstatus]}. Cancel it first.`,
  );
}

/** Notes the values that hooks have left in a submitted document and its rows. */
export function settle(doc: Document): void {
  if (doc.docstatus === 1) for (const each of [doc, ...allRows(doc)]) stateOf(each).settled = toStoredRow(each);
}

/** Refuses changes to a submitted document, apart from those to `allow_on_submit` fields and tables. */
export function refuseFrozenChanges(doc: Document, before: Document, action: Action): void {
  if (doc.flags.ignore_validate_update_after_submit) return;
  const refuse = (holder: Document, what: string): never => {
    throw new UpdateAfterSubmitError(`${titleOf(holder)}: ${what} cannot be changed after submit.`);
  };
  const checkFields = (each: Document, stored: Document): void => {
    const { meta, settled } = stateOf(each);
    for (const column of meta.ownColumns) {
      if (column.field.allow_on_submit) continue;
      const value = read(each, column.name);
      // What a hook left in memory is not the caller's change, and must not block the cancel.
      const isFromHook = action.name === "cancel" && settled && column.same(value, settled[column.name]);
      if (!column.same(value, read(stored, column.name)) && !isFromHook) refuse(each, column.describe());
    }
  };
  checkFields(doc, before);
  for (const field of doc.meta.tables) {
    const [rows, storedRows] = [rowsOf(doc, field), rowsOf(before, field)];
    const hasSameRows =
      rows.length === storedRows.length && rows.every((row, n) => stateOf(row).before === storedRows[n]);
    if (!hasSameRows && !field.allow_on_submit) refuse(doc, `the rows of ${field.fieldname}`);
    for (const row of rows) {
      const stored = stateOf(row).before;
      if (stored) checkFields(row, stored);
    }
  }
}
