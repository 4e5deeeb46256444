import { quote, type Row } from "../db/connection/driver.js";
import type { Meta } from "../meta/meta.js";
import type { Runtime } from "../site/runtime.js";
import { cstr, show } from "../utils/text.js";

/** What is set up in Frappe's desk to act on documents: where it names their DocType, and when it is switched on. */
const AUTOMATIONS = [
  ["Workflow", "document_type", "is_active = 1"],
  ["Server Script", "reference_doctype", "disabled = 0 AND script_type IN ('DocType Event', 'Permission Query')"],
  ["Webhook", "webhook_doctype", "enabled = 1"],
  ["Assignment Rule", "document_type", "disabled = 0"],
  ["Notification", "document_type", "enabled = 1 AND is_standard = 0 AND event NOT IN ('Days Before', 'Days After')"],
] as const;

async function rowsOf({ db, catalog }: Runtime, doctype: string, columns: string, where: string): Promise<Row[]> {
  const meta = catalog.find(doctype);
  if (!meta?.is_foreign || !meta.hasTable) return [];
  return (await db.queryOnce(`SELECT ${columns} FROM ${quote(meta.table)} WHERE ${where} ORDER BY name`)).rows;
}

/** Warns of the desk's rules that a write through frappino would pass by. */
export async function idleAutomations(runtime: Runtime, isWritable: (meta: Meta) => boolean): Promise<string[]> {
  const warnings: string[] = [];
  for (const [kind, column, isOn] of AUTOMATIONS) {
    for (const { name, target } of await rowsOf(runtime, kind, `name, ${column} AS target`, isOn)) {
      const meta = runtime.catalog.find(target);
      if (meta && isWritable(meta)) warnings.push(`${meta.name}: the site's ${kind} ${show(name)} does not run here.`);
    }
  }
  return warnings;
}

/** What Frappe would run in a rename. Only Server Scripts are in the database; the rest is named by where it would be. */
export async function renameHooks(runtime: Runtime, meta: Meta): Promise<string[]> {
  const isInstalled = "parent = '__global' AND defkey = 'installed_apps'";
  const [installed] = await rowsOf(runtime, "DefaultValue", "defvalue", isInstalled);
  const apps = cstr(installed?.defvalue).match(/\w+/g) ?? ["frappe"];
  const isRename = "disabled = 0 AND script_type = 'DocType Event' AND doctype_event LIKE '%Rename'";
  const scripts = await rowsOf(runtime, "Server Script", "name, reference_doctype, doctype_event", isRename);
  return [
    ...(meta.custom ? [] : [`before_rename and after_rename of Python's ${meta.name} controller`]),
    `doc_events for before_rename and after_rename in the hooks.py of ${apps.join(", ")}`,
    ...scripts
      .filter((script) => script.reference_doctype === meta.name)
      .map((script) => `the Server Script ${show(script.name)} (${script.doctype_event})`),
  ];
}
