import { type FrappeError, ValidationError } from "../errors.js";
import { isRecord, show, suggest } from "./text.js";

/** An option that is on or off. Python's code often writes 1 and 0. */
export type Switch = boolean | 0 | 1;

/** Refuses an unknown option: a misspelt `filter` or `ignore_links` must not be passed over in silence. */
export function checkOptions(
  subject: string,
  options: unknown,
  known: readonly string[],
  Refusal: typeof FrappeError = ValidationError,
): void {
  if (!isRecord(options)) throw new Refusal(`${subject} takes an object of options, not ${show(options)}.`);
  for (const key in options) {
    if (!known.includes(key)) throw new Refusal(`${subject} has no option "${key}".${suggest(key, known)}`);
  }
}

/** Refuses what is no function, as when a promise is passed where a function that makes it belongs. */
export function checkFunction(subject: string, fn: unknown): void {
  if (typeof fn !== "function") throw new ValidationError(`${subject} takes a function, not ${show(fn)}.`);
}

/**
 * Binds arguments as Python does: by position to `names`, and by name from a last object. Where a parameter in
 * `objects` could take that object, it is read as names only if all its keys are names.
 * @example keywords("comma_and", [list, { add_quotes: false }], ["items", "add_quotes"])
 */
export function keywords<Bound extends object>(
  subject: string,
  args: readonly unknown[],
  names: readonly (keyof Bound & string)[],
  objects: readonly (keyof Bound & string)[] = [],
): Bound {
  const place = args.findLastIndex((value) => value !== undefined);
  const last = args[place];
  const known: readonly string[] = names;
  const isName = (key: string): boolean => known.indexOf(key) >= 0 && args[known.indexOf(key)] === undefined;
  const isNamed =
    isPlain(last) &&
    (!objects.includes(names[place] as never) ||
      (Object.keys(last).length > 0 && Object.keys(last).every((key) => key === names[place] || isName(key))));
  const given = args.slice(0, isNamed ? place : place + 1);
  if (given.length > names.length)
    throw new ValidationError(`${subject} takes at most these arguments: ${names.join(", ")}.`);
  if (isNamed) checkOptions(subject, last, names);
  const bound: Record<string, unknown> = isNamed ? { ...last } : {};
  for (const [index, name] of names.entries()) {
    if (given[index] === undefined || (given[index] === null && bound[name] !== undefined)) continue;
    if (bound[name] !== undefined) throw new ValidationError(`${subject} is given ${name} twice.`);
    bound[name] = given[index];
  }
  return bound as Bound;
}

/** Whether a value is an object literal, and so no document, promise or list. */
export function isPlain(value: unknown): value is Record<string, unknown> {
  return isRecord(value) && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

/** Refuses a promise where its value belongs. It would else count as 0, as true, or as "[object Promise]". */
export function refusePromise(subject: string, value: unknown): void {
  if (typeof value === "object" && typeof (value as PromiseLike<unknown> | null)?.then === "function")
    throw new ValidationError(`${subject} was given a promise. Put "await" before the call that makes it.`);
}
