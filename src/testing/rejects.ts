import { AssertionError } from "node:assert";
import { ValidationError } from "../errors.js";
import { messageOf, show } from "../utils/text.js";

type ErrorClass<Thrown> = abstract new (...args: never[]) => Thrown;

/**
 * Expects a promise or a function to fail with an error of that class, whose message holds that text. Returns the error.
 * @example await rejects(order.insert(), MandatoryError, "customer");
 */
export async function rejects<Thrown extends Error>(
  action: PromiseLike<unknown> | (() => unknown),
  expected: ErrorClass<Thrown>,
  message?: string | RegExp,
): Promise<Thrown> {
  let outcome: { error: unknown } | undefined;
  try {
    await (typeof action === "function" ? action() : action);
  } catch (error) {
    outcome = { error };
  }
  // Without a class, a slip in the test itself would count as the refusal.
  if (typeof expected !== "function")
    throw new ValidationError(`rejects takes the class of the error, such as ValidationError, not ${show(expected)}.`);

  const { error } = outcome ?? {};
  const text = messageOf(error);
  const isSaid =
    message === undefined || (typeof message === "string" ? text.includes(message) : text.search(message) >= 0);
  if (error instanceof expected && isSaid) return error;
  const wanted = `${expected.name}${message === undefined ? "" : ` with ${show(message)}`}`;
  const failure = new AssertionError({
    message: `Expected ${wanted}, but ${outcome ? `got ${error}` : "nothing was thrown."}`,
  });
  throw Object.assign(failure, { showDiff: false }, outcome && { cause: error });
}
