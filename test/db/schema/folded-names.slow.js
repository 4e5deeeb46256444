import { expect } from "chai";
import { frappe, open_site } from "frappino";
import { mysqlQuery } from "../../support/databases.js";
import { describeWithOwnMariaDB, startMariaDB } from "../../support/own-server.js";
import { tempApp } from "../../support/processes.js";
import { doctype, insert } from "../../support/site.js";

describeWithOwnMariaDB("MariaDB with lower_case_table_names", () => {
  let server;
  before(async () => (server = await startMariaDB(["--lower-case-table-names=1"])));
  after(() => server?.remove());

  it("is migrated once, and follows later changes", async () => {
    await mysqlQuery(server.url, "CREATE DATABASE shop");
    const migrate = async (doctypes, work) => {
      const patches = doctypes.map(({ name }) => ({ name, execute() {} }));
      const site = await open_site({ root: tempApp(), db: `${server.url}/shop`, doctypes, hooks: { patches } });
      try {
        expect((await site.migrate()).warnings).to.deep.equal([]);
        expect((await site.migrate()).changes).to.deep.equal([]);
        return await work();
      } finally {
        await site.close();
      }
    };
    await migrate([doctype("Spare Part", { code: ["Data", { unique: 1 }] })], () =>
      insert("Spare Part", { code: "A" }),
    );
    const piece = doctype("Piece", { key: ["Text", { renamed_from: "code" }] }, { renamed_from: "Spare Part" });
    const read = async () => [await frappe.get_all("Piece", { pluck: "key" }), await frappe.db.count("DocShare")];
    expect(await migrate([piece], read)).to.deep.equal([["A"], 0]);
  });
});
