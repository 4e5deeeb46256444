import { expect } from "chai";
import { frappe, get_ancestors_of, NestedSetRecursionError, rebuild_tree, ValidationError } from "frappino";
import { onEachDatabase, useSite } from "../support/site.js";
import { drawn, node, plant, REGION } from "./regions.js";

const forgetNumbers = () => frappe.db.sql("UPDATE tabRegion SET lft = 0, rgt = 0");
const stored = (fields) => frappe.get_all("Region", { fields, order_by: "name", as_list: true });

onEachDatabase("numbering a whole tree", (database) => {
  const fixture = useSite(database, { doctypes: [REGION] });
  beforeEach(plant);

  it("is done by migrate for a tree without numbers, and changes nothing else", async () => {
    const before = await stored(["parent_region", "modified"]);
    await forgetNumbers();
    expect((await fixture.site.migrate()).warnings).to.deep.equal([]);
    expect(await drawn()).to.equal("World(North(Oslo) South(Rome(Ostia)))");
    expect(await stored(["parent_region", "modified"])).to.deep.equal(before);
  });

  it("is not done by migrate for a tree that has them", async () => {
    await node("Alta", "North");
    await fixture.site.migrate();
    expect(await drawn()).to.equal("World(North(Oslo Alta) South(Rome(Ostia)))");
  });

  it("lists a loop without changing it, and numbers it once a save has opened it", async () => {
    await forgetNumbers();
    await frappe.db.set_value("Region", "South", "parent_region", "Rome");
    const before = await stored("parent_region");
    const loop = "Region has a loop: Rome is under South is under Rome. Change the parent_region of one of them.";
    expect((await fixture.site.migrate()).warnings).to.deep.equal([loop]);
    expect((await fixture.site.migrate()).warnings).to.deep.equal([loop]);
    expect(await stored("parent_region")).to.deep.equal(before);
    expect(await get_ancestors_of("Region", "Oslo")).to.deep.equal(["North", "World"]);
    await expect(rebuild_tree("Region")).to.be.rejectedWith(NestedSetRecursionError, loop);

    await (await frappe.get_doc("Region", "South")).set("parent_region", "Oslo").save();
    expect(await drawn()).to.equal("World(North(Oslo(South(Rome(Ostia)))))");
  });

  it("is done by the first write that meets a node without numbers, which cannot add a loop", async () => {
    await forgetNumbers();
    const south = (await frappe.get_doc("Region", "South")).set("parent_region", "Ostia");
    await expect(south.save()).to.be.rejectedWith(NestedSetRecursionError);
    await node("Alta", "North");
    expect(await drawn()).to.equal("World(North(Alta Oslo) South(Rome(Ostia)))");
  });

  it("copes with a chain of 3,000 nodes", async () => {
    const rows = Array.from({ length: 3000 }, (_, n) => `('D${n}', '${n === 0 ? "Oslo" : `D${n - 1}`}')`);
    await frappe.db.sql(`INSERT INTO tabRegion (name, parent_region) VALUES ${rows}`);
    await rebuild_tree("Region");
    expect(await get_ancestors_of("Region", "D2999")).to.have.length(3002);
  });

  it("is refused for a DocType that is no tree", async () => {
    await expect(rebuild_tree("User")).to.be.rejectedWith(ValidationError, "User is no tree");
  });
});
