import type { Context } from "hono";
import type { StatusCode } from "hono/utils/http-status";
import { FrappeError, QueryDeadlockError, QueryTimeoutError, UnknownOutcomeError } from "../errors.js";
import { messageOf, show } from "../utils/text.js";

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

/** An error in Frappe's form, with a readable `message`. The details of the server's own failures go to its log alone. */
export function errorResponse(c: Context, error: unknown): Response {
  const known = error instanceof FrappeError ? error : undefined;
  const status = known?.http_status_code ?? 500;
  if (status >= 500) console.error(`frappino: ${c.req.method} ${show(c.req.path)} failed.`, error);
  const isTold = status < 500 || EXPLAINED.some((Class) => error instanceof Class);
  const message = isTold ? messageOf(error) : "The server failed. Its log has the cause.";
  // Frappe's clients show this one as HTML.
  const html = message.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const shown = JSON.stringify({ message: html, title: "Message", indicator: "red", raise_exception: 1 });
  const body = { exc_type: known?.name ?? "InternalServerError", message, _server_messages: JSON.stringify([shown]) };
  return jsonResponse(c, JSON.stringify(body), status);
}
