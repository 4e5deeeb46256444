import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { ConfigurationError, frappe, MigrationError, open_site } from "frappino";
import { column, described, useVersions } from "../db/schema/versions.js";
import { tempApp } from "../support/processes.js";
import { doctype, insert, names, onEachDatabase } from "../support/site.js";

const part = (fields) => [doctype("Part", fields, { autoname: "P-.#" })];

onEachDatabase("patches and install hooks", (database) => {
  const app = useVersions(database);

  it("run in order and once each, around the schema change; a new database only records its patches", async () => {
    const ran = [];
    const note = (name) => async () => void ran.push(name);
    const patch = (name, execute = note(name)) => ({ name, execute });
    const always = { after_install: note("install"), after_migrate: note("migrated") };
    await app.migrate({ doctypes: part({ size: "Data" }), hooks: { ...always, patches: [patch("old")] } });
    expect(ran.splice(0)).to.deep.equal(["install", "migrated", "migrated"]);
    await insert("Part", { size: "7 cm" });

    const root = tempApp({
      "patches/double.mjs": `import { frappe } from "frappino";
        export const execute = () => frappe.db.sql("UPDATE tabPart SET twice = twice + size * 2");`,
    });
    const patches = {
      pre_model_sync: [patch("strip", () => frappe.db.sql("UPDATE tabPart SET size = replace(size, ' cm', '')"))],
      post_model_sync: [patch("old"), "patches.double", patch("flags", () => ran.push({ ...frappe.flags }))],
    };
    const next = { root, doctypes: part({ size: "Int", twice: "Int" }), hooks: { ...always, patches } };
    expect(described(await app.migrate(next))).to.deep.equal([
      "Run the patch strip",
      "Part: change column size from varchar(140) to int(11)",
      "Part: add column twice int(11)",
      "Run the patch patches.double",
      "Run the patch flags",
    ]);
    expect(ran[0]).to.include({ in_migrate: true, in_patch: true });
    expect([ran.slice(1), await column("Part", "twice")]).to.deep.equal([["migrated", "migrated"], [14]]);

    await app.open({ ...next, hooks: { patches: ["patches.double #again"] } });
    expect(described(await app.site.migrate({ dry_run: true }))).to.deep.equal(["Run the patch patches.double #again"]);
    await app.site.migrate();
    expect(await column("Part", "twice")).to.deep.equal([28]);
  });

  it("roll back when they fail, and are taken up by the next migrate", async () => {
    let isBroken = true;
    const add = (label) => async () => {
      await insert("Part", { label });
      if (isBroken) throw new Error("Not yet.");
    };
    const version = (hooks) => ({ doctypes: part({ label: "Data" }), hooks });
    await expect(app.migrate(version({ after_install: add("install") }))).to.be.rejectedWith(
      MigrationError,
      "after_install failed: Not yet.",
    );
    const patches = [
      { name: "first", execute: () => insert("Part", { label: "first" }) },
      { name: "second", execute: add("second") },
    ];
    const next = version({ after_install: add("install"), patches });
    await expect(app.migrate(next)).to.be.rejectedWith(MigrationError, "The patch second failed: Not yet.");
    expect(await column("Part", "label")).to.deep.equal(["first"]);
    isBroken = false;
    await app.migrate(next);
    expect(await column("Part", "label")).to.deep.equal(["first", "second", "install"]);
  });

  it("run once when several processes migrate together", async () => {
    const root = tempApp({ "fixtures/part.json": [{ doctype: "Part", name: "FIXED" }] });
    const together = async (hooks) => {
      const sites = [];
      for (let n = 0; n < 3; n++) sites.push(await open_site({ root, db: app.url, doctypes: part({}), hooks }));
      const outcomes = await Promise.allSettled(sites.map((site) => site.migrate()));
      for (const site of sites) await site.close();
      expect(outcomes.flatMap(({ reason }) => reason ?? [])).to.deep.equal([]);
    };
    await together({ after_install: () => insert("Part") });
    await together({ patches: [{ name: "add", execute: () => insert("Part") }] });
    await app.open(part({}));
    expect(await names("Part")).to.deep.equal(["FIXED", "P-1", "P-2"]);
  });
});

describe("a list of patches", () => {
  const execute = () => {};
  const WRONG = [
    [["patches.duble"], 'leads to no file of the app. Did you mean "double"?'],
    [[execute], "neither the dotted path of a file nor { name, execute }"],
    [["patches.double", "patches.double"], "listed twice"],
    [{ pre_model_synch: [] }, 'Did you mean "pre_model_sync"?'],
  ];
  it("is refused at open if it could not be followed", async () => {
    const root = tempApp({ "patches/double.mjs": "" });
    for (const [patches, message] of WRONG)
      await expect(open_site({ root, db: "sqlite::memory:", hooks: { patches } })).to.be.rejectedWith(
        ConfigurationError,
        message,
      );
  });
});

onEachDatabase("fixtures", (database) => {
  const app = useVersions(database);
  const doctypes = [
    doctype("Unit", {
      ...{ title: ["Data", { reqd: 1 }], base: ["Link", { options: "Unit" }], note: "Data", pin: "Password" },
      ...{ code: "Data", steps: ["Table", { options: "Step" }] },
    }),
    doctype("Step", { size: "Int" }, { istable: 1 }),
    doctype("Shop", { unit: ["Link", { options: "Unit" }] }, { issingle: 1 }),
  ];
  const hooks = { doc_events: { Unit: { validate: (doc) => void (doc.code = doc.code?.toUpperCase()) } } };
  const unit = (name, values) => ({ doctype: "Unit", name, title: name, ...values });

  it("are inserted in the order that their links need, then kept up to date, and left alone if they are", async () => {
    const kg = unit("kg", { base: "g", code: "kg", pin: "1234", steps: [{ size: 1 }, { size: 2 }] });
    const root = tempApp({
      "fixtures/shop.json": { doctype: "Shop", unit: "kg" },
      "fixtures/unit.json": [kg, unit("g")],
    });
    const version = { root, doctypes, hooks };
    expect(described(await app.migrate(version)).slice(-2)).to.have.members([
      "Unit: store 2 of its fixtures",
      "Shop: store 1 of its fixtures",
    ]);
    await frappe.db.set_value("Unit", "kg", { title: "edited", note: "mine" });
    writeFileSync(join(root, "fixtures/unit.json"), JSON.stringify([{ ...kg, pin: "4321", steps: [{ size: 5 }] }]));
    expect(described(await app.migrate(version))).to.deep.equal(["Unit: store 1 of its fixtures"]);

    const doc = await frappe.get_doc("Unit", "kg");
    expect(doc).to.include({ title: "kg", note: "mine", code: "KG" });
    expect([doc.steps.map(({ size }) => size), await doc.get_password("pin")]).to.deep.equal([[5], "4321"]);
    expect([await names("Unit"), await frappe.db.get_single_value("Shop", "unit")]).to.deep.equal([["g", "kg"], "kg"]);
    await app.site.migrate();
    expect(await frappe.db.get_value("Unit", "kg", "modified")).to.equal(doc.modified);
  });

  it("are stored all or none, and what is left out is named", async () => {
    const root = tempApp({
      "fixtures/role.json": [{ doctype: "Role", name: "Clerk" }],
      "fixtures/unit.json": [unit("g", { noet: "x" }), { doctype: "Unit" }, unit("kg", { base: "lb" })],
    });
    const version = { root, doctypes, hooks: { fixtures: [{ dt: "Shop" }] } };
    await expect(app.migrate(version)).to.be.rejectedWith(MigrationError, /^fixtures.unit.json, record 3: .*lb/);
    expect(await names("Unit")).to.deep.equal([]);
    await insert("Unit", { title: "lb" }, { set_name: "lb" });
    expect((await app.migrate(version)).warnings).to.deep.equal([
      'fixtures/role.json: "Role" is not installed, and is left out.',
      'fixtures/unit.json: Unit has no field "noet", so its value is left out. Did you mean "note"?',
      'fixtures/unit.json: a fixture without "name" is left out: it could not be found again.',
      'hooks: fixtures lists "Shop", of which fixtures/ holds no document.',
    ]);
  });
});
