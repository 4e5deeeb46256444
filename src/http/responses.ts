import { format } from "node:util";
import type { Context } from "hono";
import type { StatusCode } from "hono/utils/http-status";
import type { Message } from "../context.js";
import { FrappeError, QueryDeadlockError, QueryTimeoutError, UnknownOutcomeError } from "../errors.js";
import { errorHtml, plainText, printable, safeHtml } from "../utils/markup.js";
import { cstr, messageOf, show } from "../utils/text.js";

/** The server's failures whose message a client needs, and which hold nothing of the server's. */
const EXPLAINED = [QueryDeadlockError, QueryTimeoutError, UnknownOutcomeError];

export function jsonResponse(c: Context, body: string, status: number): Response {
  const headers = {
    "Content-Type": "application/json; charset=utf-8",
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
  };
  return c.newResponse(body, status as StatusCode, headers);
}

/** What a request's `msgprint`s add to its answer. What was thrown and caught is not shown. */
export function serverMessages(log: readonly Message[], refusal?: Message): { _server_messages?: string } {
  // Frappe's clients show these as HTML.
  const shown = log
    .filter((each) => !each.raise_exception)
    .map((each): Message => ({ ...each, message: safeHtml(each.message), title: safeHtml(cstr(each.title)) }));
  if (refusal) shown.push(refusal);
  return shown.length > 0 ? { _server_messages: JSON.stringify(shown.map((each) => JSON.stringify(each))) } : {};
}

/** What a client is told of an error. The details of the server's own failures go to its log alone. */
function explain(error: unknown, work: string): { status: number; exc_type: string; html: string } {
  const known = error instanceof FrappeError ? error : undefined;
  const status = known?.http_status_code ?? 500;
  if (status >= 500) console.error(printable(format("frappino: %s failed.", work, error)));
  const isTold = status < 500 || EXPLAINED.some((Class) => error instanceof Class);
  const html = isTold ? errorHtml(messageOf(error)) : "The server failed. Its log has the cause.";
  return { status, exc_type: known?.name ?? "InternalServerError", html };
}

/** An error in Frappe's form, with a readable `message`. */
export function errorResponse(c: Context, error: unknown, log: readonly Message[] = []): Response {
  const { status, exc_type, html } = explain(error, `${c.req.method} ${show(c.req.path)}`);
  const message = plainText(html);
  const title = errorHtml(cstr(error instanceof FrappeError && status < 500 ? error.title : "") || "Message");
  const body = {
    ...{ exc_type, message },
    // Frappe's Python client takes an answer without this for a success.
    exc: JSON.stringify([`${exc_type}: ${message}`]),
    ...serverMessages(log, { message: html, title, indicator: "red", raise_exception: 1 }),
  };
  return jsonResponse(c, JSON.stringify(body), status);
}
