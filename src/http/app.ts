import { type Context, Hono } from "hono";
import { cors } from "hono/cors";
import { GUEST, within } from "../context.js";
import { AuthenticationError, ConfigurationError, DoesNotExistError } from "../errors.js";
import { userOfToken } from "../permissions/tokens.js";
import type { Runtime } from "../site/runtime.js";
import { Site } from "../site/site.js";
import type { Verb } from "../api/whitelist.js";
import { toList } from "../utils/lists.js";
import { checkOptions } from "../utils/options.js";
import { show } from "../utils/text.js";
import { type Args, readArguments, textArgument } from "./arguments.js";
import { findFunctions } from "./functions.js";
import { runFunction, runMethod } from "./methods.js";
import { listVisible, loadPermitted, readVisible, visible } from "./reading.js";
import { errorResponse, jsonResponse } from "./responses.js";
import { deletePermitted, insertFrom, updateFrom } from "./writing.js";

export interface AppOptions {
  /** The origins whose pages may call the API, such as "https://shop.example.com". Default: none. */
  cors_origins?: readonly string[];
}

/** One request, once its user and arguments are known. */
interface Call {
  readonly runtime: Runtime;
  readonly verb: Verb;
  readonly args: Args;
  readonly doctype: string;
  readonly name: string;
}

/**
 * Frappe's REST API for a site, as a Hono app.
 * @example outer.route("/erp", await create_app(site));
 */
export async function create_app(site: Site, options: AppOptions = {}): Promise<Hono> {
  if (!(site instanceof Site)) throw new ConfigurationError(`create_app takes an open site, not ${show(site)}.`);
  checkOptions("create_app", options, ["cors_origins"], ConfigurationError);
  const { runtime } = site;
  const functions = await findFunctions(runtime);
  const route =
    (handle: (call: Call) => Promise<object>, status = 200) =>
    (c: Context) =>
      respond(runtime, c, handle, status);

  const api = new Hono();
  for (const path of ["/resource/:doctype", "/resource/:doctype/"]) {
    api.get(path, route(list));
    api.post(path, route(create));
  }
  api.on(["GET", "POST"], "/resource/:doctype/:name{.+}", route(readOrRun));
  api.put("/resource/:doctype/:name{.+}", route(update));
  api.delete("/resource/:doctype/:name{.+}", route(remove, 202));
  api.on(
    ["GET", "POST", "PUT", "DELETE"],
    "/method/:name{.+}",
    route((call) => runFunction(functions, call.name, call)),
  );

  const app = new Hono();
  const origins = toList(options.cors_origins).map(checkOrigin);
  if (origins.length > 0) app.use("/api/*", cors({ origin: origins, credentials: true }));
  app.route("/api/v1", api).route("/api", api);
  return app.all("/api/*", (c) =>
    errorResponse(c, new DoesNotExistError(`There is no route ${c.req.method} ${show(c.req.path)}.`)),
  );
}

async function list({ runtime, doctype, args }: Call): Promise<object> {
  const meta = runtime.catalog.get(doctype);
  return {
    data: meta.issingle ? await readVisible(runtime, doctype, doctype, true) : await listVisible(runtime, meta, args),
  };
}

async function create({ runtime, doctype, args }: Call): Promise<object> {
  return { data: await visible(await insertFrom(runtime, doctype, args), true) };
}

async function readOrRun(call: Call): Promise<object> {
  const { runtime, verb, doctype, name } = call;
  const { run_method, ...args } = call.args;
  if (verb === "GET" && run_method === undefined) return { data: await readVisible(runtime, doctype, name, true) };
  const method = textArgument(call.args, "run_method");
  const doc = await loadPermitted(runtime, doctype, name, verb === "GET" ? "read" : "write");
  return { data: (await runMethod(doc, method, verb, args)) ?? null };
}

async function update({ runtime, doctype, name, args }: Call): Promise<object> {
  return { data: await visible(await updateFrom(runtime, doctype, name, args), true) };
}

async function remove({ runtime, doctype, name }: Call): Promise<object> {
  await deletePermitted(runtime, doctype, name);
  return { data: "ok" };
}

/** Ends the transaction of a GET, and carries its answer out. */
class RollBack {
  constructor(readonly body: string) {}
}

/** Answers a request as its user, in one transaction. */
async function respond(
  runtime: Runtime,
  c: Context,
  handle: (call: Call) => Promise<object>,
  status: number,
): Promise<Response> {
  try {
    const verb = (c.req.method === "HEAD" ? "GET" : c.req.method) as Verb;
    const { doctype = "", name = "" } = c.req.param() as Record<string, string>;
    // Both before the transaction, which must not wait for a slow client.
    const user = await authenticate(runtime, c.req.header("Authorization"));
    const args = await readArguments(c.req.raw);
    const work = async (): Promise<string> => {
      const call = { runtime, verb, doctype, name: c.req.path.endsWith("/") ? name.slice(0, -1) : name };
      // A copy, since a deadlock runs this again. An answer that JSON cannot hold must roll back too.
      const body = JSON.stringify(await handle({ ...call, args: structuredClone(args) }));
      if (verb === "GET") throw new RollBack(body);
      return body;
    };
    return jsonResponse(
      c,
      await within({ runtime, user, scope: undefined }, () => runtime.db.transaction(work)),
      status,
    );
  } catch (error) {
    return error instanceof RollBack ? jsonResponse(c, error.body, status) : errorResponse(c, error);
  }
}

async function authenticate(runtime: Runtime, header?: string): Promise<string> {
  if (!header) return GUEST;
  const [, scheme, credentials = ""] = /^(token|basic) +(\S+)$/i.exec(header) ?? [];
  if (!scheme) throw new AuthenticationError('The Authorization header must read "token key:secret".');
  return userOfToken(runtime, /basic/i.test(scheme) ? Buffer.from(credentials, "base64").toString() : credentials);
}

function checkOrigin(origin: string): string {
  if (/^https?:\/\/[^/*]+\/?$/.test(origin) && URL.canParse(origin)) return new URL(origin).origin;
  throw new ConfigurationError(`${show(origin)} is no origin. List each one, as in https://shop.example.com.`);
}
