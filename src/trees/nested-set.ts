import { quote } from "../db/connection/driver.js";
import { Document } from "../document/document.js";
import { helpers } from "../document/helpers/helpers.js";
import { loadDoc } from "../document/reading/load.js";
import { countDocs, getValue, listDocs } from "../document/reading/query.js";
import { addYielding, read, stateOf, titleOf } from "../document/state/state.js";
import {
  NestedSetChildExistsError,
  NestedSetInvalidMergeError,
  NestedSetMultipleRootsError,
  ValidationError,
} from "../errors.js";
import type { HookResult, RenameResult } from "../hooks/lifecycle.js";
import { cstr, show } from "../utils/text.js";
import { countChildren, oldParentOf, place, refuseRecursion, takeNumbers, treeOf } from "./placing.js";
import { rebuild } from "./rebuild.js";
import { relativesOf } from "./relatives.js";
import { parentFieldOf, Tree } from "./tree.js";

/**
 * The controller of a tree, and the default for a DocType with `is_tree`. It keeps `lft` and `rgt` right.
 * @example
 * export class Region extends NestedSet {
 *   override async on_update() {
 *     await super.on_update();
 *     await this.validate_one_root();
 *   }
 * }
 */
export class NestedSet extends Document {
  /** The Link to a node's parent. Default: the DocType's `nsm_parent_field`. */
  nsm_parent_field: string = parentFieldOf(stateOf(this).meta);
  /** Set it to false to keep roots from being deleted. */
  declare allow_root_deletion?: boolean;

  override insert(...args: Parameters<Document["insert"]>): Promise<this> {
    return inTree(this, () => super.insert(...args));
  }

  override save(...args: Parameters<Document["save"]>): Promise<this> {
    return inTree(this, () => super.save(...args));
  }

  override submit(): Promise<this> {
    return inTree(this, () => super.submit());
  }

  override cancel(): Promise<this> {
    return inTree(this, () => super.cancel());
  }

  /** Gives the node its place, and refuses a loop, or children under a node that is no group. */
  override on_update(): HookResult {
    return update_nsm(this).then(() => this.validate_ledger());
  }

  /** Refuses to delete a node with children, and closes the gap that it leaves. */
  override on_trash(options: { allow_root_deletion?: boolean } = {}): HookResult {
    return detach(this, options.allow_root_deletion || this.allow_root_deletion !== false);
  }

  /** Refuses to merge a group with a leaf, or a node into its own descendant. */
  override before_rename(old_name: string, new_name: string, merge: boolean): RenameResult | Promise<RenameResult> {
    return merge ? checkMerge(this, old_name, new_name) : undefined;
  }

  /** Numbers the tree anew after a merge. */
  override after_rename(_old_name: string, new_name: string, merge: boolean): HookResult {
    return followRename(this, new_name, merge);
  }

  /** Refuses a second root. Call it in `on_update`. */
  async validate_one_root(): Promise<void> {
    if (!read(this, this.nsm_parent_field) && (await this.get_root_node_count()) > 1)
      throw new NestedSetMultipleRootsError(
        `${this.doctype} has a root already: give ${this.name} a ${this.nsm_parent_field}.`,
      );
  }

  /** How many nodes have no parent. */
  get_root_node_count(): Promise<number> {
    const { runtime, meta } = stateOf(this);
    return countDocs(runtime, meta, { [this.nsm_parent_field]: null });
  }

  /** Refuses a node that has children and is no group, where the DocType has that field. */
  async validate_ledger(group_identifier = "is_group"): Promise<void> {
    const tree = treeOf(this);
    if (!tree?.meta.findColumn(group_identifier) || read(this, group_identifier)) return;
    if ((await countChildren(this, tree, { docstatus: ["!=", 2] })) > 0)
      throw new ValidationError(`${titleOf(this)} has children, so it needs ${group_identifier}.`);
  }

  /** Refuses a node that has children. */
  async validate_if_child_exists(): Promise<void> {
    const tree = treeOf(this);
    if (tree && (await countChildren(this, tree)) > 0)
      throw new NestedSetChildExistsError(
        `Cannot delete ${titleOf(this)}: it has children. Move or delete them first.`,
      );
  }

  /** The names of its ancestors, from its parent up. */
  async get_ancestors(): Promise<string[]> {
    const { runtime, meta } = stateOf(this);
    return relativesOf(runtime, Tree.of(runtime, meta.name), "ancestors", this.name, { ignore_permissions: true });
  }

  /** Its parent, or null for a root. */
  async get_parent(): Promise<this | null> {
    const { runtime, meta } = stateOf(this);
    const name = read(this, this.nsm_parent_field);
    return name ? (loadDoc(runtime, meta, name) as Promise<this>) : null;
  }

  /** Those of its children that the current user may read. */
  async get_children(): Promise<this[]> {
    const { runtime, meta } = stateOf(this);
    if (!this.name) return [];
    const names = await listDocs(
      runtime,
      meta,
      { filters: { [this.nsm_parent_field]: this.name }, pluck: "name" },
      true,
    );
    const children: this[] = [];
    for (const name of names) children.push((await loadDoc(runtime, meta, name)) as this);
    return children;
  }
}

// The writes without hooks would else store the numbers of a stale object too.
for (const name of ["db_insert", "db_update", "db_update_all"] as const) {
  function value(this: NestedSet, ...args: []): Promise<Document> {
    return inTree<Document>(this, () => helpers[name].apply(this, args));
  }
  addYielding(NestedSet, { [name]: value });
}

/** The documents that their latest write has placed. */
const placed = new WeakSet<Document>();

/** Gives a stored document its place in its tree: for `on_update` of a controller that does not extend NestedSet. */
export function update_nsm(doc: Document): Promise<void> {
  const tree = treeOf(doc);
  return tree ? tree.db.transaction(() => place(doc, tree).then(() => void placed.add(doc))) : Promise.resolve();
}

/** Runs a write with the tree locked before any of its rows, which spares concurrent writers a deadlock. */
function inTree<Doc extends Document>(doc: Doc, write: () => Promise<Doc>): Promise<Doc> {
  const tree = treeOf(doc);
  if (!tree) return write();
  return tree.db.transaction(async () => {
    await tree.lock();
    await takeNumbers(doc);
    placed.delete(doc);
    await write();
    // A controller's on_update may not have called this class's, and later hooks may have shifted the numbers.
    if (!doc.is_new()) await (placed.has(doc) ? takeNumbers(doc) : place(doc, tree));
    return doc;
  });
}

async function detach(doc: NestedSet, mayBeRoot: boolean): Promise<void> {
  const tree = treeOf(doc);
  await tree?.lock();
  const node = await tree?.find(doc.name);
  if (!tree || !node) return;
  if (!node.parent && !mayBeRoot) throw new ValidationError(`Cannot delete ${titleOf(doc)}: it is a root.`);
  await doc.validate_if_child_exists();
  if (node.rgt && node.rgt === node.lft + 1) await tree.remove(node);
}

async function checkMerge(doc: Document, from: string, to: string): Promise<void> {
  const tree = treeOf(doc);
  await tree?.lock();
  const [node, target] = [await tree?.find(from), await tree?.find(to)];
  if (!tree || !node || !target || node.name === target.name) return;
  const isGroup =
    tree.meta.findColumn("is_group") && (await getValue(stateOf(doc).runtime, tree.meta, to, "is_group", {}));
  if (isGroup !== undefined && isGroup !== read(doc, "is_group"))
    throw new NestedSetInvalidMergeError(
      `Cannot merge ${titleOf(doc)} into ${show(to)}: one is a group, and one is not.`,
    );
  refuseRecursion(tree, node, target, "be merged into");
}

async function followRename(doc: Document, name: string, merge: boolean): Promise<void> {
  const [tree, old] = [treeOf(doc), oldParentOf(doc)];
  if (!tree) return;
  // The rename has done this already where old_parent is a Link.
  if (old?.field.fieldtype === "Data")
    await tree.update(`${quote(old.name)} = ? WHERE ${quote(tree.parentField)} = ?`, [cstr(name), cstr(name)]);
  if (merge) await rebuild(tree).then(() => takeNumbers(doc));
}
