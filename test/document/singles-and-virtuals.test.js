import { expect } from "chai";
import { ConfigurationError, Document, DoesNotExistError, frappe, TimestampMismatchError } from "frappino";
import { doctype, insert, onEachDatabase, useSite } from "../support/site.js";

const doctypes = [
  doctype(
    "Settings",
    {
      shop: ["Data", { default: "Corner" }],
      open: ["Check", { default: "1" }],
      max: "Int",
      since: "Date",
      note: ["Link", { options: "Note" }],
      lines: ["Table", { options: "Line" }],
    },
    { issingle: 1 },
  ),
  doctype("Line", { item: "Data" }, { istable: 1 }),
  doctype("Note", { balance: ["Link", { options: "Balance" }] }, { autoname: "N-.#" }),
  doctype("Balance", { value: "Int" }, { is_virtual: 1, autoname: "prompt" }),
];

onEachDatabase("Singles", (database) => {
  useSite(database, { doctypes });
  const value = (field) => frappe.db.get_single_value("Settings", field);

  it("give their defaults until written, and keep the others after the first write", async () => {
    expect([await value("shop"), await value("open"), await value("max"), await value("since")]).to.deep.equal([
      "Corner",
      1,
      0,
      null,
    ]);
    await frappe.db.set_single_value("Settings", "max", 3);
    expect(await frappe.get_single("Settings")).to.include({ shop: "Corner", open: 1, max: 3, since: null });
  });

  it("keep an emptied field empty, store rows, and catch a stale copy", async () => {
    const [settings, copy] = [await frappe.get_single("Settings"), await frappe.get_single("Settings")];
    await settings.update({ shop: null, lines: [{ item: "a" }] }).save();
    await expect(copy.save()).to.be.rejectedWith(TimestampMismatchError);
    const cached = await frappe.get_cached_doc("Settings");
    expect([cached.shop, cached.lines.map((line) => line.item), cached.owner]).to.deep.equal([
      null,
      ["a"],
      "Administrator",
    ]);
  });

  it("keep their Link's target from being deleted", async () => {
    await frappe.db.set_single_value("Settings", { note: (await insert("Note")).name });
    await expect(frappe.delete_doc("Note", "N-1")).to.be.rejectedWith(frappe.LinkExistsError, "Settings links to it");
  });
});

onEachDatabase("virtual DocTypes", (database) => {
  const fixture = useSite(database, { doctypes });

  it("are stored by their controller, through the same hooks", async () => {
    const store = new Map();
    class Balance extends Document {
      static get_list = () => [...store.values()];
      static get_count = () => store.size;
      validate() {
        this.value *= 2;
      }
      load_from_db() {
        this.update(store.get(this.name) ?? frappe.throw("None.", DoesNotExistError));
      }
      db_insert() {
        store.set(this.name, this.as_dict());
      }
      db_update() {
        this.db_insert();
      }
      async delete() {
        store.delete(this.name);
      }
    }
    await fixture.reopen({ hooks: { override_doctype_class: { Balance } } });
    await insert("Balance", { name: "cash", value: 5 });
    await (await frappe.get_doc("Balance", "cash")).save();
    expect([await frappe.get_all("Balance", { pluck: "value" }), await frappe.db.count("Balance")]).to.deep.equal([
      [20],
      1,
    ]);
    await insert("Note", { balance: "cash" });
    await frappe.delete_doc("Balance", "cash");
    await expect(insert("Note", { balance: "cash" })).to.be.rejectedWith(frappe.LinkValidationError);
  });

  it("load from get_list alone, and name the method that a write needs", async () => {
    class Balance extends Document {
      static get_list = () => [
        { name: "bank", value: 1 },
        { name: "cash", value: 2 },
      ];
    }
    await fixture.reopen({ hooks: { override_doctype_class: { Balance } } });
    const cash = await frappe.get_doc("Balance", "cash");
    expect(cash.value).to.equal(2);
    await expect(cash.save()).to.be.rejectedWith(ConfigurationError, "db_update()");
    await expect(cash.delete()).to.be.rejectedWith(ConfigurationError, "delete()");
    await expect(frappe.db.sql("SELECT * FROM tabBalance")).to.be.rejectedWith(frappe.DatabaseError);
  });
});
