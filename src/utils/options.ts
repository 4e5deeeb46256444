import { type FrappeError, ValidationError } from "../errors.js";
import { isRecord, show, suggest } from "./text.js";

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
