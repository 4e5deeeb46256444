import { context } from "../../context.js";
import type { Document } from "../document.js";
import { stateOf } from "./state.js";
import type { Meta } from "../../meta/meta.js";
import { nearMiss } from "../../meta/near-miss.js";
import { entry } from "../../utils/lists.js";
import { show, suggest } from "../../utils/text.js";

/** Keys may come from a client, so a DocType gets only this many warnings. */
const MAX_KEPT = 100;

/** The warnings that each trace has had, and that the terminal has had about each DocType. */
const told = new WeakMap<object, Set<string>>();

/** Warns of a key that is nearly a fieldname, and so is not stored: once on the terminal, and once in each trace. */
export function warnOfNearMiss(meta: Meta, key: string): void {
  if (meta.findColumn(key) || meta.has_field(key) || key.startsWith("_")) return;
  const names = [...meta.ownColumns.map(({ name }) => name), ...meta.tables.map(({ fieldname }) => fieldname)];
  const meant = nearMiss(key, [...names, "name", "docstatus"]);
  // Two slips make almost any short word of another.
  const advice = meant ? ` Did you mean "${meant}"?` : key.length > 5 && suggest(key, names);
  if (!advice) return;
  const text = `${meta.name} has no field ${show(key)}, so its value is not stored.${advice}`;
  const { tracer } = context();
  if (tracer && isFirst(tracer, text)) tracer.note({ type: "warning", text });
  if (isFirst(meta, text)) console.warn(`frappino: ${text}`);
}

/** For a trace that began after the document was built. */
export function traceNearMisses(doc: Document, rows: readonly Document[]): void {
  for (const { meta, given } of [doc, ...rows].map(stateOf))
    for (const key in given) if (key !== "doctype" && given[key] !== undefined) warnOfNearMiss(meta, key);
}

function isFirst(audience: object, text: string): boolean {
  const texts = entry(told, audience, () => new Set<string>());
  return texts.size < MAX_KEPT && !texts.has(text) && Boolean(texts.add(text));
}
