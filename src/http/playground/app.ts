import { readdirSync, readFileSync } from "node:fs";
import { Hono } from "hono";
import { secureHeaders } from "hono/secure-headers";
import { within } from "../../context.js";
import { currentRuntime } from "../../site/current.js";
import { namingSettings } from "../../custom-naming/settings.js";
import { loadDoc } from "../../document/reading/load.js";
import type { Values } from "../../document/types.js";
import { PermissionError, ValidationError } from "../../errors.js";
import { BUILTIN_DOCTYPES } from "../../meta/builtin/index.js";
import { FIELD_TYPES } from "../../meta/field-types.js";
import type { Meta } from "../../meta/meta.js";
import { frappe } from "../../api/frappe.js";
import type { Runtime } from "../../site/runtime.js";
import { trace } from "../../testing/trace.js";
import { toList } from "../../utils/lists.js";
import { cstr, show } from "../../utils/text.js";
import { type Args, objectArgument, readArguments, textArgument } from "../arguments.js";
import { errorResponse } from "../responses.js";
import { fieldsOf, insertFrom } from "../writing.js";
import { prepareScenarios, type Traced } from "./scenarios.js";

const FOLDER = new URL("../../../playground/", import.meta.url);
const TYPES: Record<string, string> = { html: "text/html", css: "text/css", js: "text/javascript" };
const MAX_ROWS = 100;

/** The playground's page and the two routes behind it. All runs as Administrator, so the site must be a throwaway. */
export async function playground(runtime: Runtime): Promise<Hono> {
  const doctypes = runtime.catalog.all.filter(
    (meta) => !meta.istable && !meta.is_virtual && !BUILTIN_DOCTYPES.some(({ name }) => name === meta.name),
  );
  const scenarios = await prepareScenarios(runtime);
  const app = new Hono().onError((error, c) => errorResponse(c, error));
  app.use(secureHeaders({ contentSecurityPolicy: { defaultSrc: ["'self'"], imgSrc: ["data:"] } }));
  app.use(async (c, next) => {
    // Another site's page must not reach it, by a form or by pointing its own host name here.
    const url = new URL(c.req.url);
    const isOwn =
      ["127.0.0.1", "localhost"].includes(url.hostname) && (c.req.header("Origin") ?? url.origin) === url.origin;
    if (!isOwn) throw new PermissionError("The playground answers only its own page.");
    await within({ runtime }, next);
  });

  for (const file of readdirSync(FOLDER)) {
    const headers = { "Content-Type": `${TYPES[file.split(".").at(-1) ?? ""]}; charset=utf-8` };
    app.get(file === "index.html" ? "/" : `/${file}`, (c) =>
      c.body(readFileSync(new URL(file, FOLDER), "utf8"), 200, headers),
    );
  }

  app.get("/state", async (c) => {
    const meta = runtime.catalog.get(c.req.query("doctype") ?? (runtime.catalog.find("Customer") ?? doctypes[0])?.name);
    const names = meta.issingle ? [meta.name] : await frappe.get_all(meta.name, { pluck: "name", limit: MAX_ROWS });
    return c.json({
      doctypes: doctypes.map(({ name }) => name),
      scenarios: Object.keys(scenarios),
      meta: await describe(meta),
      blank: frappe.new_doc(meta.name),
      docs: await Promise.all(names.map((name) => frappe.get_doc(meta.name, name))),
      total: meta.issingle ? 1 : await frappe.db.count(meta.name),
      counters: await counters(),
    });
  });

  app.post("/run", async (c) => {
    const args = await readArguments(c.req.raw);
    const action = textArgument(args, "action");
    const scenario = Object.hasOwn(scenarios, action) ? scenarios[action] : undefined;
    const { events, result, error } = await trace(
      scenario ? await scenario() : await documentAction(runtime, action, args),
    );
    const text = (cause: unknown): string | undefined => (cause === undefined ? undefined : String(cause));
    const shown = events.map((event) => (event.type === "hook" ? { ...event, error: text(event.error) } : event));
    return c.json({ events: shown, names: toList(result).map((doc) => doc.name), error: text(error) });
  });
  return app;
}

/** What the page's buttons do to one document. It is loaded before the trace begins. */
async function documentAction(runtime: Runtime, action: string, args: Args): Promise<Traced> {
  const meta = runtime.catalog.get(args.doctype);
  const values = objectArgument(args, "values", {});
  if (action === "insert") return () => insertFrom(runtime, meta.name, values);
  const doc = await loadDoc(runtime, meta, textArgument(args, "name"));
  if (action === "delete") return () => doc.delete().then(() => doc);
  if (action === "cancel") return () => doc.cancel();
  if (action === "save" || action === "submit") return () => doc.update(fieldsOf(meta, values))[action]();
  throw new ValidationError(`There is no action ${show(action)}.`);
}

/** What the page needs to draw a DocType's form. */
async function describe(meta: Meta): Promise<Values> {
  const fields: Values[] = [];
  for (const field of meta.fields) {
    const { fieldname, fieldtype, options, reqd, read_only, fetch_from, fetch_if_empty } = field;
    const target = currentRuntime().catalog.find(options);
    const isTable = meta.tables.includes(field) && target?.istable;
    if (field.hidden || !(isTable || meta.findColumn(fieldname))) continue;
    const isLink = fieldtype === "Link" && target?.hasTable;
    fields.push({
      ...{ fieldname, fieldtype, reqd, label: meta.get_label(fieldname), kind: FIELD_TYPES[fieldtype].kind },
      read_only: Boolean(read_only || (fetch_from && !fetch_if_empty)),
      choices: isLink
        ? await frappe.get_all(target.name, { pluck: "name", limit: MAX_ROWS })
        : fieldtype === "Select"
          ? cstr(options).split("\n")
          : undefined,
      child: isTable ? await describe(target) : undefined,
    });
  }
  const { name, issingle, is_submittable } = meta;
  return { name, issingle, is_submittable, asks_name: /^prompt$/i.test(meta.autoname), fields };
}

function counters(): Promise<Values[]> {
  return frappe.db.sql(
    "SELECT doctype AS name, value FROM tabSingles WHERE field = ? UNION ALL SELECT name, `current` FROM tabSeries ORDER BY name",
    [namingSettings().SERIES_FIELDNAME_KEY],
  );
}
