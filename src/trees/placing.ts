import { quote } from "../db/connection/driver.js";
import type { Scope } from "../db/transaction/scope.js";
import { bindName, loadColumns } from "../db/storage/rows.js";
import type { Document } from "../document/document.js";
import { countDocs } from "../document/reading/query.js";
import { read, stateOf, write } from "../document/state/state.js";
import { NestedSetRecursionError } from "../errors.js";
import type { Column } from "../meta/column.js";
import { cstr, nameKey, show } from "../utils/text.js";
import { describeLoop, rebuild } from "./rebuild.js";
import { isNumbered, type Node, parentFieldOf, Tree } from "./tree.js";

// Keeping a document's numbers right. Only what is stored counts: those in memory may be older than another's insert.

/** The tree of a document, unless its table cannot be numbered. */
export function treeOf(doc: Document): Tree | undefined {
  const { runtime, meta } = stateOf(doc);
  const parentField = cstr(Reflect.get(doc, "nsm_parent_field")) || parentFieldOf(meta);
  return isNumbered(meta) ? new Tree(runtime.db, meta, parentField) : undefined;
}

/** Frappe tells a move by this field. Here it is only kept up, for Frappe and for those who read it. */
export function oldParentOf(doc: Document): Column | undefined {
  const { meta } = stateOf(doc);
  return meta.findColumn(cstr(Reflect.get(doc, "nsm_oldparent_field") ?? meta.nsm_oldparent_field) || "old_parent");
}

/** Replaces the object's numbers with the stored ones; a new document has none. */
export async function takeNumbers(doc: Document): Promise<void> {
  const { runtime, meta, isNew } = stateOf(doc);
  const columns = [meta.column("lft"), meta.column("rgt"), oldParentOf(doc) ?? []].flat();
  const [stored] = isNew ? [] : await loadColumns(runtime.db, meta, columns, [doc.name]);
  for (const column of columns) {
    const given = read(doc, column.name);
    write(doc, column.name, stored?.[column.name] ?? column.stored(null));
    (runtime.db.scope as Scope).undo.push(() => write(doc, column.name, given));
  }
}

/** Makes a stored node the last child of its parent, unless the numbers have it under that parent already. */
export async function place(doc: Document, tree: Tree): Promise<void> {
  await tree.lock();
  const node = await tree.find(doc.name);
  if (!node) return;
  const parent = node.parent ? await tree.find(node.parent, "update") : undefined;
  if (parent?.rgt === 0 || (!node.rgt && (await countChildren(doc, tree)) > 0)) {
    // Rows from SQL, or from before the DocType was a tree. A loop among them is refused only if it is new.
    const loop = (await rebuild(tree)).find((names) => names.includes(node.name));
    if (loop && doc.has_value_changed(tree.parentField)) throw new NestedSetRecursionError(describeLoop(tree, loop));
  } else if (!node.rgt) {
    await tree.add(node, parent?.rgt ?? (await tree.end()));
  } else if ((await tree.enclosing(node)) !== (parent?.lft ?? 0)) {
    if (parent) refuseRecursion(tree, node, parent, "be put under");
    await tree.move(node, parent?.rgt ?? (await tree.end()));
  }
  const old = oldParentOf(doc);
  if (old) {
    const values = [node.parent, bindName(tree.meta, node.name), node.parent];
    await tree.update(`${quote(old.name)} = ? WHERE name = ? AND NOT coalesce(${quote(old.name)} = ?, 0)`, values);
  }
  await takeNumbers(doc);
}

export function refuseRecursion({ meta }: Tree, node: Node, other: Node, action: string): void {
  if (!node.rgt || other.lft < node.lft || other.lft > node.rgt) return;
  const target = nameKey(other.name) === nameKey(node.name) ? "itself" : `its own descendant ${show(other.name)}`;
  throw new NestedSetRecursionError(`${meta.name} ${show(node.name)} cannot ${action} ${target}.`);
}

export function countChildren(doc: Document, { meta, parentField }: Tree, filters = {}): Promise<number> {
  return countDocs(stateOf(doc).runtime, meta, { ...filters, [parentField]: cstr(doc.name) });
}
