import { placeholders } from "../db/connection/driver.js";
import { selectRows } from "../db/query/select.js";
import { chunks, entry } from "../utils/lists.js";
import { nameKey } from "../utils/text.js";
import type { Node, Tree } from "./tree.js";

/**
 * Numbers a tree from its parents, with siblings in the order of their names. A node whose parent is gone counts as a
 * root. Returns the loops, whose nodes and what hangs from them are left without numbers.
 */
export async function rebuild(tree: Tree): Promise<string[][]> {
  await tree.lock();
  const nodes = await allNodes(tree);
  const { numbers, loops } = survey(nodes);
  const changed = nodes.flatMap((node) => {
    const [lft, rgt] = numbers.get(node) ?? [0, 0];
    return lft === node.lft && rgt === node.rgt ? [] : [{ ...node, lft, rgt }];
  });
  // CASE tries its branches in turn, so short ones are cheaper.
  for (const part of chunks(changed, 100)) {
    const cases = `CASE name${" WHEN ? THEN ?".repeat(part.length)} END`;
    const key = (node: Node): string | number => tree.meta.column("name").stored(node.name) ?? "";
    await tree.update(`lft = ${cases}, rgt = ${cases} WHERE name IN ${placeholders(part.length)}`, [
      ...part.flatMap((node) => [key(node), node.lft]),
      ...part.flatMap((node) => [key(node), node.rgt]),
      ...part.map(key),
    ]);
  }
  return loops;
}

/** Numbers a tree if a node lacks numbers that it could have. Returns the loops either way. */
export async function numberIfNeeded(tree: Tree): Promise<string[][]> {
  if ((await selectRows(tree.db, tree.meta, { or_filters: { lft: 0, rgt: 0 }, limit: 1 })).length === 0) return [];
  const { numbers, loops } = survey(await allNodes(tree));
  const isNeeded = [...numbers.keys()].some(({ lft, rgt }) => !lft || !rgt);
  return isNeeded ? tree.db.transaction(() => rebuild(tree)) : loops;
}

export function describeLoop({ meta, parentField }: Tree, loop: readonly string[]): string {
  const names = loop.length > 10 ? [...loop.slice(0, 10), "…"] : loop;
  return `${meta.name} has a loop: ${[...names, loop[0]].join(" is under ")}. Change the ${parentField} of one of them.`;
}

async function allNodes(tree: Tree): Promise<Node[]> {
  const fields = ["name", "lft", "rgt", tree.parentField];
  return (await selectRows(tree.db, tree.meta, { fields, order_by: "name" })).map((row) => tree.toNode(row));
}

/** The numbers that the nodes should have. It uses no recursion, since a tree may be of any depth. */
function survey(nodes: readonly Node[]): { numbers: Map<Node, [number, number]>; loops: string[][] } {
  const byName = new Map(nodes.map((node) => [nameKey(node.name), node]));
  const parentOf = (node: Node): Node | undefined => byName.get(nameKey(node.parent));
  const children = new Map<Node | undefined, Node[]>();
  for (const node of nodes.toReversed()) entry(children, parentOf(node), () => []).push(node);

  const numbers = new Map<Node, [number, number]>();
  const stack = [...(children.get(undefined) ?? [])];
  for (let next = 1, node; (node = stack.pop()); next++) {
    const entered = numbers.get(node);
    if (entered) entered[1] = next;
    else {
      numbers.set(node, [next, 0]);
      stack.push(node);
      for (const child of children.get(node) ?? []) stack.push(child);
    }
  }

  const loops: string[][] = [];
  const seen = new Set<Node>(numbers.keys());
  for (const start of nodes) {
    const path: Node[] = [];
    let node = start;
    for (; !seen.has(node); node = parentOf(node) as Node) path.push((seen.add(node), node));
    if (path.includes(node)) loops.push(path.slice(path.indexOf(node)).map(({ name }) => name));
  }
  return { numbers, loops };
}
