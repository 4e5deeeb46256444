import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { expect } from "chai";
import { frappe, PermissionError } from "frappino";
import { DataImportError, export_data, import_data } from "frappino/data";
import { doctype, insert, names, onEachDatabase, useSite } from "../support/site.js";
import { DOCTYPES, freshPath, HOOKS } from "./support.js";

let file, warnings;
function importing(doctype, lines, options) {
  writeFileSync((file = freshPath("csv")), lines.join("\n"));
  warnings = [];
  return import_data(doctype, file, { on_warning: (text) => warnings.push(text), ...options });
}
const idsOf = ({ records }) => records.map(({ line, name }) => `${line} ${name}`);

onEachDatabase("importing Customers", (database) => {
  useSite(database);
  beforeEach(() => insert("Company", { company_name: "ABC Ltd", abbr: "ABC" }));
  const GOOD = ["Customer Name,Company", "Spar Retail,ABC Ltd", "Spar Express,ABC Ltd"];
  const MIXED = [...GOOD, "SPAR RETAIL,ABC Ltd", '"Two\nLines",Nowhere Ltd', ",ABC Ltd", "Spade,ABC Ltd"];

  it("gives each its ID", async () => {
    expect(idsOf(await importing("Customer", GOOD))).to.deep.equal(["2 SPAABC001", "3 SPAABC002"]);
    expect(warnings).to.deep.equal([]);
  });

  for (const heading of ["Quantity (Items)", "Qty (Items)", "items.qty", "Quantity (items.qty)"]) {
    it(`finds a row's field under the heading ${heading}`, async () => {
      await importing("Customer", GOOD);
      await insert("Item", { item_code: "PEN", item_name: "Pen" });
      const { records } = await importing("Sales Order", [`Customer,Item (Items),${heading}`, "SPAABC001,PEN,7"]);
      expect((await frappe.get_doc("Sales Order", records[0].name)).items[0].qty).to.equal(7);
    });
  }

  it("stores nothing if any is bad, and lists them all", async () => {
    const error = await expect(importing("Customer", MIXED)).to.be.rejectedWith(
      DataImportError,
      "3 of 6 records failed",
    );
    expect(error.failures.map(({ line, error }) => `${line} ${error}`)).to.deep.equal([
      "4 DuplicateEntryError",
      "5 LinkValidationError",
      "7 MandatoryError",
    ]);
    expect(error.message).to.match(/line 4: Customer "SPAR RETAIL" already exists.*That is line 2 of this file/);
    expect(await names("Customer")).to.deep.equal([]);
  });

  it("tells the IDs in a dry run, and uses none", async () => {
    const rehearsed = await importing("Customer", MIXED, { dry_run: true, skip_errors: true });
    expect([await names("Customer"), existsSync(file.replace(".csv", ".errors.csv"))]).to.deep.equal([[], false]);
    expect(idsOf(await importing("Customer", MIXED, { skip_errors: true }))).to.deep.equal(idsOf(rehearsed));
  });

  it("puts the bad ones in a file that can be mended and imported", async () => {
    const result = await importing("Customer", MIXED, { skip_errors: true });
    expect(idsOf(result)).to.deep.equal(["2 SPAABC001", "3 SPAABC002", "8 SPAABC003"]);
    const text = readFileSync(result.errors_file, "utf8");
    writeFileSync(
      result.errors_file,
      text.replace("RETAIL", "OUTLET").replace("Nowhere", "ABC").replace("\n,", "\nOak,"),
    );
    expect(idsOf(await import_data("Customer", result.errors_file))).to.deep.equal([
      "2 SPAABC004",
      "3 TWOABC001",
      "5 OAKABC001",
    ]);
  });

  it("never overwrites a file for the bad ones", async () => {
    const taken = freshPath("csv");
    writeFileSync(taken, "mine");
    await expect(importing("Customer", MIXED, { skip_errors: true, errors_file: taken })).to.be.rejectedWith(
      "Nothing was imported",
    );
    expect([readFileSync(taken, "utf8"), await names("Customer")]).to.deep.equal(["mine", []]);
  });

  it("keeps a given ID, and never gives it again", async () => {
    await importing("Customer", ["ID,Customer Name,Company", "SPAABC007,Spar Retail,ABC Ltd"]);
    await frappe.delete_doc("Customer", "SPAABC007");
    expect(idsOf(await importing("Customer", GOOD))[0]).to.equal("2 SPAABC008");
  });
});

onEachDatabase("importing documents with rows and links", (database) => {
  const fixture = useSite(database, { doctypes: DOCTYPES, hooks: HOOKS });
  beforeEach(() => insert("Client", { title: "Birch", town: "Oldtown" }));
  const INVOICES = ["Client,Note,Item (Items),items.qty", "Birch,first,pen,1", ",,ink,2", "Birch,second,,"];
  const rowsOf = async (name) => (await frappe.get_doc("Invoice", name)).items.map(({ item, qty }) => `${qty} ${item}`);

  it("adds a line without parent columns to the document above, and submits", async () => {
    expect(idsOf(await importing("Invoice", INVOICES, { submit: true }))).to.deep.equal(["2 INV-001", "4 INV-002"]);
    expect([await rowsOf("INV-001"), await rowsOf("INV-002")]).to.deep.equal([["1 pen", "2 ink"], []]);
    expect(await frappe.db.get_value("Client", "Birch", "invoices")).to.equal(2);
  });

  it("stores a record after those that it links to", async () => {
    await importing("Client", ["Client Name,Referrer", "Alder,Cedar", "Cedar,Elm", "Elm,Birch"]);
    expect(await frappe.db.get_value("Client", "Alder", "referrer")).to.equal("Cedar");
  });

  it("leaves out the whole of a circle of links when one of it is bad", async () => {
    const lines = [
      "Client Name,Referrer,Invoices,Owner",
      "Alder,Cedar,1,x",
      "Cedar,Alder,2,x",
      "Elm,Fir,99999999999,x",
      "Fir,Elm,1,x",
    ];
    const { failures } = await importing("Client", lines, { skip_errors: true });
    expect([failures.map(({ line }) => line), await names("Client")]).to.deep.equal([
      [4, 5],
      ["Alder", "Birch", "Cedar"],
    ]);
  });

  it("updates by ID, and says what empty cells left alone", async () => {
    await importing("Invoice", INVOICES);
    const [, ink] = (await frappe.get_doc("Invoice", "INV-001")).items;
    const lines = ["ID,Note,Terms,ID (Items),Qty (Items)", `INV-001,,',${ink.name},5`, "INV-002,second,30 days,,"];
    const { records } = await importing("Invoice", lines, { update: true });
    expect(records.map(({ outcome }) => outcome)).to.deep.equal(["updated", "unchanged"]);
    expect([await frappe.db.get_value("Invoice", "INV-001", ["note", "terms"]), await rowsOf("INV-001")]).to.deep.equal(
      [["first", ""], ["5 ink"]],
    );
    expect(warnings)
      .to.have.length(1)
      .and.match(/"Note" is empty, and keeps its stored value, on line 2/);
    await expect(importing("Invoice", ["ID,Note", "INV-009,a"], { update: true })).to.be.rejectedWith(
      /line 2: .*does not exist/,
    );
    await expect(importing("Invoice", ["Note", "a"], { update: true })).to.be.rejectedWith("needs the column ID");
  });

  it("says when a fetch or a hook replaces a cell", async () => {
    await importing("Invoice", ["Client,Town", "Birch,Newtown", "birch,Oldtown"]);
    expect(warnings).to.deep.equal(['"Town" was set by the DocType itself on line 2: "Newtown" became "Oldtown".']);
  });

  it("starts again after a deadlock, and stores each record once", async () => {
    const rerun = (doc) => doc.note === "second" && fixture.site.runtime.db.rerunOnce();
    await fixture.reopen({ hooks: { doc_events: { Invoice: { after_insert: rerun } } } });
    expect(idsOf(await importing("Invoice", INVOICES))).to.deep.equal(["2 INV-001", "4 INV-002"]);
    expect(await names("Invoice")).to.have.length(2);
  });

  it("refuses a column that the user may not read, and so tells nothing of its values", async () => {
    const permissions = [{ role: "All", read: 1, write: 1, create: 1, import: 1 }];
    const fields = {
      pay: ["Data", { permlevel: 1 }],
      lines: ["Table", { options: "Line", permlevel: 1 }],
      town: "Data",
    };
    await fixture.reopen({ doctypes: [...DOCTYPES, doctype("Staff", fields, { autoname: "prompt", permissions })] });
    await fixture.site.migrate();
    await insert("Staff", { name: "Ann", pay: "secret" });
    await frappe.as_user("clerk@example.com", async () => {
      for (const heading of ["pay", "lines.item"]) {
        const refused = importing("Staff", [`ID,${heading}`, "Ann,guess"], { update: true });
        await expect(refused).to.be.rejectedWith(PermissionError, `"${heading}"`);
      }
      expect(idsOf(await importing("Staff", ["ID,town", "Ann,Oslo"], { update: true }))).to.deep.equal(["2 Ann"]);
    });
  });

  it("needs the rights to import and to export", async () => {
    await insert("User", { email: "clerk@example.com", roles: [{ role: "Clerk" }] });
    await frappe.as_user("clerk@example.com", async () => {
      await expect(importing("Client", ["Client Name", "Alder"])).to.be.rejectedWith(PermissionError, "import");
      await expect(export_data("Client", freshPath("csv"))).to.be.rejectedWith(PermissionError, "export");
    });
  });
});
