/** A fault in a case itself, or one that this runner cannot follow. It never counts as the error a step expects. */
export class FormatError extends Error {}

export function onlyKeys(what, object, known) {
  const unknown = Object.keys(object).filter((key) => !known.includes(key));
  if (unknown.length > 0) throw new FormatError(`${what} has the unknown key "${unknown[0]}"`);
}

export function lookUp(what, table, name) {
  if (!Object.hasOwn(table, name)) throw new FormatError(`unknown ${what} "${name}"`);
  return table[name];
}

/** The given keys that an object has. */
export function pick(object, keys) {
  return Object.fromEntries(keys.filter((key) => key in object).map((key) => [key, object[key]]));
}
