import { join } from "node:path";
import { strToU8, zipSync } from "fflate";
import { frappe } from "frappino";
import { tempApp } from "../support/processes.js";
import { doctype } from "../support/site.js";

let folder;
let files = 0;

/** A path in a temporary folder that no file has yet. */
export const freshPath = (extension) => join((folder ??= tempApp()), `file-${++files}.${extension}`);

export const DOCTYPES = [
  doctype(
    "Client",
    {
      title: ["Data", { label: "Client Name", reqd: 1 }],
      town: "Data",
      contact: ["Link", { options: "Contact" }],
      referrer: ["Link", { options: "Client" }],
      invoices: "Int",
      pin: "Password",
    },
    { autoname: "field:title", permissions: [{ role: "Clerk", read: 1, create: 1 }] },
  ),
  doctype("Contact", { client: ["Link", { options: "Client" }] }, { autoname: "prompt" }),
  doctype(
    "Invoice",
    {
      client: ["Link", { options: "Client" }],
      town: ["Data", { fetch_from: "client.town" }],
      note: "Small Text",
      due: ["Date", { label: "Due Date" }],
      amount: "Currency",
      effort: "Duration",
      paid: "Check",
      terms: ["Data", { default: "30 days" }],
      items: ["Table", { options: "Line", label: "Items" }],
    },
    { autoname: "INV-.###", is_submittable: 1 },
  ),
  doctype("Line", { item: "Data", qty: "Float" }, { istable: 1 }),
];

const count = (by) => async (doc) =>
  frappe.db.set_value(
    "Client",
    doc.client,
    "invoices",
    (await frappe.db.get_value("Client", doc.client, "invoices")) + by,
  );

export const HOOKS = { doc_events: { Invoice: { on_submit: count(1), on_cancel: count(-1) } } };

/** Every document of a DocType, by name. */
export async function everything(name) {
  const names = await frappe.get_all(name, { pluck: "name", order_by: "name" });
  return Promise.all(names.map(async (each) => (await frappe.get_doc(name, each)).as_dict()));
}

/** An xlsx file. A cell is text, a number, or `{ xml }` with its attributes and content. Style 1 is a date, 2 a percentage. */
export function workbook(sheets, more = {}) {
  const cell = (value, place) => {
    if (value === null) return "";
    if (typeof value === "string") return `<c r="${place}" t="inlineStr"><is><t>${value}</t></is></c>`;
    return `<c r="${place}" ${value.xml ?? `><v>${value}</v>`}</c>`;
  };
  const row = (cells, n) =>
    `<row r="${n + 1}">${cells.map((value, k) => cell(value, String.fromCharCode(65 + k) + (n + 1))).join("")}</row>`;
  const each = (make) =>
    Object.keys(sheets)
      .map((name, n) => make(n + 1, name))
      .join("");
  const RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
  const files = {
    "xl/workbook.xml": `<workbook xmlns:r="${RELATIONS}"><sheets>${each((n, name) => `<sheet name="${name}" sheetId="${n}" r:id="r${n}"/>`)}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${each((n) => `<Relationship Id="r${n}" Type="${RELATIONS}/worksheet" Target="worksheets/sheet${n}.xml"/>`)}<Relationship Id="s" Type="${RELATIONS}/styles" Target="styles.xml"/></Relationships>`,
    "xl/styles.xml":
      '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="9"/></cellXfs></styleSheet>',
  };
  Object.values(sheets).forEach((rows, n) => {
    files[`xl/worksheets/sheet${n + 1}.xml`] =
      `<worksheet><sheetData>${rows.map(row).join("")}</sheetData></worksheet>`;
  });
  const packed = Object.entries(files).map(([path, xml]) => [path, strToU8(xml)]);
  return Buffer.from(zipSync({ ...Object.fromEntries(packed), ...more }, { level: 1 }));
}
