import { context } from "../../context.js";
import type { Row } from "../../db/connection/driver.js";
import { DataError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import type { Runtime } from "../../site/runtime.js";
import { checkOptions, refusePromise } from "../../utils/options.js";
import { cstr, isRecord, show } from "../../utils/text.js";
import type { Document } from "../document.js";
import { findDoc, missing } from "../reading/load.js";
import { fire, read, stateOf, write } from "../state/state.js";
import { toStoredRow } from "../state/values.js";
import type { SetValueOptions, Values } from "../types.js";
import { checkWritable, lockTargets, writeValues } from "./direct.js";
import { inFlight, operate } from "./operation.js";

/** The arguments `(field, value, options)` or `(values, options)` in the second form. */
export function changeArguments([first, second, third]: readonly unknown[]): [Values, SetValueOptions] {
  refusePromise("set_value", first);
  const [values, given = {}] = isRecord(first) ? [first, second ?? third] : [{ [cstr(first)]: second }, third];
  checkOptions("set_value", given, ["update_modified", "modified", "modified_by", "notify", "commit"]);
  const options = given as SetValueOptions;
  const { modified, modified_by } = isStamped(options) ? options : ({} as SetValueOptions);
  return [{ ...(modified && { modified }), ...(modified_by && { modified_by }), ...values }, options];
}

function isStamped({ update_modified }: SetValueOptions): boolean {
  return Boolean(update_modified ?? true);
}

export function toChanges(meta: Meta, values: Values): Row {
  const changes: Row = {};
  for (const [fieldname, value] of Object.entries(values)) {
    const column = meta.column(fieldname);
    if (value === undefined)
      throw new DataError(`The new value of ${meta.name}.${fieldname} is undefined. Pass null to empty it.`);
    if (fieldname === "name")
      throw new DataError(`The name of a ${meta.name} is changed by frappe.rename_doc, which updates its links.`);
    refusePromise(`${meta.name}.${fieldname}`, value);
    column.check(value, () => meta.name);
    changes[fieldname] = column.stored(value);
  }
  return changes;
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
  const targets = await lockTargets(runtime, meta, which);
  checkWritable(runtime, meta, [...targets, ...targets.map((target) => ({ ...target, ...changes }))]);
  await writeValues(runtime, meta, targets, { changes, isStamped: isStamped(options) });
}

/** `doc.db_set`: sets fields in memory and in the database, with `before_change` and `on_change` alone. */
export function dbSet<Doc extends Document>(doc: Doc, args: readonly unknown[]): Promise<Doc> {
  const { runtime, meta, isNew } = stateOf(doc);
  const hasHooks = runtime.hooks.handles(meta, "before_change") || runtime.hooks.handles(meta, "on_change");
  if (hasHooks || isNew || context().tracer || !meta.hasTable || !inFlight(runtime).includes(doc))
    return operate(doc, () => changeWithHooks(doc, ...changeArguments(args)));
  // Nothing could tell this from a set_value, which loads no rows: a hook may call it once for each of thousands.
  return runtime.db.transaction(async () => {
    const [values, options] = changeArguments(args);
    const changes = toChanges(meta, values);
    const targets = await lockTargets(runtime, meta, doc.name);
    if (targets.length === 0) throw missing(meta, doc.name);
    await writeValues(runtime, meta, targets, { changes, isStamped: isStamped(options) });
    return doc;
  });
}

async function changeWithHooks(doc: Document, values: Values, options: SetValueOptions): Promise<void> {
  const state = stateOf(doc);
  const { runtime, meta, parent } = state;
  const fieldnames = Object.keys(toChanges(meta, values));
  for (const name of fieldnames) write(doc, name, meta.column(name).cast(values[name]));
  if (!doc.name) return; // Not named yet: the insert will store the values.
  if (meta.is_virtual) throw new DataError(`${meta.name} is virtual and has no table to write to. Use save.`);
  checkWritable(runtime, meta, [doc]);

  const isAboutToBeInserted = state.isNew && (state.isValidating || (parent && stateOf(parent).isValidating));
  const before = isAboutToBeInserted ? undefined : await findDoc(runtime, meta, doc.name, "update");
  if (!before && !state.isNew) throw missing(meta, doc.name);
  state.before = before ?? null;
  const unhooked = state.settled && toStoredRow(doc);
  await fire(doc, "before_change");
  if (before) {
    const docs = inFlight(runtime);
    await writeValues(runtime, meta, await lockTargets(runtime, meta, doc.name), {
      changes: toChanges(meta, Object.fromEntries(fieldnames.map((name) => [name, read(doc, name)]))),
      isStamped: isStamped(options),
      writer: doc,
      outer: docs.toSpliced(docs.lastIndexOf(doc), 1),
    });
  }
  await fire(doc, "on_change");
  if (!unhooked) return;
  const hooked = Object.entries(toStoredRow(doc)).filter(([name, value]) => value !== unhooked[name]);
  state.settled = { ...state.settled, ...Object.fromEntries(hooked) };
}
