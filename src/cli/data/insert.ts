import type { Values } from "../../document/types.js";
import { ValidationError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import { frappe } from "../../api/frappe.js";
import { trace } from "../../testing/trace.js";
import { messageOf, show } from "../../utils/text.js";
import { command, migrateIfBehind, type SiteFlags, withSite } from "../command.js";
import { print, warn } from "../output.js";
import { showTrace, traceOption, type TraceTarget } from "../trace.js";

export const insertCommand = command(
  "insert",
  "insert one document and print its name",
  'insert Customer customer_name="Spar Retail" --trace',
)
  .argument("<doctype>")
  .argument("[field=value...]", "a table takes its rows as a JSON list")
  .addOption(traceOption())
  .action((doctype: string, pairs: string[], flags: SiteFlags & { trace?: TraceTarget }) =>
    withSite(flags, async (site) => {
      const doc = frappe.get_doc({ ...parsePairs(frappe.get_meta(doctype), pairs), doctype });
      await migrateIfBehind(site);
      const traced = await trace(() => doc.insert());
      const isFree = !flags.trace || (await showTrace(traced, flags.trace));
      if ("error" in traced) throw traced.error;
      (isFree ? print : warn)(String(doc.name));
    }),
  );

function parsePairs(meta: Meta, pairs: readonly string[]): Values {
  const values = new Map<string, unknown>();
  for (const pair of pairs) {
    const [, fieldname, text = ""] = /^([^=]+)=(.*)$/s.exec(pair) ?? [];
    if (!fieldname)
      throw new ValidationError(`${show(pair)} is not of the form field=value. Put a value with spaces in quotes.`);
    if (values.has(fieldname)) throw new ValidationError(`${fieldname} is given twice.`);
    const isTable = meta.tables.some((field) => field.fieldname === fieldname);
    values.set(isTable ? fieldname : meta.column(fieldname).name, isTable ? parseRows(fieldname, text) : text);
  }
  return Object.fromEntries(values);
}

function parseRows(fieldname: string, text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new ValidationError(`${fieldname} takes its rows as JSON, such as '[{"qty": 1}]'. ${messageOf(error)}.`);
  }
}
