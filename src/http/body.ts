import type { IncomingMessage } from "node:http";
import type { Context } from "hono";
import { FrappeError } from "../errors.js";
import { entry } from "../utils/lists.js";
import { isRecord } from "../utils/text.js";
import { LIMITS, MEGABYTE } from "./limits.js";

// Gets a request's body as bytes, which wait outside the heap until the request has its turn.

/** A request that cannot be read. */
export class BadRequestError extends FrappeError {
  override readonly http_status_code: number = 400;
}

class RequestTooLargeError extends FrappeError {
  override readonly http_status_code: number = 413;
}

export function isForm({ headers }: Request): boolean {
  return /urlencoded/i.test(headers.get("Content-Type") ?? "");
}

const received = new WeakMap<Context, Promise<Uint8Array>>();

/** The body, even if a middleware of the server that mounts the API has read it. */
export function receive(c: Context): Promise<Uint8Array> {
  return entry(received, c, () => findBody(c));
}

async function findBody(c: Context): Promise<Uint8Array> {
  const request = c.req.raw;
  const incoming: (IncomingMessage & { body?: unknown; rawBody?: unknown }) | undefined = c.env?.incoming;
  if (["GET", "HEAD"].includes(request.method) || declaredSize(request) === 0) return new Uint8Array();
  if (Object.keys(c.req.bodyCache).length > 0) return withinLimit(new Uint8Array(await c.req.arrayBuffer()));
  if (!incoming?.readableDidRead) return readStream(request);
  return withinLimit(asBytes(incoming.rawBody ?? incoming.body, isForm(request)));
}

export async function readStream(request: Request): Promise<Uint8Array> {
  checkSize(declaredSize(request) ?? 0);
  if (request.bodyUsed) throw alreadyRead();
  const parts: Uint8Array[] = [];
  let size = 0;
  try {
    // Not cancelled when it is too large, or the connection would close before the answer.
    for await (const part of request.body?.values({ preventCancel: true }) ?? []) {
      checkSize((size += part.length));
      parts.push(part);
    }
  } catch (error) {
    throw error instanceof FrappeError ? error : new BadRequestError("The body is incomplete.");
  }
  if (size === 0 && declaredSize(request)) throw alreadyRead();
  return Buffer.concat(parts);
}

/** What Express's parsers leave in `req.body`, as it was sent. */
function asBytes(body: unknown, wasForm: boolean): Uint8Array {
  if (body instanceof Uint8Array) return body;
  if (body === undefined) throw alreadyRead();
  const text = (value: unknown): string => (typeof value === "string" ? value : JSON.stringify(value));
  if (!wasForm || !isRecord(body)) return Buffer.from(text(body));
  const fields = Object.entries(body).map(([key, value]): [string, string] => [key, text(value)]);
  if (fields.some(([key]) => /^\s*[{[]/.test(key)))
    throw new BadRequestError("A middleware has read this JSON as a form. Send Content-Type: application/json.");
  return Buffer.from(String(new URLSearchParams(fields)));
}

function declaredSize({ headers }: Request): number | undefined {
  return headers.has("Content-Length") ? Number(headers.get("Content-Length")) : undefined;
}

function withinLimit(body: Uint8Array): Uint8Array {
  checkSize(body.length);
  return body;
}

function checkSize(bytes: number): void {
  if (bytes > LIMITS.bodyBytes)
    throw new RequestTooLargeError(`A body may have up to ${LIMITS.bodyBytes / MEGABYTE} MB.`);
}

function alreadyRead(): Error {
  return new BadRequestError("A middleware has read the body and not kept it. Mount the API before that middleware.");
}
