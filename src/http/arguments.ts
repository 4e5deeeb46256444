import { FrappeError, ValidationError } from "../errors.js";
import { castCheck } from "../meta/field-types.js";
import { isBlank, isRecord, messageOf, show } from "../utils/text.js";

const MAX_BODY_MEGABYTES = 5;
const MAX_NESTING = 32;

/** The arguments of a request, as the client sent them. */
export type Args = Record<string, unknown>;

/** A request that cannot be read. */
class BadRequestError extends FrappeError {
  override readonly http_status_code: number = 400;
}

class RequestTooLargeError extends FrappeError {
  override readonly http_status_code: number = 413;
}

/** The body's arguments if it has any text, else those of the query. */
export async function readArguments(request: Request): Promise<Args> {
  const body = (await readBody(request)).trim();
  if (!body) return Object.fromEntries(new URL(request.url).searchParams);
  // curl -d calls any body a form.
  const isForm = /urlencoded/.test(request.headers.get("Content-Type") ?? "") && !/^[{[]/.test(body);
  const args = isForm ? Object.fromEntries(new URLSearchParams(body)) : parseJson(body, "The body");
  if (isRecord(args)) return args;
  throw new BadRequestError("The body must be a JSON object.");
}

async function readBody({ headers, body }: Request): Promise<string> {
  const checkSize = (bytes: number): void => {
    if (bytes > MAX_BODY_MEGABYTES * 2 ** 20)
      throw new RequestTooLargeError(`A body may have up to ${MAX_BODY_MEGABYTES} MB.`);
  };
  checkSize(Number(headers.get("Content-Length")));
  const parts: Uint8Array[] = [];
  let size = 0;
  try {
    // Not cancelled when it is too large, or the connection would close before the answer.
    for await (const part of body?.values({ preventCancel: true }) ?? []) {
      checkSize((size += part.length));
      parts.push(part);
    }
    return new TextDecoder("utf-8", { fatal: true }).decode(Buffer.concat(parts));
  } catch (error) {
    throw error instanceof FrappeError ? error : new BadRequestError("The body is incomplete, or is not UTF-8.");
  }
}

function parseJson(text: string, subject: string): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new BadRequestError(`${subject} is no JSON: ${messageOf(error)}.`);
  }
  if (isDeeperThan(value, MAX_NESTING))
    throw new BadRequestError(`${subject} is nested more than ${MAX_NESTING} deep.`);
  return value;
}

function isDeeperThan(value: unknown, depth: number): boolean {
  if (typeof value !== "object" || value === null) return false;
  return depth === 0 || Object.values(value).some((inner) => isDeeperThan(inner, depth - 1));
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
