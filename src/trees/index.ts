import { reading, writing } from "../api/ambient.js";
import { selectRows } from "../db/query/select.js";
import type { Known } from "../document/doctype-types.js";
import { NestedSetRecursionError } from "../errors.js";
import { derivesFrom } from "../hooks/extend.js";
import type { Meta } from "../meta/meta.js";
import type { Part } from "../site/parts.js";
import { keywords } from "../utils/options.js";
import { NestedSet, update_nsm } from "./nested-set.js";
import { describeLoop, numberIfNeeded, rebuild } from "./rebuild.js";
import { type RelativesOptions, relativesOf } from "./relatives.js";
import { isNumbered, Tree } from "./tree.js";

export { NestedSet, update_nsm };
export { TREE_OPERATORS } from "./relatives.js";

type Name = string | number;
type Arguments = RelativesOptions & { doctype: string; name: Name };

/** The names of a node's ancestors, from its parent up, whoever asks. */
export function get_ancestors_of<DocType extends string>(
  doctype: Known<DocType>,
  name: Name,
  options?: Omit<RelativesOptions, "ignore_permissions">,
): Promise<string[]>;
export function get_ancestors_of<DocType extends string>(
  doctype: Known<DocType>,
  name: Name,
  order_by: string,
  limit?: number,
): Promise<string[]>;
export function get_ancestors_of(...args: unknown[]): Promise<string[]> {
  return reading((runtime) => {
    const given = keywords<Arguments>("get_ancestors_of", args, ["doctype", "name", "order_by", "limit"]);
    const options = { ...given, ignore_permissions: true };
    return relativesOf(runtime, Tree.of(runtime, given.doctype), "ancestors", given.name, options);
  });
}

/** The names of those of a node's descendants that the current user may read. */
export function get_descendants_of<DocType extends string>(
  doctype: Known<DocType>,
  name: Name,
  options?: RelativesOptions,
): Promise<string[]>;
export function get_descendants_of<DocType extends string>(
  doctype: Known<DocType>,
  name: Name,
  order_by: string,
  limit?: number,
): Promise<string[]>;
export function get_descendants_of(...args: unknown[]): Promise<string[]> {
  return reading((runtime) => {
    const given = keywords<Arguments>("get_descendants_of", args, [
      "doctype",
      "name",
      "order_by",
      "limit",
      "ignore_permissions",
    ]);
    return relativesOf(runtime, Tree.of(runtime, given.doctype), "descendants", given.name, given);
  });
}

/** The name of a tree's first root, or null if it is empty. */
export function get_root_of<DocType extends string>(doctype: Known<DocType>): Promise<string | null> {
  return reading(async (runtime) => {
    const { db, meta, parentField } = Tree.of(runtime, doctype);
    const [root] = await selectRows(db, meta, { filters: { [parentField]: null }, order_by: "lft", limit: 1 });
    return (root?.name ?? null) as string | null;
  });
}

/** Numbers a tree anew from its parents, as is needed after they were changed without a save. Siblings go by name. */
export function rebuild_tree<DocType extends string>(doctype: Known<DocType>, parent_field?: string): Promise<void> {
  return writing(async (runtime) => {
    const tree = Tree.of(runtime, doctype, parent_field);
    const [loop] = await rebuild(tree);
    if (loop) throw new NestedSetRecursionError(describeLoop(tree, loop));
  });
}

/** `frappe.utils.nestedset`. */
export const nestedset = { NestedSet, get_ancestors_of, get_descendants_of, get_root_of, rebuild_tree, update_nsm };

const isTree = (meta: Meta): boolean => Boolean(meta.is_tree) && isNumbered(meta);

export const trees: Part = {
  controllerOf: (meta) => (isTree(meta) ? Promise.resolve(NestedSet) : undefined),

  lockFirst: (runtime, meta) => (isTree(meta) ? Tree.of(runtime, meta.name).lock() : undefined),

  warningsOf: (catalog, hooks) =>
    catalog.complete
      .filter((meta) => isTree(meta) && !derivesFrom(hooks.classOf(meta), NestedSet))
      .filter((meta) => !/\bupdate_nsm\b/.test(String(hooks.classOf(meta).prototype.on_update)))
      .map(
        ({ name }) =>
          `${name} is a tree, but its controller does not extend NestedSet, so its nodes get no lft and rgt.`,
      ),

  async afterMigrate(runtime) {
    const problems: string[] = [];
    for (const meta of runtime.catalog.all.filter((each) => isTree(each) && !each.is_foreign)) {
      const tree = Tree.of(runtime, meta.name);
      for (const loop of await numberIfNeeded(tree)) problems.push(describeLoop(tree, loop));
    }
    return problems;
  },

  async afterRestore(runtime, meta) {
    if (!isTree(meta)) return;
    const tree = Tree.of(runtime, meta.name);
    const [loop] = await numberIfNeeded(tree);
    if (loop) throw new NestedSetRecursionError(`Nothing was imported. ${describeLoop(tree, loop)}`);
  },
};
