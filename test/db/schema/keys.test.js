import { expect } from "chai";
import { DuplicateEntryError, frappe, open_site } from "frappino";
import { trace } from "frappino/testing";
import { tempApp } from "../../support/processes.js";
import { doctype, insert, onEachDatabase } from "../../support/site.js";
import { column, useVersions } from "./versions.js";

const shop = (field) => [doctype("Shop", { title: ["Data", field] }, { autoname: "S-.#", allow_rename: 1 })];
const KEYED = shop({ unique_ignore_case: 1 });

onEachDatabase("the keys of unique_ignore_case", (database) => {
  const app = useVersions(database);
  const load = (titles) =>
    frappe.db.sql(
      `INSERT INTO tabShop (name, title) VALUES ${titles.map((title, n) => `('${1000 + n}', '${title}')`)}`,
    );

  it("pass to a stored duplicate, however their holder lets go", async () => {
    await app.migrate(KEYED);
    await load(["Spär", "SPÄR", " spär", "spÄr", "sPär", "Lidl", "LIDL"]);
    expect((await app.site.migrate()).duplicates).to.have.length(5);
    const ways = [
      () => frappe.delete_doc("Shop", "1000"),
      () => frappe.db.set_value("Shop", "1001", "title", "Other"),
      () => frappe.get_doc("Shop", "1002").then((doc) => doc.update({ title: null }).save()),
      () => frappe.db.delete("Shop", { name: "1003" }),
    ];
    for (const letGo of ways) {
      await letGo();
      await expect(insert("Shop", { title: "spär" }), String(letGo)).to.be.rejectedWith(DuplicateEntryError);
    }
    expect((await app.site.migrate()).duplicates.map(({ name }) => name)).to.deep.equal(["1006"]);
    await frappe.delete_doc("Shop", "1004");
    await insert("Shop", { title: "spär" });
  });

  it("let no duplicate in while migrate makes them", async () => {
    await app.migrate(shop({}));
    await load(Array.from({ length: 1500 }, (_, n) => `shop ${n}`));
    const [site, other] = [await app.open(KEYED), await open_site({ root: tempApp(), db: app.url, doctypes: KEYED })];
    let isDone = false;
    const migration = site.migrate().finally(() => (isDone = true));
    try {
      const attempt = () => other.run(() => insert("Shop", { title: "SHOP 1499" }));
      while (!isDone) await expect(attempt()).to.be.rejected.then(() => new Promise((next) => setTimeout(next, 2)));
      await expect(attempt()).to.be.rejectedWith(DuplicateEntryError);
    } finally {
      await migration.finally(() => other.close());
    }
  });

  it("are emptied when the field loses them, and made anew when it gets them back", async () => {
    await app.migrate(KEYED);
    await insert("Shop", { title: "Spar" });
    await app.migrate(shop({}));
    expect(await column("Shop", "_key_title")).to.deep.equal([null]);
    await frappe.db.set_value("Shop", "S-1", "title", "Lidl");
    await app.migrate(KEYED);
    await insert("Shop", { title: "SPAR" });
    await expect(insert("Shop", { title: "LIDL" })).to.be.rejectedWith(DuplicateEntryError);
  });

  if (database.name === "SQLite") {
    it("are filled without a statement that reads all remaining rows", async () => {
      await app.migrate(KEYED);
      await load(Array.from({ length: 1200 }, (_, n) => `shop ${n}`));
      const { events } = await trace(() => app.site.migrate());
      const reads = events.filter(({ sql }) => /^SELECT.*tabShop.*ORDER BY/.test(sql));
      expect(reads).to.have.length(4);
      for (const { sql, values } of reads) {
        const [{ detail }] = await frappe.db.sql(`EXPLAIN QUERY PLAN ${sql}`, values);
        expect(detail, sql.slice(0, 200)).to.include("sqlite_autoindex");
      }
    });
  }
});
