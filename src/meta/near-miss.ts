import { distance } from "fastest-levenshtein";

/** Without letter case, separators and a leading "is": `isSubmittable` and `submittable` give the same. */
const essence = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]|^is(?=.{4})/gu, "");

/**
 * The known name that `name` was surely meant to be: in another style, with one slip of the fingers, or by an alias.
 * Stricter than `suggest`, since it decides whether there is a fault at all.
 */
export function nearMiss(
  name: string,
  known: Iterable<string>,
  aliases: Readonly<Record<string, string>> = {},
): string | undefined {
  const text = essence(name);
  // A slip on top of an alias is a long shot: "invalidate" is not "on_validate".
  const likely = Object.entries(aliases).filter(([alias]) => essence(alias)[0] === text[0]);
  const candidates = [...[...known].map((each) => [each, each]), ...likely].map(([spelling = "", meant]) => ({
    spelling: essence(spelling),
    meant,
  }));
  const isNear = (spelling: string): boolean =>
    Math.max(text.length, spelling.length) > 3 &&
    (distance(text, spelling) <= (spelling.length > 14 ? 2 : 1) || isSwap(text, spelling));
  return (candidates.find(({ spelling }) => spelling === text) ?? candidates.find(({ spelling }) => isNear(spelling)))
    ?.meant;
}

function isSwap(a: string, b: string): boolean {
  const at = [...a].findIndex((letter, index) => letter !== b[index]);
  return at >= 0 && a.slice(0, at) + a[at + 1] + a[at] + a.slice(at + 2) === b;
}
