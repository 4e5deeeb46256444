import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { ConfigurationError, Document, frappe, whitelist } from "frappino";
import { create_app } from "frappino/http";
import { Hono } from "hono";
import { addStaff, EXPENSE_DOCTYPES } from "../support/expenses.js";
import { captureErrors } from "../support/helpers.js";
import { tempApp } from "../support/processes.js";
import { tokenFor } from "../support/server.js";
import { insert, names, onEachDatabase, useSite } from "../support/site.js";

class Expense extends Document {
  describe({ prefix }) {
    return `${prefix} ${this.title}`;
  }
  async on_update() {
    if (this.title === "counted") await this.db_set("amount", this.amount + 1);
  }
}
whitelist(Expense.prototype.describe);

const hooks = {
  override_doctype_class: { Expense },
  whitelisted_methods: {
    "open.who": whitelist(() => frappe.session.user, { allow_guest: true, methods: ["GET"] }),
    "open.add": whitelist(async ({ then }) => [
      await insert("Expense"),
      then === "throw" ? frappe.throw("<b>No</b>") : null,
    ]),
    "open.load": whitelist(async () => ({ doc: await frappe.get_doc("Expense", "EXP-001") })),
    "open.broken": whitelist(() => frappe.db.sql("SELECT secret_column FROM nowhere")),
  },
};
const files = {
  "script.ts":
    'import { writeFileSync } from "node:fs"; writeFileSync(new URL("ran", import.meta.url), ""); export function go() {}',
  "api.ts":
    'import { whitelist } from "frappino"; export const shown = whitelist(() => 1); export const hidden = () => 2;',
};

const R = "resource/Expense";
const C = "method/frappe.client";

onEachDatabase("the REST API's guards", (database) => {
  const root = tempApp(files);
  const fixture = useSite(database, { root, doctypes: EXPENSE_DOCTYPES, hooks });
  let app, tokens, first;

  beforeEach(async () => {
    await addStaff();
    tokens = {};
    for (const who of ["boss", "clerk", "viewer"]) tokens[who] = await tokenFor(`${who}@example.com`);
    app = new Hono().route("/erp", await create_app(fixture.site));
    first = await insert("Expense", {
      title: "Taxi",
      approved: 50,
      lines: [{ item: "fare", cost: 9 }],
      audit: [{ remark: "odd" }],
    });
  });

  async function send(who, line, args) {
    const [method, path] = line.split(/ (.*)/);
    const asText = (value) => (typeof value === "string" ? value : JSON.stringify(value));
    const query =
      method === "GET" && args
        ? `?${new URLSearchParams(Object.entries(args).map(([key, value]) => [key, asText(value)]))}`
        : "";
    const headers = tokens[who] ? { Authorization: `token ${tokens[who]}` } : {};
    const response = await app.request(`/erp/api/${path}${query}`, {
      method,
      headers,
      body: query ? undefined : args && asText(args),
    });
    return { status: response.status, ...(await response.json()) };
  }

  async function expectStatus(status, ...requests) {
    for (const request of requests)
      expect((await send(...request)).status, JSON.stringify(request).slice(0, 200)).to.equal(status);
  }

  it("checks permissions on every route, and does not tell a stranger which names exist", async () => {
    const which = { doctype: "Expense", name: "EXP-001" };
    await expectStatus(
      403,
      ...[`GET ${R}`, `GET ${R}/EXP-001`, `GET ${R}/nothing`, `POST ${R}`, `DELETE ${R}/nothing`].map((line) => [
        "guest",
        line,
      ]),
      ["clerk", `GET ${R}/EXP-001`],
      ["clerk", `GET ${R}/EXP-001`, { run_method: "describe" }],
      ["clerk", `GET ${C}.get_single_value`, { doctype: "Policy", field: "cap" }],
      ["clerk", `GET ${C}.get_count`, { doctype: "User" }],
      ["clerk", `GET resource/Line/${first.lines[0].name}`],
      ["boss", "GET resource/Line"],
      ["viewer", `PUT ${R}/EXP-001`, { title: "x" }],
      ["viewer", `POST ${R}/EXP-001`, { run_method: "describe" }],
      ["viewer", "POST resource/Policy", { cap: 1 }],
      ["viewer", `POST ${C}.set_value`, { ...which, fieldname: "title", value: "x" }],
      ["viewer", `POST ${C}.submit`, { doc: which }],
      ["viewer", `POST ${C}.delete`, which],
      ["viewer", `POST ${C}.rename_doc`, { doctype: "Expense", old_name: "EXP-001", new_name: "x" }],
    );
    await expectStatus(
      404,
      ["viewer", `GET ${R}/nothing`],
      ["viewer", "GET resource/Nothing"],
      ["viewer", `PATCH ${R}`],
    );
    expect((await send("clerk", `GET ${C}.get_count`, { doctype: "Expense" })).message).to.equal(0);
    expect(
      (await send("clerk", `GET ${C}.get_value`, { doctype: "Expense", filters: "EXP-001" })).message,
    ).to.deep.equal({});
    expect((await send("viewer", `GET v1/${R}/EXP-001/`, { run_method: "describe", prefix: "A" })).data).to.equal(
      "A Taxi",
    );
  });

  it("shows nothing above the user's permlevel, by any way", async () => {
    for (const doc of [
      (await send("viewer", `GET ${R}/EXP-001`)).data,
      (await send("viewer", "GET method/open.load")).message.doc,
    ]) {
      expect(doc).to.include({ title: "Taxi" }).and.not.have.any.keys("approved", "audit");
      expect(doc.lines[0]).to.not.have.property("cost");
    }
    expect((await send("viewer", `GET ${R}`, { fields: ["*"] })).data[0]).to.not.have.property("approved");
    await expectStatus(
      403,
      ["viewer", `GET ${R}`, { filters: [["Audit Line", "remark", "like", "o%"]] }],
      ["viewer", `GET ${C}.get_count`, { doctype: "Expense", filters: { approved: 50 } }],
      ["viewer", `GET ${C}.get`, { doctype: "Expense", filters: { approved: 50 } }],
      ["viewer", `GET ${C}.get_value`, { doctype: "Expense", fieldname: "approved" }],
      ["viewer", `GET ${C}.get_value`, { doctype: "Policy", fieldname: "secret" }],
      ["viewer", `GET resource/Audit Line/${first.audit[0].name}`],
      ["viewer", "GET resource/Audit Line", { parent: "Expense", fields: ["remark"] }],
    );
    await expectStatus(417, ["viewer", `POST ${C}.get`, { doctype: "Expense", name: { approved: 50 } }]);
  });

  it("takes from a client neither flags, owner, guarded fields nor another document's row", async () => {
    const forged = {
      owner: "boss@example.com",
      creation: "2001-01-01",
      flags: { ignore_mandatory: 1 },
      ignore_mandatory: 1,
      approved: 99,
      data: { title: "inner" },
    };
    const { data } = await send("clerk", `POST ${R}`, {
      ...forged,
      title: "Mine",
      lines: [{ name: first.lines[0].name, cost: 99 }],
    });
    await send("clerk", `PUT ${R}/${data.name}`, forged);
    const stored = await frappe.get_doc("Expense", data.name);
    expect(stored).to.include({ owner: "clerk@example.com", creation: data.creation, approved: 0, title: "Mine" });
    expect(stored.lines[0].cost).to.equal(0);
    await expectStatus(
      417,
      ["clerk", `PUT ${R}/${data.name}`, { ...forged, status: "Rejected" }],
      ["clerk", `PUT ${R}/${data.name}`, { lines: [{ name: first.lines[0].name, item: "stolen" }] }],
      ["clerk", `PUT ${R}/${data.name}`, { name: "EXP-001" }],
      ["clerk", `POST ${C}.set_value`, { doctype: "Expense", name: data.name, fieldname: "owner", value: "x" }],
    );
    await expectStatus(403, [
      "clerk",
      "POST resource/Line",
      { parent: "EXP-001", parenttype: "Expense", parentfield: "lines" },
    ]);
    expect((await first.reload()).lines.map((line) => line.item)).to.deep.equal(["fare"]);
  });

  it("changes a child row through its parent, so that a submitted one stays frozen", async () => {
    const row = `resource/Line/${first.lines[0].name}`;
    expect((await send("boss", `PUT ${row}`, { item: "tip" })).data.item).to.equal("tip");
    await expectStatus(200, ["boss", `PUT ${R}/EXP-001`, { docstatus: 1 }]);
    await expectStatus(417, ["boss", `PUT ${row}`, { item: "late" }], ["boss", `DELETE ${row}`]);
  });

  it("accepts each response as the next update, and numbers rows by their place", async () => {
    let { data } = await send("boss", `POST ${R}`, {
      title: "counted",
      spent_on: "2031-03-01",
      lines: [{ item: "pen" }, { item: "ink" }, { item: "pad" }],
    });
    ({ data } = await send("boss", `PUT ${R}/${data.name}`, data));
    ({ data } = await send("boss", `PUT ${R}/${data.name}`, {
      ...data,
      lines: [data.lines[0], data.lines[2], { item: "clip", idx: 1 }],
    }));
    expect(data).to.include({ amount: 3, spent_on: "2031-03-01" });
    expect(data.lines.map(({ idx, item }) => `${idx} ${item}`)).to.deep.equal(["1 pen", "2 pad", "3 clip"]);
  });

  it("reaches only what is whitelisted, for that verb and user, and imports nothing for a request", async () => {
    expect(
      [await send("guest", "GET method/open.who"), await send("boss", "GET method/api.shown")].map(
        ({ message }) => message,
      ),
    ).to.deep.equal(["Guest", 1]);
    const onDoc = (method) => ["boss", "POST method/run_doc_method", { dt: "Expense", dn: "EXP-001", method }];
    await expectStatus(
      403,
      ...["api.hidden", "script.go"].map((path) => ["boss", `POST method/${path}`]),
      ...["delete", "on_update", "constructor", "__proto__"].map(onDoc),
      ["guest", "GET method/api.shown"],
      ["boss", "POST method/open.who"],
      ["boss", `GET ${C}.set_value`],
    );
    await expectStatus(
      417,
      ...["api.absent", "frappe.db.sql", "..%2F..%2Fx.y"].map((path) => ["boss", `POST method/${path}`]),
    );
    expect(existsSync(join(root, "ran"))).to.equal(false);
    expect(() => whitelist({ methods: ["PATCH"] })).to.throw(ConfigurationError, "PATCH");
  });

  it("commits only a POST that succeeds", async () => {
    await expectStatus(200, ["boss", "GET method/open.add"]);
    const { message, _server_messages } = await send("boss", "POST method/open.add", { then: "throw" });
    expect([message, JSON.parse(JSON.parse(_server_messages)[0]).message]).to.deep.equal([
      "<b>No</b>",
      "&lt;b&gt;No&lt;/b&gt;",
    ]);
    expect(await names("Expense")).to.deep.equal(["EXP-001"]);
    await expectStatus(200, ["boss", "POST method/open.add"]);
    expect(await names("Expense")).to.deep.equal(["EXP-001", "EXP-002"]);
  });

  it("refuses SQL and what exceeds its limits, and keeps its own failures to the log", async () => {
    const lists = [
      { fields: ["(select 1)"] },
      { order_by: "name; drop table x" },
      { group_by: "sleep(1)" },
      { limit: 10_001 },
      { limit: -1 },
      { filters: [[["title", "=", 1]]] },
    ];
    await expectStatus(417, ...lists.map((args) => ["boss", `GET ${R}`, args]));
    await expectStatus(
      400,
      ...["{", "[]", `{"a":${"[".repeat(5000)}${"]".repeat(5000)}}`].map((body) => ["boss", `POST ${R}`, body]),
    );
    await expectStatus(413, ["boss", `POST ${R}`, { title: "x".repeat(6e6) }]);
    let answer;
    expect(await captureErrors(async () => (answer = await send("boss", "GET method/open.broken")))).to.include(
      "nowhere",
    );
    expect(answer.status).to.equal(500);
    expect(JSON.stringify(answer)).to.not.match(/nowhere|secret_column|\.js/);
  });

  it("answers other origins only if they are listed", async () => {
    const allowed = async (server, Origin) =>
      (await server.request(`/api/${R}`, { method: "OPTIONS", headers: { Origin } })).headers.get(
        "Access-Control-Allow-Origin",
      );
    const [closed, open] = [
      await create_app(fixture.site),
      await create_app(fixture.site, { cors_origins: ["https://a.example"] }),
    ];
    expect([
      await allowed(closed, "https://a.example"),
      await allowed(open, "https://a.example"),
      await allowed(open, "https://b.example"),
    ]).to.deep.equal([null, "https://a.example", null]);
  });
});
