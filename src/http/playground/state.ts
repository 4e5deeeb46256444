import { frappe } from "../../api/frappe.js";
import { namingSettings } from "../../custom-naming/settings.js";
import type { Values } from "../../document/types.js";
import { BUILTIN_DOCTYPES } from "../../meta/builtin/index.js";
import { FIELD_TYPES } from "../../meta/field-types.js";
import type { Meta } from "../../meta/meta.js";
import type { Runtime } from "../../site/runtime.js";
import { cstr } from "../../utils/text.js";

const MAX_ROWS = 100;

/** The DocTypes of the app's own whose documents can be stored, Customer first. */
export function storableDocTypes({ catalog }: Runtime): Meta[] {
  const own = catalog.all.filter(
    (meta) => !meta.istable && !meta.is_virtual && !BUILTIN_DOCTYPES.some(({ name }) => name === meta.name),
  );
  return own.toSorted((a, b) => Number(b.name === "Customer") - Number(a.name === "Customer"));
}

/** What the page shows of one DocType: its form, its latest documents, and the site's counters. */
export async function stateOf(runtime: Runtime, meta: Meta): Promise<Values> {
  const names = meta.issingle ? [meta.name] : await frappe.get_all(meta.name, { pluck: "name", limit: MAX_ROWS });
  return {
    meta: await describe(runtime, meta),
    blank: frappe.new_doc(meta.name),
    docs: await Promise.all(names.map((name) => frappe.get_doc(meta.name, name))),
    total: meta.issingle ? 1 : await frappe.db.count(meta.name),
    counters: await counters(),
  };
}

/** What the page needs to draw a DocType's form. */
async function describe(runtime: Runtime, meta: Meta): Promise<Values> {
  const fields: Values[] = [];
  for (const field of meta.fields) {
    const { fieldname, fieldtype, options, reqd, read_only, fetch_from, fetch_if_empty } = field;
    const target = runtime.catalog.find(options);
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
      child: isTable ? await describe(runtime, target) : undefined,
    });
  }
  const { name, issingle, is_submittable, allow_rename } = meta;
  return { name, issingle, is_submittable, allow_rename, asks_name: /^prompt$/i.test(meta.autoname), fields };
}

function counters(): Promise<Values[]> {
  return frappe.db.sql(
    "SELECT doctype AS name, value FROM tabSingles WHERE field = ? UNION ALL SELECT name, `current` FROM tabSeries ORDER BY name",
    [namingSettings().SERIES_FIELDNAME_KEY],
  );
}
