// The steps that a spreadsheet's records and an export's share.
import { ADMINISTRATOR, currentUser } from "../context.js";
import type { Document } from "../document/document.js";
import { buildDoc } from "../document/state/values.js";
import type { Values } from "../document/types.js";
import { LinkValidationError, PermissionError } from "../errors.js";
import type { Meta } from "../meta/meta.js";
import type { Runtime } from "../site/runtime.js";
import { cint } from "../utils/numbers.js";
import type { Stored } from "./batch.js";
import type { Given } from "./order.js";

/** Restoring takes a file's word for owners, fetched values and Links, which no other user's is good for. */
export function requireAdministrator(action: string): void {
  if (currentUser() !== ADMINISTRATOR) throw new PermissionError(`Only Administrator may ${action}.`);
}

/** Runs `write` with its Links checked. If one of them has to wait for a later record, runs it again without. */
export async function withLinks(isEarly: boolean, write: (ignoreLinks: boolean) => Promise<Stored>): Promise<Stored> {
  try {
    return await write(false);
  } catch (error) {
    if (!isEarly || !(error instanceof LinkValidationError)) throw error;
    return { ...(await write(true)), isUnchecked: true };
  }
}

/** Inserts a record. A cancelled one goes the way it once went, so that its hooks leave things as they were. */
export function insertRecord(runtime: Runtime, { meta, values }: Given, flags: Values): Promise<Document> {
  const isCancelled = cint(values.docstatus) === 2;
  const doc = buildDoc(runtime, meta, { ...values, ...(isCancelled && { docstatus: 1 }), __islocal: 1 });
  Object.assign(doc.flags, flags);
  const insert = (): Promise<Document> => doc.insert(flags.in_import || !values.name ? {} : { set_name: values.name });
  return isCancelled ? runtime.db.transaction(async () => (await insert()).cancel()) : insert();
}

/** Saves a stored document, and takes it on to a later docstatus by every step between. */
export async function saveAs(doc: Document, docstatus: number): Promise<void> {
  if (docstatus <= doc.docstatus) await doc.set("docstatus", docstatus).save();
  if (docstatus > 0 && doc.docstatus === 0) await doc.submit();
  if (docstatus > 1 && doc.docstatus === 1) await doc.set("docstatus", docstatus).save();
}

/** The fields in which a tree keeps its order. They belong to the whole tree, and travel with no document. */
export function treeFields(meta: Meta): string[] {
  return meta.is_tree ? ["lft", "rgt", "old_parent"] : [];
}
