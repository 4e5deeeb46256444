import { cstr, messageOf } from "../utils/text.js";
import type { Catalog } from "./catalog.js";
import { parseCondition } from "./conditions.js";
import type { DocField } from "./definition.js";
import type { Meta } from "./meta.js";

/** What real apps contain and frappino cannot honour. Each fails only the operation that needs it. */
export function findWarnings(catalog: Catalog): string[] {
  return catalog.complete
    .filter((meta) => !meta.is_foreign)
    .flatMap((meta) =>
      meta.fields.flatMap((field) => {
        const problems = [
          targetProblem(catalog, meta, field),
          fetchProblem(catalog, meta, field),
          conditionProblem(field),
        ];
        return problems.filter(Boolean).map((problem) => `${meta.name}.${field.fieldname}: ${problem}`);
      }),
    );
}

function targetProblem(catalog: Catalog, meta: Meta, { fieldtype, options }: DocField): string | undefined {
  if (fieldtype === "Link" && options !== "DocType" && !catalog.find(options)) {
    return `links to "${cstr(options)}", which is not installed.`;
  }
  if (fieldtype === "Dynamic Link" && !meta.findColumn(cstr(options))) {
    return `takes its DocType from "${cstr(options)}", which is no stored field.`;
  }
  if (fieldtype.startsWith("Table") && meta.istable) return "a child table cannot hold a table.";
  if (fieldtype.startsWith("Table") && !catalog.find(options)?.istable)
    return `"${options}" is no installed child table.`;
}

function fetchProblem(catalog: Catalog, meta: Meta, { fetch_from }: DocField): string | undefined {
  if (!fetch_from) return;
  const [linkName = "", source = ""] = fetch_from.split(".");
  const link = meta.links.find((column) => column.name === linkName)?.field;
  if (!link || !source) return `fetch_from "${fetch_from}" names no Link and field, so nothing is fetched.`;
  const target = link.fieldtype === "Link" ? catalog.find(link.options) : undefined;
  if (target && !target.findColumn(source)) return `fetch_from "${fetch_from}": ${target.name} stores no such field.`;
}

function conditionProblem({ mandatory_depends_on }: DocField): string | undefined {
  try {
    if (mandatory_depends_on) parseCondition(mandatory_depends_on);
  } catch (error) {
    return messageOf(error);
  }
}
