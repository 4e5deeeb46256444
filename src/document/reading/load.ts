import { loadChildRows, loadColumns, loadRow } from "../../db/storage/rows.js";
import { selectRows } from "../../db/query/select.js";
import { loadSingle } from "../../db/storage/singles.js";
import { DataError, DoesNotExistError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import type { Runtime } from "../../site/runtime.js";
import { chunks } from "../../utils/lists.js";
import { cstr, nameKey, show } from "../../utils/text.js";
import { defaultOf } from "../state/defaults.js";
import type { Document } from "../document.js";
import { stateOf, write } from "../state/state.js";
import type { Values } from "../types.js";
import { blankDoc, buildDoc, ownValues, setRows } from "../state/values.js";
import { listVirtual } from "./virtual.js";

export function missing(meta: Meta, name: unknown): DoesNotExistError {
  return new DoesNotExistError(`${meta.name} ${show(name)} does not exist.`);
}

/** A stored document's values with its rows, or undefined. `name` may be filters. */
export async function loadValues(
  runtime: Runtime,
  meta: Meta,
  name: unknown,
  lock?: "update",
): Promise<Values | undefined> {
  const { db } = runtime;
  if (name === undefined && !meta.issingle) throw new DataError(`Cannot load a ${meta.name}: its name is undefined.`);
  if (name === null && !meta.issingle) return undefined;
  if (meta.is_virtual) return loadVirtual(runtime, meta, name);
  const isByFilters = typeof name === "object" && !meta.issingle;
  const load = async (): Promise<Values | undefined> => {
    // The lock is taken with the filters, so that a document which stopped matching during the wait is passed over.
    const [found] = isByFilters ? await selectRows(db, meta, { filters: name, limit: 1, lock }) : [{ name }];
    const values = meta.issingle
      ? await singleValues(runtime, meta, lock)
      : found && (await loadRow(db, meta, found.name, lock));
    if (values && meta.tables.length > 0) await addRows(runtime, meta, [values]);
    return values;
  };
  const isLocked = lock && db.scope;
  return !isLocked && (isByFilters || meta.tables.length > 0) ? db.snapshot(load) : load();
}

/** Stored documents by the names that were asked for, in that order, with one query for each table. */
export async function loadDocs(
  runtime: Runtime,
  meta: Meta,
  names: readonly string[],
  lock?: "update",
): Promise<Map<string, Document>> {
  const found = new Map<string, Values>();
  for (const part of chunks(names, 500)) {
    const rows = await loadColumns(runtime.db, meta, meta.columns, part, lock);
    if (rows.length > 0) await addRows(runtime, meta, rows);
    for (const row of rows) found.set(cstr(row.name), row);
  }
  return new Map(
    names.filter((name) => found.has(name)).map((name) => [name, storedDoc(runtime, meta, found.get(name) as Values)]),
  );
}

async function addRows({ db, catalog }: Runtime, meta: Meta, parents: readonly Values[]): Promise<void> {
  for (const child of meta.children) {
    const rows = child.hasTable ? await loadChildRows(db, child, meta.name, ...parents.map(({ name }) => name)) : [];
    for (const parent of parents) {
      const own = parents.length === 1 ? rows : rows.filter((row) => nameKey(row.parent) === nameKey(parent.name));
      for (const { fieldname, options } of meta.tables) {
        if (catalog.find(options) === child) parent[fieldname] = own.filter((row) => row.parentfield === fieldname);
      }
    }
  }
}

/** A Single's values; a field that was never written has its default. */
export async function singleValues(runtime: Runtime, meta: Meta, lock?: "update"): Promise<Values> {
  const stored = await loadSingle(runtime.db, meta, lock);
  const values: Values = {};
  for (const column of meta.columns) {
    values[column.name] = column.name in stored ? stored[column.name] : column.stored(defaultOf(runtime, column));
  }
  return { ...values, name: meta.name };
}

async function loadVirtual(runtime: Runtime, meta: Meta, given: unknown): Promise<Values | undefined> {
  const name = meta.issingle ? meta.name : given;
  if (typeof name === "object")
    return (await listVirtual(runtime, meta, { fields: ["*"], filters: name, limit: 1 }))[0];
  const doc = buildDoc(runtime, meta, { name });
  const load: unknown = Reflect.get(doc, "load_from_db");
  if (typeof load !== "function") {
    if (meta.issingle) return { name };
    const rows = await listVirtual(runtime, meta, { fields: ["*"], filters: { name } });
    return rows.find((row) => nameKey(row.name) === nameKey(name));
  }
  try {
    await load.call(doc);
  } catch (error) {
    if (error instanceof DoesNotExistError) return undefined;
    throw error;
  }
  return { ...doc, ...ownValues(doc) };
}

/** The document of values that came from storage. */
export function storedDoc(runtime: Runtime, meta: Meta, values: Values): Document {
  return fillStored(blankDoc(runtime, meta), values);
}

export function fillStored(doc: Document, values: Values): Document {
  const { runtime, meta } = stateOf(doc);
  stateOf(doc).isNew = false;
  for (const key in values) if (values[key] !== undefined && key !== "doctype") write(doc, key, values[key]);
  for (const field of meta.tables) {
    const rows: Values[] = values[field.fieldname] ?? [];
    setRows(
      doc,
      field,
      rows.map((row) => storedDoc(runtime, meta.child(field), row)),
    );
  }
  return doc;
}

export async function findDoc(
  runtime: Runtime,
  meta: Meta,
  name: unknown,
  lock?: "update",
): Promise<Document | undefined> {
  const values = await loadValues(runtime, meta, name, lock);
  return values && storedDoc(runtime, meta, values);
}

export async function loadDoc(runtime: Runtime, meta: Meta, name: unknown, lock?: "update"): Promise<Document> {
  const doc = await findDoc(runtime, meta, name, lock);
  if (!doc) throw missing(meta, name);
  return doc;
}

/** As `loadValues`, through the cache. The result is shared: do not change it. */
export function cachedValues(runtime: Runtime, meta: Meta, name: unknown): Promise<Values | undefined> {
  const load = (): Promise<Values | undefined> => loadValues(runtime, meta, name);
  if (meta.is_virtual || (!meta.issingle && typeof name !== "string" && typeof name !== "number")) return load();
  const doctypes = [meta, ...meta.children].map((each) => each.name);
  return runtime.db.cache.get(`doc:${meta.name}:${meta.issingle ? "" : nameKey(name)}`, doctypes, load);
}
