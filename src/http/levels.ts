import { ADMINISTRATOR, currentUser } from "../context.js";
import type { Document } from "../document/document.js";
import { stateOf } from "../document/state/state.js";
import { buildDoc } from "../document/state/values.js";
import type { Values } from "../document/types.js";
import { PermissionError } from "../errors.js";
import type { Meta } from "../meta/meta.js";
import { levelAccess } from "../permissions/check.js";
import type { Runtime } from "../site/runtime.js";
import { entry, toList } from "../utils/lists.js";
import { isRecord } from "../utils/text.js";
import { toJson } from "./limits.js";

// Takes the fields above the user's `permlevel` out of an answer.

type MayRead = (level?: number) => boolean;

/** A document's values, without those that the user may not read. */
export async function withinLevels(doc: Document, noNulls: boolean): Promise<Values> {
  const { runtime, meta } = stateOf(doc);
  const values = doc.as_dict({ no_nulls: noNulls });
  hide(runtime, meta, values, await levelAccess(runtime, doc, "read"));
  return values;
}

/** The same for each document in a function's result, at any depth: itself, its `as_dict()`, or a copy of either. */
export async function resultWithinLevels(runtime: Runtime, result: unknown): Promise<unknown> {
  if (currentUser() === ADMINISTRATOR) return result;
  // As JSON, all that the client would get is plain, and is not the app's own object.
  const copy: Values = JSON.parse(toJson({ result }));
  const access = new Map<string, Promise<MayRead>>();
  /** Those that have followed their parent, which need not be stored. */
  const rows = new Set<unknown>();
  const pending: object[] = [copy];
  for (let values: Values | undefined; (values = pending.pop());) {
    const isDocument = typeof values.doctype === "string" && ("docstatus" in values || "idx" in values);
    const meta = isDocument && !rows.has(values) ? runtime.catalog.find(values.doctype) : undefined;
    if (meta) {
      // A copy that has lost its owner is nobody's.
      const { owner = "", parent, parenttype } = values;
      const governing = meta.istable ? { parent, parenttype } : { owner };
      const mayRead = await entry(access, JSON.stringify([meta.name, governing]), () =>
        levelAccess(runtime, buildDoc(runtime, meta, governing), "read"),
      );
      hide(runtime, meta, values, mayRead);
      for (const { fieldname } of meta.tables) for (const row of toList(values[fieldname])) rows.add(row);
    }
    for (const inner of Object.values(values)) if (typeof inner === "object" && inner) pending.push(inner);
  }
  return copy.result;
}

function hide({ catalog }: Runtime, meta: Meta, values: Values, mayRead: MayRead): void {
  const table = meta.istable ? catalog.find(values.parenttype)?.get_field(values.parentfield) : undefined;
  if (!mayRead(table?.permlevel))
    throw new PermissionError(`No permission to read the table ${values.parentfield} of ${values.parenttype}.`);
  hideFields(meta, values, mayRead);
}

function hideFields(meta: Meta, values: Values, mayRead: MayRead): void {
  for (const field of meta.fields) if (!mayRead(field.permlevel)) delete values[field.fieldname];
  for (const field of meta.tables)
    for (const row of toList(values[field.fieldname])) if (isRecord(row)) hideFields(meta.child(field), row, mayRead);
}
