import { currentUser } from "../../context.js";
import { ConfigurationError } from "../../errors.js";
import type { Document } from "../document.js";
import { missing } from "../reading/load.js";
import { read, stateOf } from "../state/state.js";
import { allRows } from "../state/values.js";
import { checkWritable, lockTargets, writeValues } from "./direct.js";
import { complete } from "./import.js";
import { toChanges } from "./set-value.js";
import { storeOwn } from "./store.js";

// Frappe's low-level writes of a whole document or row: no hooks, no rows, and no checks beyond its columns'.

export async function dbInsert(doc: Document): Promise<void> {
  const state = stateOf(doc);
  refuseVirtual(doc, "db_insert");
  checkWritable(state.runtime, doc.meta, [doc]);
  await complete(doc, { creation: state.runtime.clock.now(), owner: currentUser() });
  await storeOwn(doc);
  state.isNew = false;
}

/** `modified` stays as it is stored, so no copy goes stale and none becomes current. */
export async function dbUpdate(doc: Document): Promise<void> {
  const { runtime, meta, isNew } = stateOf(doc);
  refuseVirtual(doc, "db_update");
  if (isNew) return dbInsert(doc);
  const targets = await lockTargets(runtime, meta, doc.name);
  if (targets.length === 0) throw missing(meta, doc.name);
  checkWritable(runtime, meta, [doc, ...targets]);
  const columns = meta.columns.filter(
    (each) => !["name", "modified"].includes(each.name) && !meta.deskColumns.includes(each),
  );
  const changes = toChanges(meta, Object.fromEntries(columns.map(({ name }) => [name, read(doc, name) ?? null])));
  await writeValues(runtime, meta, targets, { changes, isStamped: false });
}

export async function dbUpdateAll(doc: Document): Promise<void> {
  await dbUpdate(doc);
  for (const row of allRows(doc)) await dbUpdate(row);
}

function refuseVirtual({ meta }: Document, method: string): void {
  if (meta.is_virtual)
    throw new ConfigurationError(
      `${meta.name} is virtual, so its controller must have the method ${method}() for this.`,
    );
}
