import { DoesNotExistError } from "../../errors.js";
import { cstr } from "../../utils/text.js";
import type { Document } from "../document.js";
import { fillStored, loadValues, missing } from "../reading/load.js";
import { remember } from "../state/memory.js";
import { stateOf, write } from "../state/state.js";
import { Stored } from "../state/stored.js";

/** `doc.reload`. A rollback takes back what it read. */
export async function reload(doc: Document): Promise<void> {
  const state = stateOf(doc);
  const { runtime, meta } = state;
  if (!doc.name) throw new DoesNotExistError(`This ${doc.doctype} is not stored yet, so it cannot be reloaded.`);
  const values = await loadValues(runtime, meta, cstr(doc.name));
  if (!values) throw missing(meta, cstr(doc.name));
  const { scope } = runtime.db;
  const ended = scope && remember(doc, scope);
  for (const { name } of meta.columns) write(doc, name, null);
  fillStored(doc, values);
  state.settled = state.given = undefined;
  state.stored &&= new Stored(doc, values);
  ended?.();
}
