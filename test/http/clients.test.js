import { getRequestListener } from "@hono/node-server";
import { expect } from "chai";
import express from "express";
import { frappe, whitelist } from "frappino";
import { create_app } from "frappino/http";
import { Hono } from "hono";
import { sqlite } from "../support/databases.js";
import { addStaff, EXPENSE_DOCTYPES } from "../support/expenses.js";
import { tempApp } from "../support/processes.js";
import { client, listen, tokenFor } from "../support/server.js";
import { doctype, insert, names, useSite } from "../support/site.js";

const permissions = [{ role: "Boss", read: 1, write: 1, create: 1 }];
const doctypes = [
  ...EXPENSE_DOCTYPES,
  doctype("Reading", { data: "Long Text", done: "Check" }, { autoname: "R.#", allow_rename: 1, permissions }),
];
const hooks = { whitelisted_methods: { "api.echo": whitelist((args) => args) } };
const toListener = (app) => getRequestListener(app.fetch, { overrideGlobalObjects: false });

describe("the REST API's other callers", () => {
  const fixture = useSite(sqlite, { root: tempApp(), doctypes, hooks });
  let app, token, server;

  beforeEach(async () => {
    await addStaff();
    [app, token] = [await create_app(fixture.site), await tokenFor("boss@example.com")];
  });
  afterEach(async () => (server = void (await server?.close())));

  describe("Frappe's Python client", () => {
    beforeEach(async () => (server = await listen(toListener(app))));

    /** Sends and reads as that client does: forms, JSON texts for objects, and `exc` as the only sign of an error. */
    async function python(method, path, { query = {}, form } = {}) {
      const encode = (args) =>
        new URLSearchParams(Object.entries(args).map(([k, v]) => [k, typeof v === "object" ? JSON.stringify(v) : v]));
      const headers = { Authorization: `Basic ${btoa(token)}`, "Content-Type": "application/x-www-form-urlencoded" };
      const url = `${server.url}${path}?${encode(query)}`;
      const body = await (await fetch(url, { method, headers, body: form && encode(form) })).json();
      if (body.exc) throw new Error(JSON.parse(body.exc)[0]);
      return body.message ?? body.data;
    }
    const post = (name, args) => python("POST", "/", { form: { cmd: `frappe.client.${name}`, ...args } });
    const create = (data) => python("POST", `/api/resource/${data.doctype}`, { form: { data } });

    it("inserts, updates, reads and lists", async () => {
      const made = await create({ doctype: "Expense", title: "Tea & cake", lines: [{ item: "tea" }] });
      expect([made.title, made.lines[0].item]).to.deep.equal(["Tea & cake", "tea"]);
      await python("PUT", "/api/resource/Expense/EXP-001", { form: { data: { ...made, amount: 7 } } });
      expect(await python("GET", "/api/resource/Expense/EXP-001")).to.include({ amount: 7 });
      for (const limit_page_length of [0, 999_999]) {
        const query = { fields: ["amount"], filters: { amount: 7 }, limit_start: 0, limit_page_length };
        expect(await python("GET", "/api/resource/Expense/", { query })).to.deep.equal([{ amount: 7 }]);
      }
      const query = { cmd: "frappe.client.get_value", doctype: "Expense", fieldname: "amount", filters: '"EXP-001"' };
      expect(await python("GET", "/", { query })).to.deep.equal({ amount: 7 });
    });

    it("calls functions at the root", async () => {
      const docs = [{ doctype: "Expense" }, { doctype: "Reading" }];
      expect(await post("insert_many", { docs })).to.deep.equal(["EXP-001", "R1"]);
      const [expense, reading] = [
        { doctype: "Expense", name: "EXP-001" },
        { doctype: "Reading", name: "R1" },
      ];
      expect(await post("set_value", { ...reading, fieldname: "done", value: "True" })).to.include({ done: 1 });
      const doc = await post("set_value", { ...expense, fieldname: "lines", value: [{ item: "pen" }] });
      expect((await post("submit", { doc })).lines[0]).to.include({ item: "pen", docstatus: 1 });
      expect(await post("cancel", expense)).to.include({ docstatus: 2 });
      await post("delete", expense);
      await post("rename_doc", { doctype: "Reading", old_name: "R1", new_name: "First" });
      expect([await names("Expense"), await names("Reading")]).to.deep.equal([[], ["First"]]);
      expect(await python("GET", "/", { query: { cmd: "logout" } })).to.equal(undefined);
    });

    it("updates in bulk, and gets back the documents that were refused", async () => {
      for (const title of ["a", "b"]) await insert("Expense", { title });
      const docs = [
        { doctype: "Expense", docname: "EXP-001", title: "lost", status: "Rejected" },
        { doctype: "Expense", docname: "EXP-002", title: "kept" },
      ];
      const { failed_docs } = await post("bulk_update", { docs });
      expect(failed_docs.map(({ doc, exc }) => [doc, exc.split(":")[0]])).to.deep.equal([[docs[0], "MandatoryError"]]);
      expect(await frappe.get_all("Expense", { pluck: "title", order_by: "name" })).to.deep.equal(["a", "kept"]);
    });

    it("has the query read beside a form, and raises refusals", async () => {
      const echoed = await python("POST", "/api/method/api.echo", { query: { a: 1, b: 1 }, form: { b: 2 } });
      expect(echoed).to.deep.equal({ a: "1", b: "2" });
      await expect(post("delete", { doctype: "Expense", name: "x" })).to.be.rejectedWith(/^DoesNotExistError: Expense/);
      await expect(python("POST", "/", { form: { cmd: "login" } })).to.be.rejectedWith("Send an API token");
      await expect(python("POST", "/api/resource/Expense", { form: { data: "tea" } })).to.be.rejectedWith("an object");
      await expect(post("insert_many", { docs: "x".repeat(6e6) })).to.be.rejectedWith("up to 5 MB");
    });

    it("can still fill a field named data", async () => {
      expect(await create({ doctype: "Reading", data: "inner" })).to.include({ data: "inner" });
      for (const data of ['{"volts":5}', "{broken", "plain"])
        expect(await python("POST", "/api/resource/Reading", { form: { data } })).to.include({ data });
    });
  });

  describe("a server that mounts it", () => {
    const mount = async (...middleware) =>
      (server = await listen(express().use(middleware).use("/erp", toListener(app)))).url;
    async function post(url, type, body) {
      const headers = { Authorization: `token ${token}`, "Content-Type": `application/${type}` };
      return (await fetch(url, { method: "POST", headers, body })).json();
    }

    for (const parser of ["json", "urlencoded", "text", "raw"]) {
      it(`can be Express, behind its ${parser} parser`, async () => {
        const url = `${await mount(express[parser](/text|raw/.test(parser) ? { type: "*/*" } : {}))}/erp`;
        const form = "x-www-form-urlencoded";
        expect((await post(`${url}/api/resource/Expense`, "json", '{"title":"Tea"}')).data.title).to.equal("Tea");
        expect((await post(`${url}/api/resource/Expense`, form, "title=Pen")).data.title).to.equal("Pen");
        expect((await post(`${url}/api/method/api.echo?a=1`, "json", "")).message).to.deep.equal({ a: "1" });
        expect((await post(url, form, "cmd=api.echo&a=1")).message).to.deep.equal({ a: "1" });
      });
    }

    it("is told if a middleware has used the body up", async () => {
      const url = await mount(express.urlencoded(), (request, _, next) =>
        request.body ? next() : request.on("end", next).resume(),
      );
      const send = async (type) => (await post(`${url}/erp/api/resource/Expense`, type, '{"title":"Tea"}')).message;
      expect(await send("json")).to.include("Mount the API before that middleware");
      expect(await send("x-www-form-urlencoded")).to.include("Send Content-Type: application/json");
      expect(await names("Expense")).to.deep.equal([]);
    });

    it("can be Hono, reading the body first", async () => {
      const outer = new Hono().use((c, next) => c.req.text().then(next)).route("/", app);
      expect((await client(outer, token)("POST resource/Expense", { title: "Tea" })).data.title).to.equal("Tea");
    });

    it("keeps its own routes at the root", async () => {
      const outer = new Hono().route("/", app).all("/", async (c) => c.text(`home ${await c.req.text()}`));
      const { url } = (server = await listen(toListener(outer)));
      expect(await (await fetch(url)).text()).to.equal("home ");
      expect(await (await fetch(url, { method: "POST", body: new URLSearchParams("a=1") })).text()).to.equal(
        "home a=1",
      );
    });
  });
});
