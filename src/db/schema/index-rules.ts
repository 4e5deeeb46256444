import type { Meta } from "../../meta/meta.js";
import { cstr } from "../../utils/text.js";
import { keyColumn } from "../storage/keys.js";
import { capacity } from "./conversions.js";
import type { IndexSpec } from "./tables.js";

/** What InnoDB can index, at four bytes each. */
export const MAX_INDEXED_CHARACTERS = 768;

/** The indexes that a DocType asks for. */
export function indexesOf(meta: Meta): IndexSpec[] {
  const sorted = meta.findColumn(cstr(meta.sort_field).split(/[\s,]+/)[0] ?? "")?.name ?? "modified";
  // An index that goes on in the order of a list gives its first page without sorting, however many rows match.
  const forLists = (first: string): string[] => {
    const names = [...new Set([first, sorted, "name"])];
    const characters = names.reduce((sum, name) => sum + (capacity(meta.column(name).sqlType) || 3), 0);
    return meta.istable || characters > MAX_INDEXED_CHARACTERS ? [first] : names;
  };
  const having = (flag: string): string[] => meta.ownColumns.filter(({ field }) => field[flag]).map(({ name }) => name);
  const unique = [...meta.keyed.map(keyColumn), ...having("unique")];
  const listed = [...having("search_index"), ...(meta.istable ? [] : [sorted])];
  const plain = [
    // Not through its key: SQL of an app's own leaves that behind, and a filter must find such rows too.
    ...meta.keyed.map(({ name }) => name),
    ...(meta.is_tree ? ["lft", "rgt", cstr(meta.nsm_parent_field)] : []),
    meta.istable ? "parent" : "modified",
  ];
  const searched = new Set([...listed, ...plain].filter((name) => meta.findColumn(name) && name !== "name"));
  // A tree's numbers change with every insert, so their indexes stay small.
  const isListed = (name: string): boolean => listed.includes(name) && !(meta.is_tree && /^(lft|rgt)$/.test(name));
  return [
    ...unique.map((name) => ({ columns: [name], unique: true })),
    ...[...searched]
      .filter((name) => !unique.includes(name))
      .map((name) => ({ columns: isListed(name) ? forLists(name) : [name], unique: false })),
  ];
}

/** Whether the index starts with these columns, in this order. */
export function startsWith(index: IndexSpec, columns: readonly string[]): boolean {
  return columns.every((name, place) => index.columns[place]?.toLowerCase() === name.toLowerCase());
}

/** Whether an existing index does all that the wanted one would. */
export function serves(index: IndexSpec, wanted: IndexSpec): boolean {
  const isStrict = index.unique && index.columns.length === wanted.columns.length;
  return startsWith(index, wanted.columns) && (!wanted.unique || isStrict);
}
