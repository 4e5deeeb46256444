// Dumps that a release made. Never edit one: for a new format, add another folder.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect } from "chai";
import { DuplicateEntryError, frappe } from "frappino";
import { create_app } from "frappino/http";
import { useVersions } from "../../db/schema/versions.js";
import { mariadb, mysqlQuery } from "../../support/databases.js";
import { ROOT } from "../../support/needs.js";
import { tempApp } from "../../support/processes.js";
import { insert, onEachDatabase } from "../../support/site.js";

const read = (file) => readFileSync(new URL(file, import.meta.url), "utf8");

onEachDatabase("a database of storage format 2", (database) => {
  const app = useVersions(database);
  const root = tempApp({
    "hooks.ts": `import example from ${JSON.stringify(join(ROOT, "hooks.ts"))};
      const fail = () => { throw new Error("It ran again."); };
      export default [example, { patches: [{ name: "first", execute: fail }], after_install: fail }];`,
  });
  const doctypes = [join(ROOT, "doctypes"), ...JSON.parse(read("doctypes.json"))];
  const list = (doctype, fields) => frappe.get_all(doctype, { fields, order_by: "name", as_list: true });

  beforeEach(async () => {
    process.env.FRAPPINO_ENCRYPTION_KEY = "the key of the stored samples, and of nothing else";
    if (database === mariadb) await mysqlQuery({ uri: app.url, multipleStatements: true }, read("mariadb.sql"));
    else new Sqlite(app.url.slice("sqlite:".length)).exec(read("sqlite.sql")).close();
    await app.open({ root, doctypes, hooks: undefined, clock: () => "2031-03-02" });
  });
  afterEach(() => delete process.env.FRAPPINO_ENCRYPTION_KEY);

  for (const isMigrated of [false, true]) {
    it(`opens whole and goes on, ${isMigrated ? "after" : "without"} migrate`, async () => {
      if (isMigrated) expect((await app.site.migrate()).duplicates.map(({ name }) => name)).to.deep.equal(["CUST-7"]);
      const memo = await frappe.get_doc("Memo", "MEMO-1");
      expect([memo.body, await memo.get_password("pin")]).to.deep.equal(["Café 🍎", "1234"]);
      expect(await list("Comment", ["reference_name", "content"])).to.deep.include(["MEMO-1", "Checked."]);
      expect(await list("Error Log", ["method", "error"])).to.deep.equal([["Sync failed", "No answer."]]);
      expect((await frappe.restore_doc("Memo", "MEMO-2")).body).to.equal("long ".repeat(400));

      await insert("Area", { title: "Hills", parent_area: "North" });
      expect(await list("Area", ["name", "lft", "rgt"])).to.deep.equal([
        ["All", 1, 10],
        ["Harbour", 3, 4],
        ["Hills", 5, 6],
        ["North", 2, 7],
        ["South", 8, 9],
      ]);
      const [server, headers] = [await create_app(app.site), { Authorization: "token 0123456789abcdef:sample" }];
      const seen = async (doctype) => {
        const { data } = await (await server.request(`/api/resource/${doctype}`, { headers })).json();
        return data.map(({ name }) => name).sort();
      };
      expect([await seen("Area"), await seen("Memo")]).to.deep.equal([["Harbour", "Hills", "North"], ["MEMO-1"]]);

      expect((await insert("Customer", { customer_name: "Spatz", company: "ABC Ltd" })).name).to.equal("SPAABC008");
      await frappe.delete_doc("Customer", "SPAABC001");
      await expect(insert("Customer", { customer_name: "spar" })).to.be.rejectedWith(DuplicateEntryError, "CUST-7");
    });
  }
});
