import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { DuplicateEntryError, frappe, MigrationError, TransactionError, ValidationError } from "frappino";
import { get_new_id, run_migration } from "frappino/custom-naming";
import { trace } from "frappino/testing";
import { signal } from "../support/helpers.js";
import { danglingOrders, load, loadCustomers } from "../support/legacy.js";
import { ROOT } from "../support/needs.js";
import { tempApp } from "../support/processes.js";
import { doctype, insert, names, onEachDatabase, useSite } from "../support/site.js";

const toCustomer = ["Link", { options: "Customer" }];
const doctypes = [
  join(ROOT, "doctypes"),
  doctype("Remark", { kind: "Data", about: ["Dynamic Link", { options: "kind" }] }),
  doctype("Profile", { client: ["Link", { options: "Customer", unique: 1 }] }, { autoname: "field:client" }),
  doctype("Shop Settings", { customer: toCustomer }, { issingle: 1 }),
];
const override_doctype_class = {
  Customer: "doctypes.customer.custom_customer.CustomCustomer",
  Supplier: "doctypes.supplier.custom_supplier.CustomSupplier",
};

/** Runs a migration, and adds to its result what became of each record. */
async function migrate(options) {
  const [pairs, reasons] = [{}, {}];
  const on_record = ({ name, new_name, reason }) => (new_name ? (pairs[name] = new_name) : (reasons[name] = reason));
  return { ...(await run_migration({ doctype: "Customer", yes: true, on_record, ...options })), pairs, reasons };
}

const customer = async (customer_name, company) => (await insert("Customer", { customer_name, company })).name;

onEachDatabase("the ID migration", (database) => {
  const root = tempApp({}, { doctypes: join(ROOT, "doctypes") });
  const fixture = useSite(database, { root, doctypes, hooks: { override_doctype_class }, pool_size: 1 });
  const withEvents = (Customer) => fixture.reopen({ hooks: { override_doctype_class, doc_events: { Customer } } });
  beforeEach(() => insert("Company", { company_name: "ABC Ltd", abbr: "ABC" }));

  it("numbers oldest first, after the highest number in use or ever issued, and the next insert follows on", async () => {
    await frappe.delete_doc("Customer", [await customer("Globe One"), await customer("Globe Two")]);
    await loadCustomers(
      ["Z", "Spar Retail", "ABC Ltd"],
      ["A", "Spar Wholesale", "ABC Ltd"],
      ["G", "Globex"],
      ["SPAABC999", "Spade", "ABC Ltd"],
      ["OAKCO007", "Oak Mill"],
    );
    const result = await migrate({ batch_size: 2 });
    expect(result.pairs).to.deep.equal({ Z: "SPAABC1000", A: "SPAABC1001", G: "GLOCO003" });
    expect(result).to.include({ run: 1, total: 5, renamed: 3, skipped: 2, failed: 0 });
    expect([await customer("Spark", "ABC Ltd"), await customer("Oak Yard")]).to.deep.equal(["SPAABC1002", "OAKCO008"]);
    expect(await migrate()).to.include({ run: null, renamed: 0, skipped: 7 });
  });

  it("leaves a document that is named by its Link able to be saved, linked to the new ID", async () => {
    await loadCustomers(["Birch", "Birch"], ["Oak", "Oak"]);
    await insert("Profile", { client: "Birch" });
    await migrate();
    await insert("Customer", { customer_name: "Another Birch" }, { set_name: "Birch" });
    const profile = await (await frappe.get_doc("Profile", "Birch")).save();
    expect([profile.name, profile.client]).to.deep.equal(["Birch", "BIRCO001"]);
  });

  it("names the unique Link that keeps two duplicates from being merged", async () => {
    const ids = [await customer("Birch"), await customer("Oak")];
    for (const client of ids) await insert("Profile", { client });
    await expect(frappe.rename_doc("Customer", ...ids, { merge: true })).to.be.rejectedWith(
      'Profile: Client (client) must be unique, and two would link to "OAKCO001".',
    );
  });

  it("warns that a field: rule would overwrite the names with the IDs", async () => {
    await fixture.reopen({ hooks: { property_setters: { Customer: { autoname: "field:customer_name" } } } });
    expect((await migrate({ dry_run: true })).warning).to.include('"field:customer_name"');
  });

  it("never issues the number of a deleted record that was loaded by SQL", async () => {
    await loadCustomers(["SPACO005", "Spade"], ["old", "Spar"]);
    await frappe.delete_doc("Customer", "SPACO005");
    expect((await migrate()).pairs).to.deep.equal({ old: "SPACO006" });
  });

  it("keeps an issued ID whose name has changed, but not a legacy name that only looks like one", async () => {
    await frappe.db.set_value("Customer", await customer("Spar", "ABC Ltd"), "customer_name", "Lumen");
    await insert("Customer", { customer_name: "Customer One" }, { set_name: "CUST00001" });
    await loadCustomers(["OAKCO004", "Elm Mill"], ["old", "Oak Mill"]);
    expect((await migrate()).pairs).to.deep.equal({ OAKCO004: "ELMCO001", old: "OAKCO005", CUST00001: "CUSCO001" });
  });

  it("reports in a dry run, which only reads, what the live run then does", async () => {
    await insert("Company", { company_name: "A", abbr: "A" });
    await insert("Company", { company_name: "A1", abbr: "A1" });
    await loadCustomers(
      ["SPAA999", "Spa", "A"],
      ["a", "Spar", "A"],
      ["b", "Spark", "A"],
      ["c", "Spade", "A1"],
      ["d", " "],
      ["e", "SPAR"],
    );
    await load(
      "Sales Order",
      ["a", "A", "c", "d", "SPAA999", "gone"].map((customer, n) => ({ name: `SO-${n}`, customer })),
    );
    await load(
      "Remark",
      ["Customer", "Supplier"].map((kind) => ({ name: kind, kind, about: "b" })),
    );
    await frappe.db.set_single_value("Shop Settings", "customer", "e");

    const { result: dry, events } = await trace(() => migrate({ dry_run: true, yes: false, batch_size: 2 }));
    expect(events.filter(({ sql }) => !sql?.startsWith("SELECT"))).to.deep.equal([]);
    expect(dry.pairs).to.deep.equal({ a: "SPAA1000", b: "SPAA1001", c: "SPAA1002", e: "SPACO001" });
    expect(dry.links_by_field).to.deep.equal({
      "Sales Order.customer": 3,
      "Remark.about": 1,
      "Shop Settings.customer": 1,
    });
    expect(await migrate()).to.deep.equal({ ...dry, dry_run: false, run: 1 });
  });

  it("gives IDs to dirty rows, and lists duplicates for merging", async () => {
    await loadCustomers(["b", "Spar Retail", "Gone Ltd"], ["a", " SPAR retail"], ["c", null]);
    const result = await migrate();
    expect(result.duplicates).to.deep.equal([{ value: "Spar Retail", names: ["SPACO001", "SPACO002"] }]);
    expect(result.reasons.c).to.match(/^MandatoryError: .*customer_name/);
    await frappe.rename_doc("Customer", "SPACO002", "SPACO001", { merge: true });
    await expect(customer("spar retail")).to.be.rejectedWith(DuplicateEntryError, "SPACO001");

    const log = readFileSync(join(root, "logs", "migration.log"), "utf8");
    expect(log).to.include("Customer: b -> SPACO001").and.include("Customer: c failed: MandatoryError");
  });

  for (const event of ["before_rename", "after_rename"]) {
    it(`leaves a record whose ${event} throws as it was, with what the hook wrote, and goes on`, async () => {
      await withEvents({
        async [event](doc, method, old) {
          await insert("Remark", { kind: null }, { set_name: `for ${old}` });
          if (old === "b") frappe.throw("Not this one.");
        },
      });
      await loadCustomers(["a", "Spar"], ["b", "Spark"], ["c", "Spade"]);
      await load("Sales Order", [
        { name: "SO-1", customer: "b" },
        { name: "SO-2", customer: "c" },
      ]);
      const result = await migrate();
      expect(result).to.deep.include({
        pairs: { a: "SPACO001", c: "SPACO002" },
        reasons: { b: "ValidationError: Not this one." },
        links: 1,
      });
      expect(await names("Remark")).to.deep.equal(["for a", "for c"]);
      expect(await danglingOrders()).to.equal(0);
    });
  }

  it("finds the record for which a statement of the batch fails", async () => {
    await loadCustomers(["a", "Spar"], ["b", "Spark"], ["c", "Spade"], ["d", "Span"]);
    await withEvents({ before_rename: (doc) => (["b", "c"].includes(doc.name) ? "same" : undefined) });
    const { pairs, reasons } = await migrate();
    expect(Object.keys(pairs)).to.deep.equal(["a", "b", "d"]);
    expect(reasons.c).to.include('"same" exists');
  });

  it("updates links once for each batch and column, although hooks exist", async () => {
    const seen = [];
    await withEvents({ before_rename() {}, after_rename: (doc, method, old) => void seen.push([old, doc.name]) });
    await loadCustomers(...Array.from({ length: 30 }, (_, n) => [`C${n}`, `Spar ${n}`]));
    const { events } = await trace(() => migrate({ batch_size: 10 }));
    expect(events.filter(({ sql }) => sql?.startsWith("UPDATE `tabSales Order` "))).to.have.length(3);
    expect([seen.length, seen[29]]).to.deep.equal([30, ["C29", "SPACO030"]]);
  });

  it("undoes run by run, with the links made since, and lowers no counter", async () => {
    await loadCustomers(["a", "Spar"], ["b", "Spark"]);
    await migrate();
    await loadCustomers(["c", "Spade"]);
    await migrate();
    await load("Sales Order", [{ name: "SO-1", customer: "SPACO001" }]);
    expect(await get_new_id("Customer", "a")).to.equal("SPACO001");

    expect(await migrate({ undo: true })).to.deep.include({ run: 2, pairs: { SPACO003: "c" } });
    await frappe.delete_doc("Customer", "SPACO002");
    const dry = await migrate({ undo: true, dry_run: true });
    expect(dry).to.deep.include({ run: 1, pairs: { SPACO001: "a" }, skipped: 1, links: 1 });
    expect(await migrate({ undo: true })).to.deep.equal({ ...dry, dry_run: false });

    expect(await frappe.db.get_value("Sales Order", "SO-1", "customer")).to.equal("a");
    expect([await get_new_id("Customer", "a"), await customer("Span")]).to.deep.equal([null, "SPACO004"]);
    await expect(migrate({ undo: true })).to.be.rejectedWith(MigrationError, "no migration of Customer to undo");
  });

  it("finishes an undo once an old ID is free again, and leaves a later namesake alone", async () => {
    await loadCustomers(["a", "Spar"], ["b", "Spark"]);
    await migrate();
    await frappe.rename_doc("Customer", "SPACO002", "kept");
    await insert("Customer", { customer_name: "Namesake" }, { set_name: "SPACO002" });
    await insert("Customer", { customer_name: "Squatter" }, { set_name: "a" });
    expect(await migrate({ undo: true })).to.include({ renamed: 0, skipped: 1, failed: 1 });
    await frappe.delete_doc("Customer", "a");
    expect((await migrate({ undo: true })).pairs).to.deep.equal({ SPACO001: "a" });
  });

  it("refuses a second migration of the DocType while the first is alive", async () => {
    const [entered, leave] = [signal(), signal()];
    await loadCustomers(["a", "Spar"]);
    await fixture.reopen({
      hooks: { doc_events: { Customer: { before_rename: () => (entered.send(), leave.received) } } },
    });
    const first = migrate();
    await entered.received;
    await expect(migrate().finally(leave.send)).to.be.rejectedWith(MigrationError, "Another migration");
    expect(await first).to.include({ renamed: 1 });
    expect(await migrate()).to.include({ skipped: 1 });
  });

  it("shares the counters with inserts that go on meanwhile", async () => {
    await fixture.reopen({ pool_size: 5 });
    await loadCustomers(...Array.from({ length: 60 }, (_, n) => [`C${n}`, `Spar ${n}`]));
    let isRunning = true;
    const migration = migrate({ batch_size: 5 }).finally(() => (isRunning = false));
    let added = 0;
    while (isRunning) await Promise.all([customer(`Spade ${added++}`), new Promise(setImmediate)]);
    expect(await migration).to.include({ renamed: 60 });
    const numbers = (await names("Customer")).map((name) => Number(name.slice(5))).sort((a, b) => a - b);
    expect(numbers).to.deep.equal(Array.from({ length: 60 + added }, (_, n) => n + 1));
  });

  it("names a table that no DocType describes, and goes on only when told to", async () => {
    await load("Supplier", [{ name: "old", supplier_name: "Global Supplies" }]);
    await frappe.db.sql("CREATE TABLE `tabOld Invoice` (supplier varchar(140))");
    try {
      await expect(migrate({ doctype: "Supplier" })).to.be.rejectedWith(MigrationError, '"tabOld Invoice"');
      expect((await migrate({ doctype: "Supplier", ignore_unknown_tables: true })).pairs).to.deep.equal({
        old: "GLOCO001",
      });
    } finally {
      await frappe.db.sql("DROP TABLE `tabOld Invoice`");
    }
  });

  it("refuses unclear options, and a call from inside a transaction", async () => {
    await expect(migrate({ doctype: "Custmer" })).to.be.rejectedWith(ValidationError, 'Did you mean "Customer"');
    await expect(migrate({ batch_size: 0 })).to.be.rejectedWith(ValidationError, "batch size");
    await expect(migrate({ yes: "false" })).to.be.rejectedWith(ValidationError, "true or false");
    await expect(migrate({ dryRun: true })).to.be.rejectedWith(ValidationError, 'Did you mean "dry_run"');
    await expect(frappe.db.transaction(() => migrate())).to.be.rejectedWith(TransactionError);
  });
});
