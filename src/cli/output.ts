import { isAbsolute, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { DataError, DoesNotExistError, FrappeError, ValidationError } from "../errors.js";
import { printable } from "../utils/markup.js";
import { messageOf } from "../utils/text.js";

const MAX_WARNINGS = 20;
const MAX_PLACES = 5;
const OWN_CODE = fileURLToPath(new URL("..", import.meta.url));
const FRAPPE_THROW = fileURLToPath(new URL("../api/messages.js", import.meta.url));

/** Prints a result. Stored text can hold control characters, which a terminal would obey. */
export function print(text: string): void {
  console.log(printable(text));
}

/** As `print`, to stderr. */
export function warn(text: string): void {
  console.error(printable(text));
}

/** Prints the first of an app's warnings. */
export function printWarnings(warnings: readonly string[]): void {
  for (const warning of warnings.slice(0, MAX_WARNINGS)) warn(`Warning: ${warning}`);
  if (warnings.length > MAX_WARNINGS) warn(`\`frappino check\` lists ${warnings.length - MAX_WARNINGS} more.`);
}

/** Prints an error as `describeError` has it. */
export function printError(error: unknown): void {
  warn(describeError(error));
}

/** An error with the lines of the app that led to it. A refusal is the app at work, and needs no place. */
export function describeError(error: unknown): string {
  const places = isRefusal(error) ? [] : [...new Set(placesOf(error))].slice(0, MAX_PLACES);
  const headline = error instanceof Error ? `${error.name}: ${error.message}` : messageOf(error);
  return [headline, ...places.map((place) => `    at ${place}`)].join("\n");
}

function isRefusal(error: unknown): boolean {
  if (!(error instanceof FrappeError) || error.http_status_code >= 500) return false;
  // The framework has no classes of their own for a wrong call, such as a misspelt DocType or a missing await.
  if (![ValidationError, DataError, DoesNotExistError].some((Class) => error.constructor === Class)) return true;
  const [{ file = "" } = {}] = framesOf(error);
  return file === FRAPPE_THROW || !file.startsWith(OWN_CODE);
}

function framesOf(error: Error): { caller?: string; file: string; position?: string }[] {
  const lines = (error.stack ?? "").replace(error.message, "").split("\n");
  return lines.flatMap((line) => {
    const [, caller, source = "", position] = /^\s+at (?:async )?(?:(.*?) \()?(.*):(\d+:\d+)\)?$/.exec(line) ?? [];
    const file = source.startsWith("file:") ? fileURLToPath(source) : source;
    return isAbsolute(file) ? [{ caller, file, position }] : [];
  });
}

function placesOf(error: unknown, depth = 0): string[] {
  if (!(error instanceof Error) || depth > 5) return [];
  const own = framesOf(error)
    .filter(({ file }) => !file.startsWith(OWN_CODE) && !/[\\/]node_modules[\\/]/.test(file))
    .map(({ caller, file, position }) => {
      const place = `${relative(".", file)}:${position}`;
      return caller && !caller.includes("<anonymous>") ? `${caller} (${place})` : place;
    });
  return [...placesOf(error.cause, depth + 1), ...own];
}
