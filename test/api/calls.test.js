import { expect } from "chai";
import { DataError, Document, DoesNotExistError, frappe } from "frappino";
import { doctype, insert, names, onEachDatabase, useSite } from "../support/site.js";

const doctypes = [
  doctype(
    "Box",
    { label: "Data", size: "Int", price: ["Currency", { precision: "4" }], parts: ["Table", { options: "Part" }] },
    { autoname: "BOX-.#" },
  ),
  doctype("Part", { qty: "Int" }, { istable: 1 }),
  doctype("Setup", { city: ["Data", { default: "Oslo" }] }, { issingle: 1 }),
];

class Box extends Document {
  validate() {
    if (this.parts.length > 0) this.size = this.parts.reduce((sum, { qty }) => sum + qty, 0);
  }
}

onEachDatabase("Frappe's further calls", (database) => {
  useSite(database, { doctypes, hooks: { override_doctype_class: { Box } } });
  const boxes = async (...labels) => {
    for (const [size, label] of labels.entries()) await insert("Box", { label, size });
  };
  const { naming, document } = frappe.model;

  it("refuses an option that a lookup would not act on", async () => {
    const options = { for_update: true };
    await expect(frappe.db.exists("Box", "BOX-1", options)).to.be.rejectedWith('no option "for_update"');
    await expect(frappe.db.count("Box", {}, options)).to.be.rejectedWith('no option "for_update"');
    await expect(frappe.db.get_single_value("Setup", "city", options)).to.be.rejectedWith('no option "for_update"');
    await expect(frappe.get_cached_doc("Setup", "Setup", options)).to.be.rejectedWith('no option "for_update"');
  });

  it("takes fields and filters by position, in either order, and harmless options", async () => {
    await boxes("a", "b");
    const found = [
      await frappe.get_all("Box", ["label"], { size: 1 }),
      await frappe.get_all("Box", { size: 1 }, ["label"]),
      await frappe.db.get_list("Box", "label", { filters: { size: 1 } }),
      [await frappe.get_value("Box", { size: 1 }, ["label"], { as_dict: 1, cache: true })],
      [await frappe.get_cached_value("Box", "BOX-2", ["label"], { as_dict: 1 })],
    ];
    expect(found).to.deep.equal(Array(5).fill([{ label: "b" }]));
    expect(await frappe.db.count("Box", { filters: { size: 1 } })).to.equal(1);
    expect(await frappe.db.sql("SELECT label FROM `tabBox` ORDER BY label", { pluck: true })).to.deep.equal(["a", "b"]);
    expect(await frappe.db.get_single_value("Setup", "city", { cache: true })).to.equal("Oslo");
  });

  it("gives a list for a list of one field, where Frappe gives the value", async () => {
    await boxes("a");
    expect(await frappe.db.get_value("Box", "BOX-1", ["label"])).to.deep.equal(["a"]);
  });

  it("gives the values of several names, of none and of a Single", async () => {
    await boxes("a", "b", "c");
    const values = (which, options) => frappe.db.get_values("Box", which, "label", { order_by: "label", ...options });
    expect(await values(["BOX-3", "BOX-1"])).to.deep.equal([["a"], ["c"]]);
    expect(await values([["size", ">", 0]], { pluck: 1, for_update: true })).to.deep.equal(["b", "c"]);
    expect([await values([]), await values(null)]).to.deep.equal([[], []]);
    expect(await frappe.db.get_values("Setup", null, ["city"], { as_dict: true })).to.deep.equal([{ city: "Oslo" }]);
    await expect(values(undefined)).to.be.rejectedWith(DataError, "undefined");
  });

  it("finds the last document by filters or by options", async () => {
    await boxes("a", "a", "b");
    expect((await frappe.get_last_doc("Box", { label: "a" })).name).to.equal("BOX-2");
    expect((await frappe.get_last_doc("Box", { filters: { label: "a" }, order_by: "size" })).name).to.equal("BOX-1");
    await expect(frappe.get_last_doc("Box", { label: "z" })).to.be.rejectedWith(DoesNotExistError, "label");
  });

  it("saves through frappe.set_value, a row with its parent's hooks", async () => {
    const { name, parts } = await insert("Box", { parts: [{ qty: 1 }, { qty: 2 }] });
    await frappe.set_value("Part", parts[0].name, "qty", 5);
    await frappe.set_value("Box", name, { label: "new" });
    expect(await frappe.db.get_value("Box", name, ["label", "size"])).to.deep.equal(["new", 7]);
    await expect(frappe.set_value("Box", name, "owner", "x")).to.be.rejectedWith("standard field");
    await expect(frappe.set_value("Box", name, "lable", "x")).to.be.rejectedWith('Did you mean "label"?');
  });

  it("numbers a taken value past the highest, whatever wildcards it holds", async () => {
    await boxes("a_%", "a_%-9", "a_%-10", "ab%-50", "a_%-x");
    expect(await naming.append_number_if_name_exists("Box", "a_%", "label")).to.equal("a_%-11");
    expect(await naming.append_number_if_name_exists("Box", "a_", "label")).to.equal("a_");
  });

  it("names by another rule, and gives a number back", async () => {
    const box = frappe.new_doc("Box", { label: "a" });
    await naming.set_name_from_naming_options("field:label", box);
    expect(box.name).to.equal("a");
    await naming.revert_series_if_last("X-.##", await naming.make_autoname("X-.##", { doc: box }));
    expect(await naming.make_autoname("X-.##")).to.equal("X-01");
  });

  it("inserts in bulk with rows and without hooks, all or nothing", async () => {
    const box = (name) => frappe.get_doc({ doctype: "Box", name, parts: [{ qty: 3 }] });
    await document.bulk_insert("Box", [box("A")]);
    await expect(document.bulk_insert("Box", [box("B"), box("A")])).to.be.rejectedWith(frappe.DuplicateEntryError);
    await document.bulk_insert("Box", [box("A"), box("C")], { ignore_duplicates: true });
    expect(await frappe.get_all("Box", ["name", "size"], { order_by: "name", as_list: 1 })).to.deep.equal([
      ["A", 0],
      ["C", 0],
    ]);
    expect(await frappe.get_all("Part", { pluck: "parent", order_by: "parent" })).to.deep.equal(["A", "C"]);
    expect([
      await frappe.delete_doc_if_exists("Box", "A"),
      await frappe.delete_doc_if_exists("Box", "A"),
    ]).to.deep.equal([true, false]);
    expect(await names("Box")).to.deep.equal(["C"]);
  });

  it("tells of tables, columns, precisions and controllers", async () => {
    const { db } = frappe;
    expect([await db.table_exists("Box"), await db.table_exists("Crate")]).to.deep.equal([true, false]);
    expect([await db.has_column("Box", "label"), await db.has_column("Box", "parts")]).to.deep.equal([true, false]);
    expect([frappe.get_precision("Box", "price"), frappe.get_precision("Box", "size")]).to.deep.equal([4, null]);
    expect(frappe.new_doc("Box")).to.be.instanceOf(document.get_controller("Box"));
    expect(frappe.format(1234.56789, frappe.get_meta("Box").get_field("price"))).to.equal("1,234.5679");
  });

  it("keeps the site's defaults, and knows a user's full name", async () => {
    await frappe.db.set_default("currency", "NOK");
    expect([await frappe.db.get_default("Currency"), await frappe.db.get_default("other")]).to.deep.equal([
      "NOK",
      null,
    ]);
    await insert("User", { email: "ida@example.com", first_name: "Ida", last_name: "Berg" });
    expect([await frappe.utils.get_fullname("ida@example.com"), await frappe.utils.get_fullname()]).to.deep.equal([
      "Ida Berg",
      "Administrator",
    ]);
  });
});
