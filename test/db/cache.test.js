import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { frappe, open_site } from "frappino";
import { trace } from "frappino/testing";
import { ROOT } from "../support/needs.js";
import { insert, onEachDatabase, useSite } from "../support/site.js";

const abbr = () => frappe.get_cached_value("Company", "Acme", "abbr");

onEachDatabase("the cache", (database) => {
  const fixture = useSite(database);
  beforeEach(() => insert("Company", { company_name: "Acme", abbr: "OLD" }).then(abbr));

  it("answers again without SQL, with a copy of its own", async () => {
    (await frappe.get_cached_doc("Company", "Acme")).abbr = "MINE";
    const { events, result } = await trace(() => frappe.get_cached_doc("Company", "ACME"));
    expect([events, result.abbr]).to.deep.equal([[], "OLD"]);
  });

  it("shows a transaction its own writes, and keeps none that are rolled back", async () => {
    const work = frappe.db.transaction(async () => {
      await frappe.db.set_value("Company", "Acme", "abbr", "NEW");
      frappe.throw(await abbr());
    });
    await expect(work).to.be.rejectedWith("NEW");
    expect(await abbr()).to.equal("OLD");
  });

  it("drops an entry on any kind of commit", async () => {
    await (await frappe.get_doc("Company", "Acme")).set("abbr", "A").save();
    expect(await abbr()).to.equal("A");
    await frappe.db.sql("UPDATE tabCompany SET abbr = 'B'");
    expect(await abbr()).to.equal("B");
    await frappe.qb("Company").update().set({ abbr: "C" }).execute();
    expect(await abbr()).to.equal("C");
    await frappe.delete_doc("Company", "Acme");
    expect(await abbr()).to.equal(null);
    await expect(frappe.get_cached_doc("Company", "Acme")).to.be.rejectedWith(frappe.DoesNotExistError);
  });

  it("comes to see what another site has written", async () => {
    const other = await open_site({ root: ROOT, db: fixture.url });
    await other.run(() => frappe.db.set_value("Company", "Acme", "abbr", "NEW"));
    await other.close();
    for (let tries = 0; tries < 100 && (await abbr()) === "OLD"; tries++) await sleep(100);
    expect(await abbr()).to.equal("NEW");
  });
});
