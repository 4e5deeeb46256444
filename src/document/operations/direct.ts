import { currentUser } from "../../context.js";
import type { Row } from "../../db/connection/driver.js";
import { selectRows } from "../../db/query/select.js";
import { loadColumns, updateRows } from "../../db/storage/rows.js";
import { loadSingle, writeSingle } from "../../db/storage/singles.js";
import { DataError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import type { Runtime } from "../../site/runtime.js";
import { entry } from "../../utils/lists.js";
import { cstr, isBlank } from "../../utils/text.js";
import type { Document } from "../document.js";
import { assign } from "../state/memory.js";
import { isMask, storePassword } from "../state/passwords.js";
import { read, Stateful, stateOf } from "../state/state.js";
import { tell } from "../state/stored.js";
import type { Values } from "../types.js";
import { inFlight, isSameDoc } from "./operation.js";

// Writes of single fields, without hooks.

/** Where a row is. A parent in flight learns of a change to these when it catches up. */
const PLACE = ["parent", "parenttype", "parentfield", "idx"];

/** Locks the documents that a name or filters choose. Gives their names, stamps and, of rows, places. */
export async function lockTargets({ db }: Runtime, meta: Meta, which: unknown): Promise<Row[]> {
  if (meta.is_virtual) throw new DataError(`${meta.name} is virtual and has no table to write to.`);
  if (meta.issingle) return [await loadSingle(db, meta, "update")];
  const fields = ["name", "modified", "docstatus", ...(meta.istable ? PLACE : [])];
  if (typeof which === "object" && which !== null)
    return selectRows(db, meta, { fields, filters: which, order_by: "name", lock: "update" });
  const columns = fields.map((name) => meta.column(name));
  return loadColumns(db, meta, columns, [which], "update");
}

/** The DocType of the document that holds a row. */
export function parentMeta({ catalog }: Runtime, child: Meta, { parenttype, parent }: Values): Meta | undefined {
  const meta = child.istable ? catalog.find(parenttype) : undefined;
  return meta?.children.includes(child) && !meta.is_virtual && !isBlank(parent) ? meta : undefined;
}

/** Refuses to write documents of a DocType that is read-only. A row follows its parent. */
export function checkWritable(runtime: Runtime, meta: Meta, targets: readonly Values[]): void {
  if (!meta.istable) return runtime.checkWritable(meta);
  for (const row of targets) runtime.checkWritable(parentMeta(runtime, meta, row) ?? meta);
}

interface Write {
  readonly changes: Row;
  /** Whether `modified` moves on. It stays in a write from a document's own hooks, which is part of that save. */
  readonly isStamped: boolean;
  /** The object through which the caller writes. It hears of the write, and stays current if it was. */
  readonly writer?: Document;
  /** The operations that this write is inside of. Default: all that are in flight. */
  readonly outer?: readonly Document[];
}

/** Stores values in locked documents, and shows them to the objects that are in flight. */
export async function writeValues(runtime: Runtime, meta: Meta, targets: readonly Row[], write: Write): Promise<void> {
  const { isStamped, writer, outer = inFlight(runtime) } = write;
  const now = runtime.clock.now();
  const changes = await withoutPasswords(runtime, meta, targets, write.changes);
  const byStamp = new Map<string | undefined, Row[]>();
  const stamped = (modified?: string): Row =>
    modified ? { modified, modified_by: currentUser(), ...changes } : changes;
  for (const target of targets) {
    const previous = cstr(target.modified);
    const next = now > previous ? now : runtime.clock.after(previous);
    const modified = isStamped && !outer.some((doc) => isPartOf(doc, meta, target)) ? next : undefined;
    entry(byStamp, modified, () => []).push(target);
    for (const doc of outer) tellOf(doc, meta, target, changes);
    if (!writer || !isSameDoc(writer, meta, target.name)) continue;
    // A stale copy stays stale, or its next save would overwrite what it has not seen.
    const isCurrent = meta.column("modified").same(writer.modified, target.modified);
    assign(writer, { ...stamped(modified), ...(isCurrent ? {} : { modified: writer.modified }) });
  }
  for (const [modified, group] of byStamp) {
    const [values, names] = [stamped(modified), group.map((target) => target.name)];
    if (Object.keys(values).length === 0) continue;
    await (meta.issingle ? writeSingle(runtime.db, meta, values) : updateRows(runtime.db, meta, names, values));
  }
  if (!meta.istable) return;
  // Frappe caches rows inside their parent, also when `modified` stays.
  for (const row of targets) runtime.db.wrote(cstr(row.parenttype), [row.parent]);
  if (!isStamped) return;
  const isMoved = "parent" in changes || "parenttype" in changes;
  const moved = isMoved ? targets.map((target) => ({ ...target, ...changes })) : [];
  await touchParents(runtime, meta, [...targets, ...moved], writer && stateOf(writer).parent);
}

/** A write to a row is a write to its parent, whose other copies go stale. `holder` is the one that stays current. */
export async function touchParents(
  runtime: Runtime,
  child: Meta,
  rows: readonly Values[],
  holder?: Document,
): Promise<void> {
  const parents = new Map<Meta, Set<unknown>>();
  for (const row of rows) {
    const meta = parentMeta(runtime, child, row);
    if (meta && !inFlight(runtime).some((doc) => isSameDoc(doc, meta, row.parent)))
      entry(parents, meta, () => new Set()).add(row.parent);
  }
  for (const [meta, names] of parents) {
    const targets = meta.issingle
      ? await lockTargets(runtime, meta, null)
      : await loadColumns(runtime.db, meta, [meta.column("name"), meta.column("modified")], [...names], "update");
    await writeValues(runtime, meta, targets, { changes: {}, isStamped: true, writer: holder });
  }
}

function isPartOf(doc: Document, meta: Meta, target: Row): boolean {
  return (
    isSameDoc(doc, meta, target.name) || (doc.doctype === target.parenttype && isSameDoc(doc, doc.meta, target.parent))
  );
}

function tellOf(doc: Document, meta: Meta, target: Row, changes: Row): void {
  if (isSameDoc(doc, meta, target.name)) return tell(doc, doc, changes);
  const rows = isPartOf(doc, meta, target) ? read(doc, cstr(target.parentfield)) : undefined;
  if (!Array.isArray(rows)) return;
  const isTarget = (row: unknown): boolean => row instanceof Stateful && (row as Document).name === target.name;
  // Tried at its stored place first, which keeps a write to each of thousands of rows linear.
  const row: Document | undefined = [rows[Number(target.idx) - 1]].find(isTarget) ?? rows.find(isTarget);
  if (row) tell(doc, row, Object.fromEntries(Object.entries(changes).filter(([name]) => !PLACE.includes(name))));
}

/** Moves new passwords to `__Auth`, and gives the changes with masks in their place. */
async function withoutPasswords(runtime: Runtime, meta: Meta, targets: readonly Row[], given: Row): Promise<Row> {
  const changes = { ...given };
  for (const { name } of meta.passwords.filter((column) => column.name in given)) {
    if (isMask(given[name])) delete changes[name];
    else
      for (const target of targets) changes[name] = await storePassword(runtime, meta, target.name, name, given[name]);
  }
  return changes;
}
