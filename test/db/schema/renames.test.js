import { expect } from "chai";
import { DuplicateEntryError, frappe, MigrationError, UniqueValidationError } from "frappino";
import { doctype, insert, names, onEachDatabase } from "../../support/site.js";
import { column, described, useVersions } from "./versions.js";

const from = (fieldtype, renamed_from, more) => [fieldtype, { renamed_from, ...more }];
const part = (fields, properties) => doctype("Part", fields, { autoname: "P-.#", ...properties });
const REFERS = { kind: ["Link", { options: "DocType" }], target: ["Dynamic Link", { options: "kind" }] };

onEachDatabase("renamed_from", (database) => {
  const app = useVersions(database);

  it("carries a field's values, indexes, keys, passwords and rows, deleted ones too", async () => {
    await app.migrate([
      part({
        ...{ a: ["Data", { unique: 1 }], b: ["Data", { unique_ignore_case: 1 }], c: "Password" },
        ...{ d: ["Data", { search_index: 1 }], rows: ["Table", { options: "Line" }] },
      }),
      doctype("Line", { qty: "Int" }, { istable: 1 }),
      doctype("Shop", { a: "Data", c: "Password" }, { issingle: 1 }),
    ]);
    await insert("Part", { a: "A", b: "Bö", c: "secret", d: "12", rows: [{ qty: 3 }] });
    await insert("Part", { a: "gone", rows: [{ qty: 4 }] }).then((doc) => doc.delete());
    await (await frappe.get_single("Shop")).update({ a: "A", c: "1234" }).save();
    const next = [
      part({
        code: from("Data", ["older", "a"], { unique: 1 }),
        title: from("Data", "b", { unique_ignore_case: 1 }),
        pin: from("Password", "c"),
        size: from("Int", "d", { search_index: 1 }),
        lines: from("Table", "rows", { options: "Line" }),
      }),
      doctype("Line", { count: from("Int", "qty") }, { istable: 1 }),
      doctype("Shop", { code: from("Data", "a"), pin: from("Password", "c") }, { issingle: 1 }),
    ];
    const planned = await (await app.open(next)).migrate({ dry_run: true });
    expect(await app.migrate(next))
      .to.deep.equal(planned)
      .and.deep.include({ warnings: [] });

    const [doc, shop] = [await frappe.get_doc("Part", "P-1"), await frappe.get_single("Shop")];
    expect([doc.code, doc.title, doc.size, doc.lines[0].count, shop.code]).to.deep.equal(["A", "Bö", 12, 3, "A"]);
    expect([await doc.get_password("pin"), await shop.get_password("pin")]).to.deep.equal(["secret", "1234"]);
    await expect(insert("Part", { code: "A" })).to.be.rejectedWith(UniqueValidationError, "(code)");
    await expect(insert("Part", { title: "BÖ" })).to.be.rejectedWith(DuplicateEntryError, "P-1");
    const restored = await frappe.restore_doc("Part", "P-2");
    expect([restored.code, restored.lines[0]?.count]).to.deep.equal(["gone", 4]);
  });

  it("carries a DocType's documents, rows, counter and all that refers to it", async () => {
    const version = (name, line, single, was = []) => [
      doctype(
        name,
        { title: ["Data", { unique: 1 }], pin: "Password", rows: ["Table", { options: line }] },
        { autoname: "autoincrement", track_changes: 1, renamed_from: was[0] },
      ),
      doctype(line, { qty: "Int" }, { istable: 1, renamed_from: was[1] }),
      doctype(single, { ...REFERS, rows: ["Table", { options: line }] }, { issingle: 1, renamed_from: was[2] }),
      doctype("Note", REFERS, { autoname: "N-.#" }),
    ];
    await app.migrate(version("Client", "Line", "Setup"));
    await (await insert("Client", { pin: "secret", rows: [{ qty: 3 }] })).update({ title: "Ann" }).save();
    await insert("Client", { title: "Gone" }).then((doc) => frappe.db.delete("Client", doc.name));
    await (await frappe.get_single("Setup")).update({ kind: "Client", target: "1", rows: [{ qty: 5 }] }).save();
    await insert("Note", { kind: "Client", target: "1" }).then(() =>
      insert("Note", { kind: "Setup", target: "Setup" }),
    );

    const { warnings } = await app.migrate(version("Patron", "Entry", "Settings", ["Client", "Line", "Setup"]));
    expect(warnings).to.deep.equal([]);
    const [doc, settings] = [await frappe.get_doc("Patron", 1), await frappe.get_single("Settings")];
    expect([doc.title, doc.rows[0].qty, await doc.get_password("pin")]).to.deep.equal(["Ann", 3, "secret"]);
    expect([settings.name, settings.kind, settings.rows[0].qty]).to.deep.equal(["Settings", "Patron", 5]);
    expect(await frappe.get_all("Note", { fields: ["kind", "target"], order_by: "name", as_list: true })).to.deep.equal(
      [
        ["Patron", "1"],
        ["Settings", "Settings"],
      ],
    );
    expect(await column("Version", "ref_doctype")).to.deep.equal(["Patron"]);
    expect((await insert("Patron")).name).to.equal(3);
    await expect(insert("Patron", { title: "Ann" })).to.be.rejectedWith(UniqueValidationError, "(title)");
  });

  it("takes a tree's implied parent field along, and a change of letter case", async () => {
    const tree = (name, renamed_from) => [doctype(name, {}, { is_tree: 1, autoname: "T-.#", renamed_from })];
    await app.migrate(tree("Area"));
    await insert("Area", { is_group: 1 }).then(() => insert("Area", { parent_area: "T-1" }));
    await app.migrate(tree("Region", "Area"));
    await app.migrate(tree("REGION", "Region"));
    expect(await column("REGION", "parent_region")).to.deep.equal([null, "T-1"]);
  });

  it("is suggested once when data is left behind, and still works when it comes late", async () => {
    const others = (rows, value) => [
      doctype("Line", {}, { istable: 1 }),
      doctype("Shop", { [value]: "Data", [rows]: ["Table", { options: "Line" }] }, { issingle: 1 }),
    ];
    await app.migrate([part({ a: "Data", unused: "Data" }), doctype("Old"), ...others("rows", "a")]);
    for (const a of ["one", "two"]) await insert("Part", { a });
    await (await frappe.get_single("Shop")).update({ a: "A", rows: [{}] }).save();
    const { name } = await insert("Old");

    const { warnings } = await app.migrate([part({ b: "Data" }), doctype("New"), ...others("lines", "b")]);
    expect(warnings.map((text) => text.split(" is gone")[0])).to.deep.equal([
      "Part.a",
      "Shop.a",
      "Shop.rows",
      "The DocType Old",
    ]);
    expect(warnings[0]).to.include('give b "renamed_from": "a"');
    expect((await app.migrate([part({ b: "Data", c: "Data" })])).warnings).to.deep.equal([]);

    await frappe.db.set_value("Part", "P-2", "b", "newer");
    const late = await app.migrate([part({ b: from("Data", "a") }), doctype("New", {}, { renamed_from: "Old" })]);
    expect(late.warnings.join()).to.include("Part.b keeps its own value in 1 of its rows");
    expect([await column("Part", "b"), await column("Part", "__was_a"), await names("New")]).to.deep.equal([
      ["one", "newer"],
      ["one", "two"],
      [name],
    ]);
  });

  it("keeps an index of the app's own through a new table, name and type at once", async () => {
    await app.migrate([part({ a: "Data", b: "Data" })]);
    await frappe.db.add_unique("Part", ["a", "b"], "one on each");
    await insert("Part", { a: "7", b: "x" });
    await app.migrate([doctype("Piece", { size: from("Int", "a"), b: "Data" }, { renamed_from: "Part" })]);
    await expect(insert("Piece", { size: 7, b: "x" })).to.be.rejectedWith(UniqueValidationError);
  });

  it("is not needed for a column's letter case, and what it cannot carry is named", async () => {
    const line = doctype("Line", {}, { istable: 1 });
    await app.migrate([part({ Code: "Data", a: "Data" }), doctype("Shop"), line]);
    await insert("Part", { Code: "AX", a: "A" }).then(() => insert("Shop"));
    const next = [
      part({ code: "Data", a: ["Table", { options: "Line" }] }),
      doctype("Shop", {}, { issingle: 1 }),
      line,
    ];
    const { warnings } = await app.migrate(next);
    expect((await frappe.get_doc("Part", "P-1")).code).to.equal("AX");
    expect(warnings.map((text) => text.split(". ")[0])).to.deep.equal([
      "Part.a holds rows of Line now",
      "Shop has changed issingle",
    ]);
  });

  it("changes nothing if a value would be lost, both DocTypes hold data, or the old name is still in use", async () => {
    await app.migrate([part({ a: "Data" }), doctype("Other")]);
    await insert("Part", { a: "AX" }).then(() => insert("Other"));
    const lossy = doctype("Piece", { b: from("Int", "a") }, { renamed_from: "Part" });
    await expect(app.migrate([lossy])).to.be.rejectedWith(MigrationError, /Piece.b.*"AX" of P-1/);
    await expect(app.migrate([doctype("Other", {}, { renamed_from: "Part" })])).to.be.rejectedWith("both hold data");
    const result = await app.migrate([part({ a: "Data", b: from("Data", "a") })]);
    expect([described(result), await column("Part", "a")]).to.deep.equal([["Part: add column b varchar(140)"], ["AX"]]);
    expect(app.site.warnings.join()).to.include('Part.b is renamed from "a", which is still in use');
  });
});
