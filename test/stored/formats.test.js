// Each folder holds dumps that a release made. Never edit one: for a new format, add another.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect } from "chai";
import { DuplicateEntryError, frappe, open_site } from "frappino";
import { get_new_id, run_migration } from "frappino/custom-naming";
import { create_app } from "frappino/http";
import { mariadb, mysqlQuery } from "../support/databases.js";
import { ROOT } from "../support/needs.js";
import { tempApp } from "../support/processes.js";
import { insert, names, onEachDatabase } from "../support/site.js";

const read = (file) => readFileSync(new URL(`format-1/${file}`, import.meta.url), "utf8");

onEachDatabase("a database of storage format 1", (database) => {
  const root = tempApp({ "hooks.ts": `export { default } from ${JSON.stringify(join(ROOT, "hooks.ts"))};` });
  const doctypes = [join(ROOT, "doctypes"), ...JSON.parse(read("doctypes.json"))];
  let stored, site;
  const open = () => open_site({ root, doctypes, db: stored.url, clock: () => "2031-03-02" });

  beforeEach(async () => {
    process.env.FRAPPINO_ENCRYPTION_KEY = "the key of the stored samples, and of nothing else";
    stored = await database.create();
    if (database === mariadb) await mysqlQuery({ uri: stored.url, multipleStatements: true }, read("mariadb.sql"));
    else new Sqlite(stored.url.slice("sqlite:".length)).exec(read("sqlite.sql")).close();
    site = await open();
    await site.migrate();
  });
  afterEach(async () => {
    delete process.env.FRAPPINO_ENCRYPTION_KEY;
    await site.close();
    await stored.drop();
  });

  it("opens with all its documents, secrets and history", async () => {
    expect([await names("Customer"), await names("Supplier")]).to.deep.equal([
      ["SPAABC001", "SPAABC002"],
      ["GLOCO001"],
    ]);
    const order = await frappe.get_doc("Sales Order", "SO-2031-00001");
    expect(order).to.include({ customer: "SPAABC002", docstatus: 1, total: 64.25, transaction_date: "2031-03-01" });
    expect(order.items.map(({ qty, rate }) => [qty, rate])).to.deep.equal([
      [3, 19.75],
      [0.5, 10],
    ]);
    expect(await frappe.get_doc("Visit", 1)).to.include({
      at: "2031-02-28 23:59:59.000001",
      stay: "01:30:00.000000",
      paid: 1,
      extra: '{"a":[1]}',
    });
    expect(JSON.parse(await frappe.db.get_value("Version", { ref_doctype: "Visit" }, "data")).changed).to.deep.equal([
      ["paid", 0, 1],
    ]);
    expect(await (await frappe.get_single("Shop Settings")).get_password("pin")).to.equal("1234");
    expect(await frappe.defaults.get_user_default("company", "ann@example.com")).to.equal("ABC Ltd");
    const headers = { Authorization: "token 0123456789abcdef:sample" };
    const response = await (await create_app(site)).request("/api/resource/Customer/SPAABC001", { headers });
    expect((await response.json()).data.customer_name).to.equal("Spar Café 🍎");
  });

  it("goes on from its counters, keys, deleted documents and journal", async () => {
    await expect(insert("Customer", { customer_name: "SPAR CAFÉ 🍎" })).to.be.rejectedWith(DuplicateEntryError);
    expect((await insert("Customer", { customer_name: "Spade", company: "ABC Ltd" })).name).to.equal("SPAABC004");
    expect((await insert("Sales Order", { customer: "SPAABC001", items: [{ item_code: "PEN" }] })).name).to.equal(
      "SO-2031-00002",
    );
    expect((await insert("Visit")).name).to.equal(2);
    expect((await frappe.restore_doc("Customer", "SPAABC003")).customer_name).to.equal("Spar Gone");
    expect(await get_new_id("Customer", "CUST-7")).to.equal("SPAABC002");
    expect(await run_migration({ doctype: "Customer", undo: true, yes: true })).to.include({ renamed: 1, links: 2 });
  });
});
