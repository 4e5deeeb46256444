import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { relative } from "node:path";
import type * as Jsonc from "jsonc-parser";
import type { Slip } from "../../meta/slips.js";

// Where in an app's files something stands, as `path:line`. Files are read only when there is something to report.

/** The file, with the line of the first match if there is one. */
export function placeIn(root: string, file: string, pattern: RegExp): string {
  const text = readText(file);
  return placeAt(root, file, text, pattern.exec(text)?.index);
}

export function placeAt(root: string, file: string, text: string, offset?: number): string {
  return relative(root, file) + (offset === undefined ? "" : `:${text.slice(0, offset).split("\n").length}`);
}

/** The place of a slip's key in a DocType's JSON, if it is there. */
export function placeInJson(root: string, file: string, { key, within }: Slip): string | undefined {
  const { parseTree, findNodeAtLocation } = createRequire(import.meta.url)("jsonc-parser") as typeof Jsonc;
  const text = readText(file);
  const tree = parseTree(text);
  const child = (node: Jsonc.Node | undefined, name: string): Jsonc.Node | undefined =>
    node && findNodeAtLocation(node, [name]);
  const holders = within
    ? (child(tree, within[0])?.children ?? []).filter((node) =>
        [within[2], undefined].includes(child(node, within[1])?.value),
      )
    : [tree];
  const node = holders.map((holder) => child(holder, key)).find(Boolean);
  return node && placeAt(root, file, text, node.parent?.offset);
}

/** A pattern for a name as a whole word. */
export function word(name: string): string {
  return `(?<![\\w$])${name.replace(/[^\p{L}\p{N}_]/gu, "\\$&")}(?![\\w$])`;
}

export function readText(file: string): string {
  // UTF-16 of ASCII text, less its zero bytes, is that text.
  return readFileSync(file, "utf8").replace(/^[\uFEFF\uFFFD]+|\0/g, "");
}
