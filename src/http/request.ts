import type { Context } from "hono";
import { withLocals } from "../api/locals.js";
import type { Verb } from "../api/whitelist.js";
import { GUEST, type Message, within } from "../context.js";
import { Turnstile } from "../db/transaction/turnstile.js";
import { AuthenticationError } from "../errors.js";
import { userOfToken } from "../permissions/tokens.js";
import type { Runtime } from "../site/runtime.js";
import { entry } from "../utils/lists.js";
import { type Args, parseArguments } from "./arguments.js";
import { isForm, receive } from "./body.js";
import { toJson } from "./limits.js";
import { errorResponse, jsonResponse, serverMessages } from "./responses.js";

// The life of one request: its user, its transaction, its flags and messages.

/** A body of this size can take 2 MB of heap once it is parsed. */
const LARGE_BODY = 100_000;

/** One request, once its user and arguments are known. */
export interface Call {
  readonly runtime: Runtime;
  readonly verb: Verb;
  readonly args: Args;
  readonly doctype: string;
  readonly name: string;
}

export type Handler = (call: Call) => Promise<object>;

/** Ends the transaction of a GET, and carries its answer out. */
class RollBack {
  constructor(readonly answer: string) {}
}

const guestGates = new WeakMap<Runtime, Turnstile>();

/** Answers a request as its user, in one transaction. */
export async function respond(runtime: Runtime, c: Context, handle: Handler, status = 200): Promise<Response> {
  const { db } = runtime;
  const messages: Message[] = [];
  try {
    const verb = (c.req.method === "HEAD" ? "GET" : c.req.method) as Verb;
    const { doctype = "", name = "" } = c.req.param() as Record<string, string>;
    const call = { runtime, verb, doctype, name: c.req.path.endsWith("/") ? name.slice(0, -1) : name };
    // Both before the transaction, which must not wait for a slow client.
    const user = await authenticate(runtime, c.req.header("Authorization"));
    const body = await receive(c);
    const work = async (): Promise<string> => {
      // Parsed anew when a deadlock runs this again. An answer that cannot be sent must roll back too.
      const answer = toJson(await handle({ ...call, args: parseArguments(c.req.raw, body) }));
      if (verb === "GET") throw new RollBack(answer);
      return answer;
    };
    const gate = user === GUEST && body.length > LARGE_BODY ? guestGate(runtime) : undefined;
    const answer = await within({ runtime, user, scope: undefined }, () =>
      withLocals(() => (verb === "GET" ? db.lazyTransaction(work) : db.transaction(work, gate)), messages),
    ).catch((error: unknown) => (error instanceof RollBack ? error.answer : Promise.reject(error)));
    // Only now, since a callback may add a message after the commit.
    return jsonResponse(c, merge(answer, JSON.stringify(serverMessages(messages))), status);
  } catch (error) {
    return errorResponse(c, error, messages);
  }
}

/** Whether a request names a function as `cmd`. If not, its body is left for the next handler to read. */
export async function hasCommand(c: Context): Promise<boolean> {
  if (c.req.query("cmd")) return true;
  if (c.req.method !== "POST" || !isForm(c.req.raw)) return false;
  const body = await receive(c).catch(() => undefined);
  // Nobody else can read it now, so `respond` says what is wrong with it.
  if (!body) return true;
  c.req.raw = new Request(c.req.url, { method: "POST", headers: c.req.raw.headers, body });
  return /(^|&)cmd=/.test(Buffer.from(body).toString("latin1"));
}

/** Anyone can be Guest, so Guest's large bodies are in the heap one at a time. */
function guestGate(runtime: Runtime): Turnstile {
  return entry(guestGates, runtime, () => new Turnstile(runtime.db.driver.lockTimeout, "other requests of Guest"));
}

/** Two JSON objects as one. */
function merge(first: string, second: string): string {
  if (first === "{}" || second === "{}") return first === "{}" ? second : first;
  return `${first.slice(0, -1)},${second.slice(1)}`;
}

async function authenticate(runtime: Runtime, header?: string): Promise<string> {
  if (!header) return GUEST;
  const [, scheme, credentials = ""] = /^(token|basic) +(\S+)$/i.exec(header) ?? [];
  if (!scheme) throw new AuthenticationError('The Authorization header must read "token key:secret".');
  return userOfToken(runtime, /basic/i.test(scheme) ? Buffer.from(credentials, "base64").toString() : credentials);
}
