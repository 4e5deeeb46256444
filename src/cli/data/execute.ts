import * as custom_naming from "../../custom-naming/index.js";
import { ConfigurationError, ValidationError } from "../../errors.js";
import type { AppFunction } from "../../hooks/registry.js";
import { frappe } from "../../api/frappe.js";
import { resolveFunction } from "../../app/modules.js";
import { trace } from "../../testing/trace.js";
import { toList } from "../../utils/lists.js";
import { isRecord, messageOf, show, suggest } from "../../utils/text.js";
import { command, type SiteFlags, withSite } from "../command.js";
import { print, warn } from "../output.js";
import { showTrace, traceOption, type TraceTarget } from "../trace.js";

interface Flags extends SiteFlags {
  args?: string;
  kwargs?: string;
  trace?: TraceTarget;
}

export const executeCommand = command(
  "execute",
  "run a function of the app by its dotted path, and print its result",
  `execute frappino.custom_naming.run_migration --args '{"doctype":"Customer","dry_run":true}'`,
)
  .argument("<path>", "such as tasks.send_reminders, frappe.db.count or frappino.custom_naming.get_new_id")
  .option("--args <json>", "a list of arguments, or an object of options")
  .option("--kwargs <json>", "an object of options, to follow the arguments")
  .addOption(traceOption())
  .action(async (path: string, flags: Flags) => {
    const args = [...toList(parse("--args", flags.args)), ...toList(parse("--kwargs", flags.kwargs))];
    await withSite(flags, async ({ runtime }) => {
      const fn = findBuiltIn(path) ?? (await resolveFunction(runtime.root, path));
      // Traced only on request: a trace keeps every statement of what may be a long run.
      const traced = flags.trace ? await trace(() => fn(...args)) : { events: [], result: await fn(...args) };
      const isFree = !flags.trace || (await showTrace(traced, flags.trace));
      if ("error" in traced) throw traced.error;
      const { result } = traced;
      if (result !== undefined)
        (isFree ? print : warn)(typeof result === "string" ? result : JSON.stringify(result, null, 2));
      if (path.endsWith(".run_migration") && isRecord(result) && result.failed) process.exitCode = 1;
    });
  });

function parse(flag: string, text?: string): unknown {
  try {
    return text === undefined ? undefined : JSON.parse(text);
  } catch (error) {
    throw new ValidationError(`${flag} takes JSON, such as '{"doctype": "Customer"}'. ${messageOf(error)}.`);
  }
}

function findBuiltIn(path: string): AppFunction | undefined {
  const holders: Record<string, object> = {
    "frappino.custom_naming": custom_naming,
    frappe,
    "frappe.db": frappe.db,
    "frappe.utils": frappe.utils,
  };
  const [, start = "", name = ""] = /^(.*)\.([^.]*)$/.exec(path) ?? [];
  const holder = Object.hasOwn(holders, start) ? holders[start] : undefined;
  if (!holder) return undefined;
  const value: unknown = Reflect.get(holder, name);
  if (typeof value === "function") return value.bind(holder);
  throw new ConfigurationError(`${start} has no function ${show(name)}.${suggest(name, Object.keys(holder))}`);
}
