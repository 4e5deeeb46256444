import { quote } from "../db/connection/driver.js";
import { not, type Operator } from "../db/query/operators.js";
import { bindName } from "../db/storage/rows.js";
import { missing } from "../document/reading/load.js";
import { listDocs } from "../document/reading/query.js";
import { DataError } from "../errors.js";
import type { Runtime } from "../site/runtime.js";
import type { Switch } from "../utils/options.js";
import { isNumbered, type Tree } from "./tree.js";

// Finding the ancestors and descendants of a node.

/** The condition on `_node` for each relation to `_given`. */
const RELATIONS = {
  ancestors: "_node.lft < _given.lft AND _node.rgt > _given.rgt",
  descendants: "_node.lft > _given.lft AND _node.lft < _given.rgt",
};

function related(relation: keyof typeof RELATIONS, isInclusive = false): Operator {
  return ({ db, meta, column, sql, bind }, value) => {
    const { fieldtype, options } = column.field;
    const tree = column.name === "name" ? meta : fieldtype === "Link" ? db.host.catalog.find(options) : undefined;
    if (tree?.is_tree) tree.column("lft"); // Says if it waits for migrate.
    if (!tree || !isNumbered(tree))
      throw new DataError(
        `"${relation} of" needs the name of a tree's node or a Link to one, and ${meta.name}.${column.name} is neither.`,
      );
    if (value === null) return "1 = 0";
    const [table, name] = [quote(tree.table), bindName(tree, value)];
    const nodes = `SELECT _node.name FROM ${table} AS _given JOIN ${table} AS _node ON ${RELATIONS[relation]} WHERE _given.name = ${bind(name)}`;
    return `${sql} IN (${nodes}${isInclusive ? ` UNION ALL SELECT name FROM ${table} WHERE name = ${bind(name)}` : ""})`;
  };
}

/** Frappe's filter operators for trees. */
export const TREE_OPERATORS: Record<string, Operator> = {
  "ancestors of": related("ancestors"),
  "not ancestors of": not(related("ancestors")),
  "descendants of": related("descendants"),
  "descendants of (inclusive)": related("descendants", true),
  "not descendants of": not(related("descendants")),
};

export interface RelativesOptions {
  /** Default: `lft desc`. */
  order_by?: string;
  limit?: number | null;
  ignore_permissions?: Switch;
}

export async function relativesOf(
  runtime: Runtime,
  tree: Tree,
  relation: keyof typeof RELATIONS,
  name: unknown,
  { order_by = "lft desc", limit, ignore_permissions }: RelativesOptions,
): Promise<string[]> {
  const node = await tree.find(name);
  if (!node) throw missing(tree.meta, name);
  // As in Frappe, a leaf's empty list needs no permission.
  if (relation === "descendants" && node.rgt - node.lft <= 1) return [];
  const options = { filters: { name: [`${relation} of`, node.name] }, pluck: "name", order_by, limit: limit ?? 0 };
  return (await listDocs(runtime, tree.meta, options, !ignore_permissions)) as string[];
}
