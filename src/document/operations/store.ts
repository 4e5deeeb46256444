import { type Row, violatedColumn } from "../../db/connection/driver.js";
import { deleteChildRows, insertRows, updateRows } from "../../db/storage/rows.js";
import { writeSingle } from "../../db/storage/singles.js";
import type { Document } from "../document.js";
import { writeVirtual } from "../reading/virtual.js";
import { storePasswords } from "../state/passwords.js";
import { stateOf, titleOf } from "../state/state.js";
import { Stored } from "../state/stored.js";
import { changedColumns, takeStoredForm } from "../state/values.js";
import type { Values } from "../types.js";
import { checkWritable, touchParents } from "./direct.js";
import { storeRows } from "./store-rows.js";

/** For the error that a name is taken, the document whose own write it was. */
const refused = new WeakMap<object, Document>();

/** Makes storage hold a checked document and its rows, by writing how they differ from `state.stored`. */
export async function store(doc: Document): Promise<void> {
  const state = stateOf(doc);
  const { runtime, meta } = state;
  const old = state.stored as Stored;
  if (meta.is_virtual) {
    await writeVirtual(doc, old.values ? "db_update" : "db_insert");
  } else {
    // Hooks may have stored rows for a document that was not there yet.
    const isComplete = meta.tables.length === 0 || old.isCurrent;
    if (meta.issingle && !old.values) await deleteChildRows(runtime.db, meta, [doc.name]);
    const values: Values = await storeOwn(doc, old.values);
    if (meta.tables.length > 0) Object.assign(values, await storeRows(doc, old));
    state.stored = new Stored(doc, values, isComplete);
  }
  state.isNew = state.isValidating = false;
  state.given = undefined;
}

/** Writes a document without its rows: as new unless there are `stored` values. Returns what is stored now. */
export async function storeOwn(doc: Document, stored?: Row): Promise<Row> {
  const { runtime, meta, parent } = stateOf(doc);
  const { db } = runtime;
  const places = stored ? [stored, doc] : [doc];
  checkWritable(runtime, meta, places);
  if (meta.passwords.length > 0) await storePasswords(doc, stored, Boolean(doc.flags.in_import));
  const row = takeStoredForm(doc);
  if (meta.issingle) await writeSingle(db, meta, row);
  else if (!stored) await insertRows(db, meta, [row]).catch((error: Error) => refuseInsert(doc, error));
  else {
    // Keyed fields are always written, which gives a row that was loaded by SQL its key.
    const keyed = Object.fromEntries(meta.keyed.map(({ name }) => [name, row[name] ?? null]));
    await updateRows(db, meta, [doc.name], { ...changedColumns(row, stored), ...keyed, modified: doc.modified });
  }
  if (parent) stateOf(parent).stored?.note(doc, row);
  if (meta.istable) await touchParents(runtime, meta, places, parent);
  return row;
}

function refuseInsert(doc: Document, error: Error): never {
  const { runtime, hasGeneratedName, drawnName } = stateOf(doc);
  if (violatedColumn(error) !== "name") throw error;
  if (hasGeneratedName || doc.name === drawnName)
    runtime.db.conflict(`${titleOf(doc)}: the name ${doc.name} was taken meanwhile.`);
  refused.set(error, doc);
  throw error;
}

/** `ignore_if_duplicate`: passes over the document's own name being taken, and over no error of its hooks. */
export function unlessDuplicate<Doc extends Document>(doc: Doc, insert: () => Promise<Doc>): Promise<Doc> {
  return stateOf(doc).runtime.db.transaction(() =>
    insert().catch((error: Error) => (refused.get(error) === doc ? doc : Promise.reject(error))),
  );
}
