import { readFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect } from "chai";
import { DuplicateEntryError, frappe } from "frappino";
import { mariadb, mysqlQuery } from "../../support/databases.js";
import { ROOT } from "../../support/needs.js";
import { insert, names, onEachDatabase } from "../../support/site.js";
import { described, useVersions } from "./versions.js";

const read = (file) => readFileSync(join(ROOT, "test/stored/format-1", file), "utf8");
const formatVersion = async () => (await frappe.db.sql("SELECT max(version) AS version FROM __Format"))[0].version;

onEachDatabase("a database that version 0.1 left", (database) => {
  const app = useVersions(database);
  const version = (hooks) => ({
    root: ROOT,
    doctypes: [join(ROOT, "doctypes"), ...JSON.parse(read("doctypes.json"))],
    hooks,
    clock: () => "2031-03-02",
  });

  beforeEach(async () => {
    if (database === mariadb) await mysqlQuery({ uri: app.url, multipleStatements: true }, read("mariadb.sql"));
    else new Sqlite(app.url.slice("sqlite:".length)).exec(read("sqlite.sql")).close();
  });

  it("does all that it did without migrate, and says what needs one", async () => {
    await app.open(version());
    expect(await names("Customer")).to.deep.equal(["SPAABC001", "SPAABC002"]);
    await expect(insert("Customer", { customer_name: "SPAR CAFÉ 🍎" })).to.be.rejectedWith(DuplicateEntryError);
    await insert("Customer", { customer_name: "Spade" }).then((doc) => doc.delete());
    await frappe.rename_doc("Customer", "SPAABC002", "SPAABC009");
    expect((await (await frappe.get_doc("Sales Order", "SO-2031-00001")).cancel()).customer).to.equal("SPAABC009");
    await frappe.restore_doc("Customer", "SPAABC003");
    const seen = await frappe.as_user("ann@example.com", () => frappe.get_list("Customer", { pluck: "name" }));
    expect(seen).to.have.members(["SPAABC001", "SPAABC003", "SPAABC009"]);

    for (const doctype of ["User Permission", "DocShare", "Comment", "Error Log"])
      await expect(names(doctype), doctype).to.be.rejectedWith("run `frappino migrate`");
    expect(await formatVersion()).to.equal(1);
    await app.site.migrate();
    expect([await names("DocShare"), await formatVersion()]).to.deep.equal([[], 2]);
  });

  it("has no column for the fields that are implied now, and works without them", async () => {
    await app.open(version({ property_setters: { Visit: { is_submittable: 1 }, Company: { is_tree: 1 } } }));
    await (await insert("Visit")).submit();
    await insert("Company", { company_name: "New Ltd", abbr: "NL" });
    await expect(frappe.db.count("Visit", { amended_from: "1" })).to.be.rejectedWith("run `frappino migrate`");
    await app.site.migrate();
    expect(await frappe.db.count("Visit", { amended_from: "1" })).to.equal(0);
  });

  it("is patched and not installed, and its indexes stay frappino's own", async () => {
    const ran = [];
    const patches = { pre_model_sync: [{ name: "early", execute: () => ran.push("early") }] };
    const { warnings } = await app.migrate(version({ patches, after_install: () => ran.push("install") }));
    expect([ran, warnings]).to.deep.equal([["early"], []]);
    const result = await app.migrate(
      version({ property_setters: { Supplier: { supplier_name: { unique_ignore_case: 0 } } } }),
    );
    expect(described(result)).to.include("Supplier: drop the unique index on _key_supplier_name");
  });

  if (database === mariadb) {
    it("keeps a unique index of unknown origin, and says so once", async () => {
      await mysqlQuery(app.url, "ALTER TABLE tabVisit ADD UNIQUE (at)");
      const { warnings } = await app.migrate(version());
      expect(warnings.join()).to.match(/^Visit.at keeps a unique index.*DROP KEY `at`$/);
      expect((await app.site.migrate()).warnings).to.deep.equal([]);
      await expect(insert("Visit", { at: "2031-02-28 23:59:59.000001" })).to.be.rejectedWith("must be unique");
    });
  }
});
