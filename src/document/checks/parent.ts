import {
  CannotChangeConstantError,
  DocstatusTransitionError,
  LinkValidationError,
  UpdateAfterSubmitError,
} from "../../errors.js";
import type { Document } from "../document.js";
import { lockTargets, parentMeta } from "../operations/direct.js";
import { inFlight, isSameDoc } from "../operations/operation.js";
import { read, stateOf, titleOf } from "../state/state.js";
import { isSame } from "../state/values.js";
import type { DocStatus } from "../types.js";

// A row that is inserted, saved or deleted by itself is under its parent's rules.

/** Locks the parent that `place` names, and refuses what its table does not allow. Returns its docstatus. */
export async function checkParent(
  row: Document,
  place: Document,
  change: "added" | "changed" | "removed",
): Promise<DocStatus | undefined> {
  const { runtime } = stateOf(row);
  const meta = parentMeta(runtime, row.meta, place);
  if (!meta) return undefined;
  const name = read(place, "parent");
  const title = meta.issingle ? meta.name : `${meta.name} ${name}`;
  const [parent] = await lockTargets(runtime, meta, name);
  const docstatus = parent && ((parent.docstatus ?? 0) as DocStatus);
  // The parent's own hooks may, as they may use db_set.
  if (inFlight(runtime).some((doc) => isSameDoc(doc, meta, name))) return docstatus;
  // A later document of that name would get the row. A user need not be stored to have roles.
  if (!parent && change === "added" && !row.flags.ignore_links && meta.name !== "User")
    throw new LinkValidationError(`${title} does not exist, so it takes no ${row.doctype}. Insert it first.`);
  if (!parent) return undefined;

  const field = meta.tables.find(({ fieldname }) => fieldname === read(place, "parentfield"));
  const refusal = `no row of ${read(place, "parentfield")} can be ${change}`;
  if (field?.set_only_once) throw new CannotChangeConstantError(`${title} is saved, so ${refusal}.`);
  if (row.flags.in_import) return docstatus;
  if (docstatus === 2) throw new DocstatusTransitionError(`${title} is cancelled, so ${refusal}.`);
  const isFrozen = docstatus === 1 && !field?.allow_on_submit && !row.flags.ignore_validate_update_after_submit;
  if (isFrozen && change !== "changed") throw new UpdateAfterSubmitError(`${title} is submitted, so ${refusal}.`);
  return docstatus;
}

/** For the insert of a row. */
export async function joinParent(row: Document): Promise<void> {
  takeDocstatus(row, await checkParent(row, row, "added"), 0);
}

/** For the save of a row, which may be on its way to another parent. */
export async function followParent(row: Document, before: Document): Promise<void> {
  const isMoved = ["parent", "parenttype", "parentfield"].some((name) => !isSame(row, before, name));
  if (isMoved) await checkParent(row, before, "removed");
  const docstatus = await checkParent(row, row, isMoved ? "added" : "changed");
  takeDocstatus(row, docstatus, before.docstatus);
  before.docstatus = docstatus ?? before.docstatus;
}

function takeDocstatus(row: Document, docstatus: DocStatus | undefined, stored: DocStatus): void {
  if (docstatus === undefined) return;
  if (![stored, docstatus].includes(Number(row.docstatus) as DocStatus))
    throw new DocstatusTransitionError(`${titleOf(row)} has its parent's docstatus. Submit or cancel the parent.`);
  row.docstatus = docstatus;
}
