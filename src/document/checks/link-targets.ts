import { ADMINISTRATOR, GUEST } from "../../context.js";
import { selectRows } from "../../db/query/select.js";
import { loadColumns } from "../../db/storage/rows.js";
import { ConfigurationError } from "../../errors.js";
import type { Column } from "../../meta/column.js";
import type { Meta } from "../../meta/meta.js";
import type { Runtime } from "../../site/runtime.js";
import { chunks } from "../../utils/lists.js";
import { nameKey, show } from "../../utils/text.js";
import { loadValues } from "../reading/load.js";
import type { Values } from "../types.js";

/** The documents of these names that exist, by name key, with `docstatus` and the fields in `sources`. */
export async function findTargets(
  runtime: Runtime,
  doctype: string,
  names: readonly string[],
  sources: readonly string[],
): Promise<Map<string, Values>> {
  const { catalog } = runtime;
  const target = catalog.find(doctype);
  let found: (Values | undefined)[] = [];
  if (doctype === "DocType") found = names.map((name) => (name === "DocType" ? { name } : catalog.find(name)));
  else if (target?.hasTable) found = await holdRows(runtime, target, names, sources);
  else if (target) for (const name of names) found.push(await loadValues(runtime, target, name));
  if (doctype === "User") found.unshift({ name: ADMINISTRATOR }, { name: GUEST });
  const byKey = new Map<string, Values>();
  for (const values of found) if (values) byKey.set(nameKey(values.name), values);
  return byKey;
}

/** Reads rows under a shared lock. Only this transaction can change them then, so it need not read them twice. */
async function holdRows(
  { db }: Runtime,
  meta: Meta,
  names: readonly string[],
  sources: readonly string[],
): Promise<Values[]> {
  const held = db.held<Values>(meta.name);
  const found: Values[] = [];
  const unknown: string[] = [];
  for (const name of names) {
    const row = held.get(nameKey(name));
    if (row && sources.every((source) => source in row || !meta.findColumn(source))) found.push(row);
    else unknown.push(name);
  }
  if (unknown.length === 0) return found;
  const columns = [meta.column("name"), meta.column("docstatus")];
  for (const column of sources.map((source) => meta.findColumn(source)))
    if (column && !columns.includes(column)) columns.push(column);
  for (const row of await loadColumns(db, meta, columns, unknown, "share")) {
    const key = nameKey(row.name);
    held.set(key, Object.assign(held.get(key) ?? row, row));
    found.push(row);
  }
  return found;
}

/** The name keys of those documents that meet a Link's `filters`. */
export async function findPassing(
  { db }: Runtime,
  target: Meta,
  link: Column,
  names: readonly string[],
): Promise<Set<string>> {
  const passing = new Set<string>();
  for (const part of chunks([...new Set(names)], 10_000)) {
    const rows = await selectRows(db, target, { filters: filtersOf(link), or_filters: { name: ["in", part] } });
    for (const row of rows) passing.add(nameKey(row.name));
  }
  return passing;
}

function filtersOf({ field }: Column): unknown {
  try {
    return typeof field.filters === "string" ? JSON.parse(field.filters) : field.filters;
  } catch {
    throw new ConfigurationError(`The filters of the Link ${field.fieldname} are no JSON: ${show(field.filters)}.`);
  }
}
