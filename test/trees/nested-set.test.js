import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import fc from "fast-check";
import {
  Document,
  frappe,
  NestedSet,
  NestedSetChildExistsError,
  NestedSetMultipleRootsError,
  NestedSetRecursionError,
  update_nsm,
  ValidationError,
} from "frappino";
import { trace } from "frappino/testing";
import { signal } from "../support/helpers.js";
import { doctype, insert, onEachDatabase, useSite } from "../support/site.js";
import { drawn, node, plant, REGION } from "./regions.js";

const PLANTED = "World(North(Oslo) South(Rome(Ostia)))";
const STEP = doctype("Step", {}, { autoname: "autoincrement", is_tree: 1 });
const load = (name) => frappe.get_doc("Region", name);
const move = async (name, parent) => (await load(name)).set("parent_region", parent).save();

onEachDatabase("NestedSet", (database) => {
  const fixture = useSite(database, { doctypes: [REGION, STEP] });
  const control = (Region) => fixture.reopen({ hooks: { override_doctype_class: { Region } } });
  beforeEach(plant);

  it("never trusts the numbers of an object that was loaded before another insert", async () => {
    const [south, rome, ostia] = [await load("South"), await load("Rome"), await load("Ostia")];
    await node("Alta", "North");
    await south.set("note", "warm").save();
    await ostia.set("note", "port").db_update();
    await rome.set("parent_region", "North").save();
    expect(await drawn()).to.equal("World(North(Oslo Alta Rome(Ostia)) South)");
    expect([rome.lft, rome.rgt, rome.old_parent]).to.deep.equal([7, 10, "North"]);
  });

  it("gives a copy numbers of its own", async () => {
    const copy = frappe.copy_doc(await load("Rome")).set("name", "Milan");
    await copy.insert();
    expect(await drawn()).to.equal("World(North(Oslo) South(Rome(Ostia) Milan))");
  });

  it("takes no numbers and no old_parent from the caller", async () => {
    await (await load("Rome")).update({ lft: 1, rgt: 99, old_parent: "North", parent_region: "North" }).save();
    expect(await drawn()).to.equal("World(North(Oslo Rome(Ostia)) South)");
  });

  it("refuses to merge a group into its own descendant, and merges one into its ancestor", async () => {
    const merge = (from, to) => frappe.rename_doc("Region", from, to, { merge: true });
    await expect(merge("South", "Ostia")).to.be.rejectedWith(NestedSetRecursionError, 'its own descendant "Ostia"');
    expect(await drawn()).to.equal(PLANTED);
    await merge("Rome", "World");
    expect(await drawn()).to.equal("World(North(Oslo) Ostia South)");
  });

  it("sees a second root whose parent is null", async () => {
    await control(
      class extends NestedSet {
        async on_update() {
          await super.on_update();
          await this.validate_one_root();
        }
      },
    );
    await expect(node("Mars", null)).to.be.rejectedWith(NestedSetMultipleRootsError);
    expect(await drawn()).to.equal(PLANTED);
  });

  it("keeps a root where the controller says so, and a node with children always", async () => {
    await control(
      class extends NestedSet {
        allow_root_deletion = false;
      },
    );
    await node("Mars", null);
    await expect(frappe.delete_doc("Region", "Mars")).to.be.rejectedWith(ValidationError, "it is a root");
    await expect(frappe.delete_doc("Region", "Rome", { force: true })).to.be.rejectedWith(NestedSetChildExistsError);
  });

  it("puts a restored node back under its parent", async () => {
    await frappe.delete_doc("Region", "Oslo");
    await node("Alta", "North");
    await frappe.restore_doc("Region", "Oslo");
    expect(await drawn()).to.equal("World(North(Alta Oslo) South(Rome(Ostia)))");
  });

  it("numbers a node whose on_update forgets super, and those that its hooks add", async () => {
    await control(
      class extends NestedSet {
        async validate() {
          if (this.note === "sibling") await node("Alta", "North");
        }
        async on_update() {
          if (this.note === "child") await node("Dock", this.name);
        }
      },
    );
    const bari = await node("Bari", "South", { note: "child" });
    expect([bari.lft, bari.rgt]).to.deep.equal([7, 10]);
    await bari.set("note", "sibling").save();
    expect(await drawn()).to.equal("World(North(Oslo Alta) South(Bari(Dock) Rome(Ostia)))");
  });

  it("leaves the object as it was when its save fails", async () => {
    const south = await load("South");
    await node("Alta", "North");
    await expect(south.set("parent_region", "Ostia").save()).to.be.rejectedWith(NestedSetRecursionError);
    expect([south.lft, south.rgt]).to.deep.equal([6, 11]);
  });

  it("warns of a controller that would leave the nodes without numbers", async () => {
    expect((await control(class extends Document {})).warnings.join()).to.contain("does not extend NestedSet");
    const site = await control(
      class extends Document {
        on_update() {
          return update_nsm(this);
        }
      },
    );
    await node("Alta", "North");
    expect([site.warnings, await drawn()]).to.deep.equal([[], "World(North(Oslo Alta) South(Rome(Ostia)))"]);
  });

  it("moves a subtree of any size with the same statements", async () => {
    const statements = async (parent) => JSON.stringify(await trace(() => move("Rome", parent))).split('"sql"').length;
    const small = await statements("North");
    for (let n = 0; n < 10; n++) await node(`Quay ${n}`, "Ostia");
    expect(small).to.be.above(5);
    expect(await statements("South")).to.equal(small);
  });

  it("keeps the numbers right under concurrent inserts and moves, and leaves no lock behind", async () => {
    const inserts = ["Oslo", "Rome", "World", null, "North", "Ostia"].map((parent, n) => node(`N${n}`, parent));
    const moves = await Promise.allSettled([move("North", "Rome"), move("South", "Oslo"), ...inserts]);
    expect(moves.flatMap(({ reason }) => reason?.name ?? [])).to.deep.equal(["NestedSetRecursionError"]);
    expect((await drawn()).match(/N\d/g)).to.have.length(6);
    expect(await frappe.db.sql("SELECT name FROM tabSeries")).to.deep.equal([]);
  });

  const REMOVALS = {
    delete: () => frappe.delete_doc("Region", "Ostia"),
    rename: () => frappe.rename_doc("Region", "Ostia", "Port"),
    merge: () => frappe.rename_doc("Region", "Ostia", "Oslo", { merge: true }),
  };
  for (const [kind, remove] of Object.entries(REMOVALS)) {
    it(`lets a ${kind} wait for an insert, without a deadlock`, async () => {
      const [locked, runs] = [signal(), []];
      const validate = async () => (runs.push("insert"), locked.send(), await sleep(100));
      const before = () => void runs.push(kind);
      await fixture.reopen({ hooks: { doc_events: { Region: { validate } } } });
      const removing = locked.received.then(() => frappe.db.transaction(() => (before(), remove())));
      await Promise.all([node("Alta", "North"), removing]);
      expect(runs).to.deep.equal(["insert", kind]);
      expect(await drawn())
        .to.include("Alta")
        .and.not.include("Ostia");
    });
  }

  it("agrees with the parents after any moves and deletes", async () => {
    const name = fc.constantFrom("World", "North", "South", "Oslo", "Rome", "Ostia");
    const steps = fc.sample(fc.tuple(name, fc.option(name), fc.nat(5)), { numRuns: 40, seed: 13 });
    for (const [which, parent, kind] of steps) {
      const isThere = await frappe.db.exists("Region", which);
      const step = !isThere ? node(which, parent) : kind ? move(which, parent) : frappe.delete_doc("Region", which);
      await step.catch((error) => expect(error).to.be.instanceOf(ValidationError));
      await drawn();
    }
  });

  it("serves a tree whose names are numbers", async () => {
    const root = await insert("Step", { is_group: 1 });
    const [first, second] = [await insert("Step", { is_group: 1, parent_step: root.name }), await insert("Step")];
    await second.set("parent_step", first.name).save();
    await frappe.db.sql("UPDATE tabStep SET lft = 0, rgt = 0");
    await frappe.utils.nestedset.rebuild_tree("Step");
    expect(await (await second.reload()).get_ancestors()).to.deep.equal([first.name, root.name]);
  });
});
