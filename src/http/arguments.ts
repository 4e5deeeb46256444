import { ValidationError } from "../errors.js";
import { castCheck } from "../meta/field-types.js";
import { isBlank, isRecord, messageOf, show } from "../utils/text.js";
import { BadRequestError, isForm, readStream } from "./body.js";
import { figure, LIMITS } from "./limits.js";

/** The arguments of a request, as the client sent them. */
export type Args = Record<string, unknown>;

export async function readArguments(request: Request): Promise<Args> {
  return parseArguments(request, await readStream(request));
}

/** Those of a JSON body, or else those of the query and of a form. */
export function parseArguments(request: Request, body: Uint8Array): Args {
  const text = decode(body).trim();
  // curl -d calls any body a form.
  if (!text || (isForm(request) && !/^[{[]/.test(text))) return parseForm(`${new URL(request.url).search}&${text}`);
  const args = parseJson(text, "The body");
  if (isRecord(args)) return args;
  throw new BadRequestError("The body must be a JSON object.");
}

function decode(body: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(body);
  } catch {
    throw new BadRequestError("The body is not UTF-8.");
  }
}

function parseForm(text: string): Args {
  if (text.split("&", LIMITS.formFields + 2).length > LIMITS.formFields + 1)
    throw new BadRequestError(`A form may have up to ${figure(LIMITS.formFields)} fields.`);
  return Object.fromEntries(new URLSearchParams(text));
}

function parseJson(text: string, subject: string): unknown {
  checkShape(text, subject);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new BadRequestError(`${subject} is no JSON: ${messageOf(error)}.`);
  }
}

/** Measures a JSON text without building what it holds. */
function checkShape(text: string, subject: string): void {
  let [depth, values, isQuoted] = [0, 0, false];
  for (let n = 0; n < text.length; n++) {
    const char = text.charAt(n);
    if (char === "\\") n++;
    else if (char === '"') isQuoted = !isQuoted;
    else if (isQuoted) continue;
    else if (char === "}" || char === "]") depth--;
    else if (char === "{" || char === "[") depth++;
    // Each key and value but the first follows one of these.
    if (",:{[".includes(char) && !"}]".includes(text.charAt(n + 1))) values++;
    if (depth > LIMITS.nesting) throw new BadRequestError(`${subject} is nested more than ${LIMITS.nesting} deep.`);
    if (values >= LIMITS.values)
      throw new BadRequestError(`${subject} may hold up to ${figure(LIMITS.values)} keys and values.`);
  }
}

/** An argument that a query string carries as JSON. Other text, such as a name, comes back as it is. */
export function jsonArgument(args: Args, key: string): unknown {
  const value = args[key];
  if (typeof value !== "string") return value ?? undefined;
  return /^\s*([[{"]|null$)/.test(value) ? (parseJson(value, key) ?? undefined) : value || undefined;
}

/** An argument that must be an object, or nothing if it is optional. */
export function objectArgument(args: Args, key: string, fallback?: Args): Args {
  const value = jsonArgument(args, key) ?? fallback;
  if (isRecord(value)) return value;
  throw new ValidationError(`${key} must be an object, not ${show(value)}.`);
}

/** A name or the like. An object is refused: it would be taken for filters. */
export function textArgument(args: Args, key: string): string {
  const value = args[key];
  if (isBlank(value)) throw new ValidationError(`The argument ${key} is missing.`);
  if (typeof value === "string" || typeof value === "number") return String(value);
  throw new ValidationError(`${key} must be text, not ${show(value)}.`);
}

export function switchArgument(args: Args, key: string, fallback: boolean): boolean {
  const value = isBlank(args[key]) ? Number(fallback) : castCheck(args[key]);
  if (value === undefined) throw new ValidationError(`${key} must be true or false, not ${show(args[key])}.`);
  return value === 1;
}
