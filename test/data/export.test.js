import { readFileSync, writeFileSync } from "node:fs";
import { expect } from "chai";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { frappe } from "frappino";
import { export_data, import_data, import_doc } from "frappino/data";
import { doctype, insert, names, onEachDatabase, useSite } from "../support/site.js";
import { DOCTYPES, everything, freshPath, HOOKS } from "./support.js";

onEachDatabase("exporting and restoring", (database) => {
  const region = doctype("Region", { is_group: "Check" }, { autoname: "prompt", is_tree: 1 });
  const fixture = useSite(database, { doctypes: [...DOCTYPES, region], hooks: HOOKS });

  async function exported(name, extension, options) {
    const file = freshPath(extension);
    await export_data(name, file, options);
    return file;
  }
  /** One JSON file with all the documents of these DocTypes. */
  async function backup(...doctypes) {
    const [file, records] = [freshPath("json"), []];
    for (const name of doctypes) records.push(...JSON.parse(readFileSync(await exported(name, "json"), "utf8")));
    writeFileSync(file, JSON.stringify(records));
    return file;
  }
  async function wipe(...doctypes) {
    for (const name of doctypes) await frappe.db.delete(name);
  }
  const unstamped = (docs) =>
    JSON.parse(JSON.stringify(docs), (key, value) => (key.startsWith("modified") ? undefined : value));

  beforeEach(async () => {
    await insert("Client", { title: "Birch", town: "Oldtown", pin: "hunter2" });
    await insert("Contact", { name: "Reception", client: "Birch" });
    await frappe.db.set_value("Client", "Birch", "contact", "Reception");
    const items = [{ item: "pen", qty: 1.234 }, {}, { item: "=1+1", qty: -2 }];
    await insert("Invoice", { client: "Birch", docstatus: 1, due: "2031-03-04", effort: 356_400.5, paid: 1, items });
    await (await insert("Invoice", { client: "Birch", docstatus: 1, terms: "" })).cancel();
    await insert("Invoice", { client: "Birch", amended_from: "INV-002", note: " 007;\r\n" });
    await frappe.db.set_value("Client", "Birch", "town", "Newtown");
  });

  it("gives the same documents back through CSV", async () => {
    const [before, file] = [await everything("Invoice"), await exported("Invoice", "csv")];
    const { records } = await import_data("Invoice", file, { update: true });
    expect(records.map(({ outcome }) => outcome)).to.deep.equal(["unchanged", "unchanged", "unchanged"]);
    await wipe("Invoice", "Line");
    await import_data("Invoice", file);
    expect(unstamped(await everything("Invoice"))).to.deep.equal(unstamped(before));
  });

  it("writes any text so that it is no formula, and comes back as it was", async () => {
    const unit = fc.constantFrom(..."=+-@'\" \t\r\n,;#a1\u00a0é\u0301🍎", "#N/A", "Total");
    const notes = fc.sample(fc.string({ unit, maxLength: 5 }), { seed: 16, numRuns: 150 });
    await wipe("Invoice", "Line");
    await frappe.db.transaction(async () => {
      for (const note of notes) await insert("Invoice", { note });
    });
    const file = await exported("Invoice", "csv");
    expect(
      parse(readFileSync(file), { bom: true })
        .flat()
        .filter((cell) => /^\s*[=+@-]/.test(cell)),
    ).to.deep.equal([]);
    await wipe("Invoice");
    await import_data("Invoice", file);
    expect(await frappe.get_all("Invoice", { pluck: "note", order_by: "name" })).to.deep.equal(notes);
  });

  it("lets no password out, and filters", async () => {
    for (const extension of ["csv", "json"])
      expect(readFileSync(await exported("Client", extension), "utf8")).not.to.match(/pin|hunter2|\*/i);
    expect(await export_data("Invoice", freshPath("csv"), { filters: { docstatus: 2 } })).to.equal(1);
    await expect(export_data("Invoice", freshPath("sqlite"))).to.be.rejectedWith("must end in .csv");
  });

  it("restores circles of links and old fetched values, in any order", async () => {
    const [before, file] = [await everything("Invoice"), await backup("Invoice", "Contact", "Client")];
    await wipe("Invoice", "Line", "Contact", "Client");
    await import_doc(file);
    expect(await everything("Invoice")).to.deep.equal(before);
    expect(before[0].town).to.equal("Oldtown");
    expect(await frappe.db.get_value("Client", "Birch", ["contact", "town", "invoices"])).to.deep.equal([
      "Reception",
      "Newtown",
      2,
    ]);
  });

  it("counts nothing twice without hooks, and moves the series on", async () => {
    const [before, file] = [await everything("Invoice"), await backup("Invoice", "Contact", "Client")];
    await wipe("Invoice", "Line", "Contact", "Client");
    await frappe.db.sql("DELETE FROM tabSeries");
    await import_doc(file, { no_hooks: true });
    expect([await everything("Invoice"), await frappe.db.get_value("Client", "Birch", "invoices")]).to.deep.equal([
      before,
      1,
    ]);
    await wipe("Invoice");
    expect((await insert("Invoice")).name).to.equal("INV-003");
  });

  it("keeps what a hook would now compute otherwise", async () => {
    const [before, file] = [await everything("Invoice"), await backup("Invoice")];
    await wipe("Invoice", "Line");
    const validate = (doc) => void doc.set("amount", 99).append("items", { item: "fee" });
    await fixture.reopen({ hooks: { doc_events: { Invoice: { validate } } } });
    await import_doc(file);
    expect(await everything("Invoice")).to.deep.equal(before);
  });

  it("replaces stored records on request, and keeps their passwords", async () => {
    const [before, file] = [await everything("Invoice"), await backup("Client", "Invoice")];
    await frappe.db.set_value("Client", "Birch", { town: "Elsewhere", referrer: "Birch" });
    await (await frappe.get_doc("Invoice", "INV-002-1")).update({ note: "changed", items: [{ item: "more" }] }).save();
    await expect(import_doc(file)).to.be.rejectedWith(/record 1: .*already exists.*record 4: /s);
    await import_doc(file, { update: true });
    const client = await frappe.get_doc("Client", "Birch");
    expect([client.town, client.referrer, client.invoices, await client.get_password("pin")]).to.deep.equal([
      "Newtown",
      null,
      1,
      "hunter2",
    ]);
    expect(await everything("Invoice")).to.deep.equal(before);

    await (await frappe.get_doc("Invoice", "INV-001")).cancel();
    await expect(import_doc(file, { update: true })).to.be.rejectedWith(/is cancelled here.*--no-hooks/);
  });

  it("refuses a link to nothing, with or without hooks", async () => {
    const file = await backup("Contact", "Invoice");
    await wipe("Invoice", "Line", "Contact", "Client");
    for (const no_hooks of [false, true])
      await expect(import_doc(file, { no_hooks })).to.be.rejectedWith("4 of 4 records failed");
    expect(await names("Contact")).to.deep.equal([]);
  });

  it("numbers a restored tree, with or without hooks", async () => {
    await insert("Region", { name: "World", is_group: 1 });
    await insert("Region", { name: "Europe", parent_region: "World" });
    const file = await backup("Region");
    for (const no_hooks of [false, true]) {
      await wipe("Region");
      await import_doc(file, { no_hooks });
      expect(await frappe.get_all("Region", { fields: ["lft", "rgt"], order_by: "lft", as_list: true })).to.deep.equal([
        [1, 4],
        [2, 3],
      ]);
    }
  });

  it("refuses a tree with a loop, with or without hooks", async () => {
    const file = freshPath("json");
    const node = (name, parent_region) => ({ doctype: "Region", name, parent_region, is_group: 1 });
    writeFileSync(file, JSON.stringify([node("Egg", "Hen"), node("Hen", "Egg")]));
    for (const no_hooks of [false, true])
      await expect(import_doc(file, { no_hooks })).to.be.rejectedWith("Nothing was imported");
    expect(await names("Region")).to.deep.equal([]);
  });
});
