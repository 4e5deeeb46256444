import { currentUser } from "../../context.js";
import type { Row } from "../../db/connection/driver.js";
import { loadColumns, updateRows } from "../../db/storage/rows.js";
import { selectRows } from "../../db/query/select.js";
import { loadSingle, writeSingle } from "../../db/storage/singles.js";
import { DataError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import type { Runtime } from "../../site/runtime.js";
import { entry } from "../../utils/lists.js";
import { checkOptions } from "../../utils/options.js";
import { cstr, isRecord, show } from "../../utils/text.js";
import type { Document } from "../document.js";
import { findDoc, missing } from "../reading/load.js";
import { beingWritten } from "./operation.js";
import { isMask, storePassword } from "../state/passwords.js";
import { fire, read, stateOf, write } from "../state/state.js";
import type { SetValueOptions, Values } from "../types.js";
import { isSame } from "../state/values.js";

/** The arguments `(field, value, options)` or `(values, options)` in the second form. */
export function changeArguments([first, second, third]: readonly unknown[]): [Values, SetValueOptions] {
  const [values, options = {}] = isRecord(first) ? [first, second ?? third] : [{ [cstr(first)]: second }, third];
  checkOptions("set_value", options, ["update_modified"]);
  return [values, options as SetValueOptions];
}

function toChanges(meta: Meta, values: Values): Row {
  const changes: Row = {};
  for (const [fieldname, value] of Object.entries(values)) {
    const column = meta.column(fieldname);
    if (value === undefined)
      throw new DataError(`The new value of ${meta.name}.${fieldname} is undefined. Pass null to empty it.`);
    if (fieldname === "name")
      throw new DataError(`The name of a ${meta.name} is changed by frappe.rename_doc, which updates its links.`);
    column.check(value, () => meta.name);
    changes[fieldname] = column.stored(value);
  }
  return changes;
}

/** Locks the documents that a name or filters choose, and returns their `name` and `modified`. */
export async function lockTargets({ db }: Runtime, meta: Meta, which: unknown): Promise<Row[]> {
  if (meta.is_virtual) throw new DataError(`${meta.name} is virtual and has no table to write to.`);
  if (meta.issingle) return [await loadSingle(db, meta, "update")];
  if (typeof which === "object" && which !== null)
    return selectRows(db, meta, { fields: ["name", "modified"], filters: which, order_by: "name", lock: "update" });
  return loadColumns(db, meta, [meta.column("name"), meta.column("modified")], [which], "update");
}

/** `frappe.db.set_value`: writes fields without hooks or validation, beyond what the columns can hold. */
export async function setStoredValues(
  runtime: Runtime,
  meta: Meta,
  which: unknown,
  values: Values,
  options: SetValueOptions,
): Promise<void> {
  const changes = toChanges(meta, values);
  if (!meta.issingle && (which === null || (typeof which === "object" && Object.keys(which).length === 0))) {
    throw new DataError(`set_value needs a name or a filter, not ${show(which)}: it would change every ${meta.name}.`);
  }
  const byStamp = new Map<string | undefined, Row[]>();
  const now = runtime.clock.now();
  for (const target of await lockTargets(runtime, meta, which)) {
    // A write from a document's own hooks is part of that save: the object learns of it, and stays current.
    const inFlight = beingWritten(runtime, meta, target.name);
    for (const doc of inFlight) for (const name in changes) write(doc, name, changes[name]);
    const isStamped = options.update_modified !== false && inFlight.length === 0;
    const previous = cstr(target.modified);
    entry(byStamp, isStamped ? (now > previous ? now : runtime.clock.after(previous)) : undefined, () => []).push(
      target,
    );
  }
  for (const [modified, targets] of byStamp) {
    await writeChanges(
      runtime,
      meta,
      targets,
      modified ? { modified, modified_by: currentUser(), ...changes } : changes,
    );
  }
}

async function writeChanges(runtime: Runtime, meta: Meta, targets: readonly Row[], given: Row): Promise<void> {
  const changes = { ...given };
  for (const { name } of meta.passwords.filter((column) => column.name in given)) {
    if (isMask(given[name])) delete changes[name];
    else
      for (const target of targets) changes[name] = await storePassword(runtime, meta, target.name, name, given[name]);
    for (const doc of targets.flatMap((target) => beingWritten(runtime, meta, target.name)))
      write(doc, name, changes[name] ?? given[name]);
  }
  if (Object.keys(changes).length === 0) return;
  if (meta.issingle) await writeSingle(runtime.db, meta, changes);
  else
    await updateRows(
      runtime.db,
      meta,
      targets.map((target) => target.name ?? null),
      changes,
    );
}

/** `doc.db_set`: sets fields in memory and in the database, with `before_change` and `on_change` alone. */
export async function dbSet(doc: Document, values: Values, options: SetValueOptions): Promise<void> {
  const state = stateOf(doc);
  const { runtime, meta } = state;
  const changes = toChanges(meta, values);
  for (const name in changes) write(doc, name, meta.column(name).cast(values[name]));
  if (!doc.name) return; // Not named yet: the insert will store the values.
  if (meta.is_virtual) throw new DataError(`${meta.name} is virtual and has no table to write to. Use save.`);

  const before = state.isNew ? undefined : await findDoc(runtime, meta, doc.name, "update");
  if (!before && !state.isNew) throw missing(meta, doc.name);
  state.before = before ?? null;
  await fire(doc, "before_change");
  if (before) {
    const isInOwnSave = beingWritten(runtime, meta, doc.name).length > 1;
    const stamps =
      options.update_modified === false || isInOwnSave
        ? {}
        : { modified: runtime.clock.after(before.modified), modified_by: currentUser() };
    const staleStamp = isSame(doc, before, "modified") ? undefined : doc.modified;
    const current = Object.fromEntries(Object.keys(changes).map((name) => [name, read(doc, name)]));
    await setStoredValues(runtime, meta, doc.name, { ...stamps, ...current }, { update_modified: false });
    // A stale copy stays stale, or its next save would overwrite what it has not seen.
    if (staleStamp !== undefined) doc.modified = staleStamp;
  }
  await fire(doc, "on_change");
}
