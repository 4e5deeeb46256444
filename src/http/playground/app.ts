import { readdirSync, readFileSync } from "node:fs";
import { Hono } from "hono";
import { secureHeaders } from "hono/secure-headers";
import { within } from "../../context.js";
import { withLocals } from "../../api/locals.js";
import { loadDoc } from "../../document/reading/load.js";
import { DoesNotExistError, PermissionError } from "../../errors.js";
import type { Site } from "../../site/site.js";
import { toMermaid } from "../../testing/views/mermaid.js";
import { PLAYGROUND, toPage } from "../../testing/views/page.js";
import { readArguments, textArgument } from "../arguments.js";
import { errorResponse } from "../responses.js";
import { amendmentOf, prepareAction } from "./actions.js";
import { Stage } from "./stage.js";
import { stateOf, storableDocTypes } from "./state.js";
import { prepareStories } from "./stories.js";

const TYPES: Record<string, string> = { html: "text/html", css: "text/css", js: "text/javascript" };
/** How many of the latest traces can still be taken away. */
const KEPT_TRACES = 20;

/** The playground's page and the routes behind it. All runs as Administrator, so the site must be a throwaway. */
export async function playground({ runtime, warnings }: Site): Promise<Hono> {
  const doctypes = storableDocTypes(runtime).map(({ name }) => name);
  const stories = await prepareStories(runtime);
  const traces = new Map<number, Stage["steps"]>();
  let latest = 0;

  const app = new Hono().onError((error, c) => errorResponse(c, error));
  app.use(secureHeaders({ contentSecurityPolicy: { defaultSrc: ["'self'"], imgSrc: ["data:"] } }));
  app.use(async (c, next) => {
    // Another site's page must not reach it, by a form or by pointing its own host name here.
    const url = new URL(c.req.url);
    const isOwn =
      ["127.0.0.1", "localhost"].includes(url.hostname) && (c.req.header("Origin") ?? url.origin) === url.origin;
    if (!isOwn) throw new PermissionError("The playground answers only its own page.");
    await within({ runtime }, () => withLocals(next, []));
  });

  for (const file of readdirSync(PLAYGROUND)) {
    const headers = { "Content-Type": `${TYPES[file.split(".").at(-1) ?? ""]}; charset=utf-8` };
    app.get(file === "index.html" ? "/" : `/${file}`, (c) =>
      c.body(readFileSync(new URL(file, PLAYGROUND), "utf8"), 200, headers),
    );
  }

  app.get("/state", async (c) => {
    const doctype = c.req.query("doctype") ?? doctypes[0];
    const shown = doctype === undefined ? {} : await stateOf(runtime, runtime.catalog.get(doctype));
    return c.json({ doctypes, scenarios: stories.map(({ name }) => name), stories, warnings, ...shown });
  });

  app.get("/amendment", async (c) => {
    const { doctype, name } = c.req.query();
    return c.json(amendmentOf(await loadDoc(runtime, runtime.catalog.get(doctype), name)).as_dict());
  });

  app.post("/run", async (c) => {
    const args = await readArguments(c.req.raw);
    const action = textArgument(args, "action");
    const play = stories.find(({ name }) => name === action)?.play ?? (await prepareAction(runtime, action, args));
    const stage = new Stage();
    const answer = await stage.perform(() => play(stage));
    traces.set(++latest, stage.steps).delete(latest - KEPT_TRACES);
    return c.json({ ...answer, id: latest });
  });

  app.get("/traces/:id/:format{html|mermaid}", (c) => {
    const steps = traces.get(Number(c.req.param("id")));
    if (!steps) throw new DoesNotExistError("That trace is no longer kept. Run it again.");
    c.header("Content-Disposition", "attachment");
    return c.req.param("format") === "html" ? c.html(toPage(steps)) : c.text(toMermaid(steps));
  });
  return app;
}
