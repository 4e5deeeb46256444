import type { Row } from "../db/connection/driver.js";
import { selectRows } from "../db/query/select.js";
import { loadChildRows, loadRow, updateRows } from "../db/storage/rows.js";
import type { Document } from "../document/document.js";
import { split } from "../naming/patterns.js";
import { partsOf } from "../naming/series.js";
import type { Runtime } from "../site/runtime.js";
import { cstr } from "../utils/text.js";

const RULE = "Document Naming Rule";

const COMPARISONS: Record<string, (a: string | number, b: string | number) => boolean> = {
  "=": (a, b) => a === b,
  "!=": (a, b) => a !== b,
  ">": (a, b) => a > b,
  "<": (a, b) => a < b,
  ">=": (a, b) => a >= b,
  "<=": (a, b) => a <= b,
};

/** The name that the first Document Naming Rule to fit gives a document. The rule's own row is its counter. */
export async function nameByRule({ db, catalog }: Runtime, doc: Document): Promise<string | undefined> {
  const meta = catalog.find(RULE);
  if (!meta?.is_foreign || !meta.hasTable) return undefined;
  const rules = await db.cache.get("naming rules", [], () =>
    selectRows(db, meta, { fields: ["name", "document_type"], filters: { disabled: 0 }, order_by: "priority desc" }),
  );
  for (const { name } of rules.filter((rule) => rule.document_type === doc.doctype)) {
    const conditions = await loadChildRows(db, catalog.get(`${RULE} Condition`), RULE, name);
    const rule = conditions.every((condition) => holds(doc, condition)) && (await loadRow(db, meta, name, "update"));
    if (!rule) continue;
    const counter = Number(rule.counter) + 1;
    await updateRows(db, meta, [name], { counter });
    const { prefix } = split(partsOf(db, cstr(rule.prefix), doc));
    return prefix + String(counter).padStart(Number(rule.prefix_digits), "0");
  }
  return undefined;
}

function holds(doc: Document, { field, condition, value }: Row): boolean {
  const column = doc.meta.column(cstr(field));
  return Boolean(COMPARISONS[cstr(condition)]?.(column.stored(doc.get(column.name)) ?? "", column.stored(value) ?? ""));
}
