import { expect } from "chai";
import { frappe } from "frappino";
import { doctype, insert, onEachDatabase, useSite } from "../support/site.js";

const doctypes = [
  doctype("Work Line", { qty: "Float" }, { istable: 1 }),
  doctype("Work Slip", { town: "Data", size: "Int", lines: ["Table", { options: "Work Line" }] }, { autoname: "W-.#" }),
];
const slips = (alias) => frappe.qb.from_("Work Slip", alias);
const pluck = (query) => query.select("name").orderBy("name").run({ pluck: true });

onEachDatabase("frappe.qb.from_", (database) => {
  useSite(database, { doctypes, time_zone: "Asia/Tokyo" });
  beforeEach(async () => {
    await insert("Work Slip", { town: "Oslo", size: 1, lines: [{ qty: 1.5 }, { qty: 2 }] });
    await insert("Work Slip", { town: "Rome", size: 1, lines: [{ qty: 4 }] });
    await insert("Work Slip", { town: "Oslo", size: 2 });
  });

  it("adds each condition to the last, in parentheses", async () => {
    expect(await pluck(slips().where("town = 'Rome' OR size = 2").where("size = 1"))).to.deep.equal(["W-2"]);
    expect(await pluck(slips().where({ town: "Oslo" }).where({ size: 2 }))).to.deep.equal(["W-3"]);
    expect(await pluck(slips().where("size = 1").clone().where("town = 'Oslo'"))).to.deep.equal(["W-1"]);
  });

  it("adds a condition to all alternatives before it", async () => {
    expect(await pluck(slips().where("size = 2").orWhere("town = 'Rome'").where("size = 1"))).to.deep.equal(["W-2"]);
  });

  it("refuses a condition that JavaScript has already decided, or that is given in parts", () => {
    for (const args of [[true], [undefined], ["size", "=", 1], ["size", 1]])
      expect(() => slips().where(...args)).to.throw(frappe.DataError, "is no condition");
  });

  it("keeps two parameters of one name apart", async () => {
    const query = slips()
      .where("town IN (:...value)", { value: ["Oslo"] })
      .where("size = :value", { value: 2 });
    expect(await pluck(query)).to.deep.equal(["W-3"]);
  });

  it("takes a Date in the site's zone", async () => {
    expect(await pluck(slips().where("creation < :soon", { soon: new Date(Date.now() + 60_000) }))).to.have.length(3);
  });

  it("adds columns and orders, and gives lists, objects or values", async () => {
    const query = slips()
      .select("town", "size")
      .select("size * 2", "twice")
      .orderBy("town")
      .orderBy("size", "DESC")
      .limit(1);
    expect(await query.run()).to.deep.equal([["Oslo", 2, 4]]);
    expect(await query.run({ as_dict: true })).to.deep.equal([{ town: "Oslo", size: 2, twice: 4 }]);
    expect(await query.run({ pluck: true })).to.deep.equal(["Oslo"]);
  });

  it("joins DocTypes by name", async () => {
    const totals = (join) => {
      const joined = slips("s")[join]("Work Line", "l", "l.parent = s.name");
      return joined.select("s.name", "sum(l.qty)").groupBy("s.name").orderBy("s.name");
    };
    expect(await totals("innerJoin").run()).to.deep.equal([
      ["W-1", 3.5],
      ["W-2", 4],
    ]);
    expect(await totals("leftJoin").skip(2).take(5).run()).to.deep.equal([["W-3", null]]);
    expect(() => slips().innerJoin("Work Lines", "l", "1 = 1")).to.throw('Did you mean "Work Line"');
  });

  it("takes a lock on either database", async () => {
    for (const query of [slips().for_update(), slips().setLock("pessimistic_read")]) {
      expect(await frappe.db.transaction(() => pluck(query.where("size = 2")))).to.deep.equal(["W-3"]);
    }
  });

  it("adds conditions to an update or a delete too", async () => {
    await slips().update().set({ size: 9 }).set({ town: "Bonn" }).where("town = 'Oslo'").where("size = 1").run();
    await slips().where("town = 'Rome'").delete().where("size = 9").run();
    expect(await slips().select("size").orderBy("name").run({ pluck: true })).to.deep.equal([9, 1, 2]);
  });

  it("leaves frappe.qb as TypeORM's own", async () => {
    expect(await frappe.qb("Work Slip").select("name").where("size = 1").where("size = 2").getRawMany()).to.deep.equal([
      { name: "W-3" },
    ]);
  });
});
