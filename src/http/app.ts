import { type Context, Hono } from "hono";
import { cors } from "hono/cors";
import { ConfigurationError, DoesNotExistError } from "../errors.js";
import { Site } from "../site/site.js";
import { toList } from "../utils/lists.js";
import { checkOptions } from "../utils/options.js";
import { show } from "../utils/text.js";
import { textArgument } from "./arguments.js";
import { findFunctions } from "./functions.js";
import { runFunction, runMethod } from "./methods.js";
import { listVisible, loadPermitted, readVisible, visible } from "./reading.js";
import { type Call, type Handler, hasCommand, respond } from "./request.js";
import { errorResponse } from "./responses.js";
import { deletePermitted, documentIn, insertFrom, updateFrom } from "./writing.js";

export interface AppOptions {
  /** The origins whose pages may call the API, such as "https://shop.example.com". Default: none. */
  cors_origins?: readonly string[];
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
  const route = (handle: Handler, status?: number) => (c: Context) => respond(runtime, c, handle, status);

  const api = new Hono();
  for (const path of ["/resource/:doctype", "/resource/:doctype/"]) {
    api.get(path, route(list));
    api.post(path, route(create));
  }
  api.on(["GET", "POST"], "/resource/:doctype/:name{[^]+}", route(readOrRun));
  api.put("/resource/:doctype/:name{[^]+}", route(update));
  api.delete("/resource/:doctype/:name{[^]+}", route(remove, 202));
  api.on(
    ["GET", "POST", "PUT", "DELETE"],
    "/method/:name{[^]+}",
    route((call) => runFunction(functions, call.name, call)),
  );

  const app = new Hono();
  const origins = toList(options.cors_origins).map(checkOrigin);
  if (origins.length > 0) app.use("/api/*", cors({ origin: origins, credentials: true }));
  app.route("/api/v1", api).route("/api", api);
  // Frappe's Python client calls functions at the root. Other requests there are for the server that mounts this.
  app.on(["GET", "POST"], "/", async (c, next) => {
    if (!(await hasCommand(c))) return next();
    return respond(runtime, c, (call) => runFunction(functions, textArgument(call.args, "cmd"), call));
  });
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
  const values = documentIn(runtime.catalog.get(doctype), args);
  return { data: await visible(await insertFrom(runtime, doctype, values), true) };
}

async function readOrRun(call: Call): Promise<object> {
  const { runtime, verb, doctype, name } = call;
  const { run_method, ...args } = call.args;
  if (verb === "GET" && run_method === undefined) return { data: await readVisible(runtime, doctype, name, true) };
  const method = textArgument(call.args, "run_method");
  const doc = await loadPermitted(runtime, doctype, name, verb === "GET" ? "read" : "write");
  return { data: (await runMethod(doc, method, { ...call, args })) ?? null };
}

async function update({ runtime, doctype, name, args }: Call): Promise<object> {
  const values = documentIn(runtime.catalog.get(doctype), args);
  return { data: await visible(await updateFrom(runtime, doctype, name, values), true) };
}

async function remove({ runtime, doctype, name }: Call): Promise<object> {
  await deletePermitted(runtime, doctype, name);
  return { data: "ok" };
}

function checkOrigin(origin: string): string {
  if (/^https?:\/\/[^/*]+\/?$/.test(origin) && URL.canParse(origin)) return new URL(origin).origin;
  throw new ConfigurationError(`${show(origin)} is no origin. List each one, as in https://shop.example.com.`);
}
