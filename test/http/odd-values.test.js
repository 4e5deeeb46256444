import { expect } from "chai";
import fc from "fast-check";
import { Document, frappe, whitelist } from "frappino";
import { create_app } from "frappino/http";
import { tempApp } from "../support/processes.js";
import { client, tokenFor } from "../support/server.js";
import { doctype, insert, onEachDatabase, useSite } from "../support/site.js";

// A sweep: each request is a right one with one part replaced. FRAPPINO_SWEEP_RUNS makes it longer.
const RUNS = Number(process.env.FRAPPINO_SWEEP_RUNS ?? 200);

const VALUES = {
  ...{ Data: "a", Int: 1, "Long Int": 1, Float: 1.5, Currency: 1.5, Percent: 5, Check: 1, Rating: 0.2, Duration: 60 },
  ...{ Date: "2031-03-01", Datetime: "2031-03-01 10:00:00", Time: "10:00:00", Text: "a", "Long Text": "a" },
  ...{ JSON: "{}", Password: "a", Phone: "+4722334455", "Text Editor": "<p>a</p>", Color: "#000000" },
};
const rights = { read: 1, write: 1, create: 1, delete: 1, submit: 1, cancel: 1, amend: 1 };
const permissions = [{ role: "All", ...rights }];
const fields = Object.fromEntries(Object.keys(VALUES).map((type) => [`a_${frappe.scrub(type)}`, type]));
const doctypes = [
  doctype(
    "Order",
    {
      ...fields,
      naming_series: "Data",
      email: ["Data", { options: "Email" }],
      size: ["Select", { options: "S\nM" }],
      tag: ["Link", { options: "Tag" }],
      kind: "Data",
      target: ["Dynamic Link", { options: "kind" }],
      lines: ["Table", { options: "Line" }],
      amended_from: ["Link", { options: "Order" }],
    },
    { autoname: "naming_series:", is_submittable: 1, track_changes: 1, permissions },
  ),
  doctype("Line", { qty: "Int", tag: ["Link", { options: "Tag" }] }, { istable: 1 }),
  doctype("Tag", { code: ["Data", { unique: 1 }] }, { autoname: "prompt", allow_rename: 1, permissions }),
  doctype("Ticket", { title: "Data" }, { autoname: "autoincrement", allow_rename: 1, permissions }),
  doctype("Setup", { motto: "Data", cap: "Int" }, { issingle: 1, permissions }),
];
class Order extends Document {
  total() {
    return this.lines.length;
  }
}
whitelist(Order.prototype.total);

const ODD = [
  ...[null, true, false, 0, -1, 1.5, 1e308, -1e21, 2 ** 31, 2 ** 53, "", " ", "NaN", "1e999", "9".repeat(400)],
  ...["\0", "a\nb", "\ud800", "🍎", "'\"`\\", "%", "*", "..", "{", "[1", '"a"', "null", "{title}", "#".repeat(2000)],
  ...["__proto__", "constructor", "length", "0000-00-00", "9999-99-99", "275760-09-14", "99:99", "count(name)"],
  ...["x".repeat(141), "é".repeat(70_000), "Setup", "Line", "Ticket", "User", "DocType", "lines", "a_password"],
  ...[[], [[]], [null], [{}], ["a"], ["in", {}], ["like", "%_".repeat(35_000)], ["between", [{}, []]]],
  ...[Array(1000).fill("*"), Array(3000).fill("name"), ["in", Array(40_000).fill("a")], [{ toString: 1 }]],
  ...[{}, { toString: 1 }, { toJSON: 1, valueOf: 1 }, { length: 1e9 }, { then: 1 }, { name: ["like", "%"] }],
  ...[JSON.parse('{"__proto__":{"a":1}}'), { constructor: null }, { doctype: "Order", docstatus: 0, lines: 1 }],
];

const line = { doctype: "Line", name: "L1", qty: 1, tag: "red", idx: 1, __islocal: 0 };
const place = { parenttype: "Order", parent: "O1", parentfield: "lines" };
const order = {
  ...Object.fromEntries(Object.entries(fields).map(([fieldname, type]) => [fieldname, VALUES[type]])),
  ...{ doctype: "Order", naming_series: "O.#", email: "a@example.com", size: "S", tag: "red", kind: "Tag" },
  ...{ target: "red", lines: [line], docstatus: 0, amended_from: null, modified: null, name: null },
};
const list = {
  ...{
    fields: ["name", "a_int as n", "tag.code", "lines.qty"],
    order_by: "name desc",
    group_by: "",
    limit: 5,
    limit_start: 0,
    as_dict: 1,
  },
  filters: [
    ["Line", "qty", ">", 0],
    ["a_data", "like", "a%"],
    ["a_date", "between", ["2031-01-01", "2032-01-01"]],
  ],
  or_filters: { a_int: ["in", [1]], a_datetime: ["timespan", "today"], a_time: ["<", "11:00"], tag: ["is", "set"] },
};
const which = { doctype: "Order", name: "O1" };
const C = "method/frappe.client";
/** Verb, the path's parts, arguments. */
const REQUESTS = [
  ["GET", ["resource", "Order"], list],
  ["GET", ["resource", "Line"], { parent: "Order", fields: ["qty", "sum(qty)"], group_by: "qty" }],
  ["GET", ["resource", "Order", "O1"], { run_method: "total" }],
  ["GET", ["resource", "Ticket", "1"], {}],
  ["POST", ["resource", "Order"], order],
  ["POST", ["resource", "Tag"], { __newname: "green", code: "g" }],
  ["POST", ["resource", "Ticket"], { data: { name: null, title: "a" } }],
  ["POST", ["resource", "Line"], { ...line, ...place }],
  ["PUT", ["resource", "Order", "O1"], order],
  ["PUT", ["resource", "Line", "L1"], { ...line, ...place }],
  ["PUT", ["resource", "Setup", "Setup"], { motto: "a", cap: 1, modified: null }],
  ["DELETE", ["resource", "Line", "L1"], {}],
  ["DELETE", ["resource", "Ticket", "1"], {}],
  ["POST", ["method", "run_doc_method"], { dt: "Order", dn: "O1", method: "total", args: {} }],
  ["POST", [`${C}.get_list`], { doctype: "Order", ...list }],
  ["POST", [`${C}.get`], { doctype: "Order", name: null, filters: { a_int: 1 }, parent: null }],
  ["POST", [`${C}.get_count`], { doctype: "Order", filters: [["a_float", "!=", 2]] }],
  ["POST", [`${C}.get_value`], { doctype: "Order", fieldname: ["a_int"], filters: "O1", as_dict: 0 }],
  ["POST", [`${C}.get_value`], { doctype: "Setup", fieldname: ["motto"] }],
  ["POST", [`${C}.get_single_value`], { doctype: "Setup", field: "cap" }],
  ["POST", [`${C}.insert`], { doc: { ...order, amended_from: "O3" } }],
  ["POST", [`${C}.insert_many`], { docs: [{ doctype: "Ticket" }, { doctype: "Tag", name: "green" }] }],
  ["POST", [`${C}.bulk_update`], { docs: [{ doctype: "Order", docname: "O1", a_int: 2 }] }],
  ["POST", [`${C}.save`], { doc: { ...which, modified: null, __islocal: 0, a_int: 2 } }],
  ["POST", [`${C}.submit`], { doc: which }],
  ["POST", [`${C}.set_value`], { ...which, fieldname: "a_int", value: 2 }],
  ["POST", [`${C}.set_value`], { ...which, fieldname: { lines: [line] } }],
  ["POST", [`${C}.cancel`], { doctype: "Order", name: "O2" }],
  ["POST", [`${C}.rename_doc`], { doctype: "Tag", old_name: "red", new_name: "pink", merge: false }],
  ["POST", [`${C}.rename_doc`], { doctype: "Tag", old_name: "red", new_name: "blue", merge: true }],
  ["POST", [`${C}.rename_doc`], { doctype: "Ticket", old_name: 1, new_name: 7 }],
  ["POST", [`${C}.delete`], which],
];

/** The way to each value within a value. */
const waysIn = (value) =>
  Object.entries(typeof value === "object" ? (value ?? {}) : {}).flatMap(([key, inner]) => [
    [key],
    ...waysIn(inner).map((way) => [key, ...way]),
  ]);
const replaced = (value, [key, ...rest], odd) =>
  key === undefined
    ? odd
    : Object.assign(Array.isArray(value) ? [...value] : { ...value }, { [key]: replaced(value[key], rest, odd) });
const TARGETS = REQUESTS.flatMap(([verb, path, args]) =>
  [...waysIn({ args }), ...path.slice(1).map((_, n) => ["path", n + 1])].map((way) => ({ verb, path, args, way })),
);
const segment = (part) => encodeURIComponent((typeof part === "string" ? part : JSON.stringify(part)).toWellFormed());

onEachDatabase("the REST API, sent values of the wrong type and size", (database) => {
  const fixture = useSite(database, { root: tempApp(), doctypes, hooks: { override_doctype_class: { Order } } });
  const TABLES = ["Order", "Line", "Tag", "Ticket", "Singles", "Series", "Version", "Deleted Document"]
    .map((name) => `\`tab${name}\``)
    .concat("__Auth");
  const stored = () => Promise.all(TABLES.map((table) => frappe.db.sql(`SELECT * FROM ${table}`)));
  let send, start;

  beforeEach(async () => {
    await insert("User", { email: "ann@example.com" });
    for (const name of ["red", "blue"]) await insert("Tag", { name, code: name });
    await insert("Ticket");
    await insert("Order", order);
    await frappe.db.sql("UPDATE tabLine SET name = 'L1'");
    await insert("Order", { ...order, docstatus: 1 });
    await (await insert("Order", { ...order, docstatus: 1 })).cancel();
    const api = client(await create_app(fixture.site), await tokenFor("ann@example.com"));
    send = (verb, [head, ...rest], args) => api(`${verb} ${[head, ...rest.map(segment)].join("/")}`, args);
    start = await stored();
  });

  async function putBack(now) {
    for (const [n, table] of TABLES.entries()) {
      if (JSON.stringify(now[n]) === JSON.stringify(start[n])) continue;
      await frappe.db.sql(`DELETE FROM ${table}`);
      for (const values of start[n].map(Object.values))
        await frappe.db.sql(`INSERT INTO ${table} VALUES (${values.map(() => "?")})`, values);
    }
  }

  it("starts from requests that succeed", async () => {
    for (const request of REQUESTS) {
      const { status, text } = await send(...request);
      expect(status, text).to.be.below(300);
      await putBack(await stored());
    }
  });

  it("refuses a query that is beyond a database", async () => {
    for (const args of [
      { filters: { a_data: ["like", "x".repeat(70_000)] } },
      { order_by: "count(name)" },
      { fields: Array(1000).fill("*") },
    ])
      expect((await send("POST", [`${C}.get_list`], { doctype: "Order", ...args })).status).to.equal(417);
  });

  it("never fails, and changes nothing when it refuses", async function () {
    this.timeout(60_000 + RUNS * 100);
    const cases = fc.noBias(fc.tuple(fc.constantFrom(...TARGETS), fc.constantFrom(...ODD)));
    // No operator or template can make text of this one, so it goes everywhere.
    const examples = TARGETS.map((target) => [target, { toString: 1 }]);
    const faults = [];
    for (const [{ verb, way, ...right }, odd] of [...examples, ...fc.sample(cases, { seed: 10, numRuns: RUNS })]) {
      const { path, args } = replaced(right, way, odd);
      const { status } = await send(verb, path, args);
      const now = await stored();
      if (status >= 500 || (status >= 400 && JSON.stringify(now) !== JSON.stringify(start)))
        faults.push(`${status} ${verb} ${right.path.join("/")} ${way.join(".")} = ${JSON.stringify(odd).slice(0, 50)}`);
      await putBack(now);
    }
    expect(faults.join("\n")).to.equal("");
  });
});
