import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { ConfigurationError, frappe, open_site, PermissionError } from "frappino";
import { ROOT } from "../support/needs.js";
import { tempApp } from "../support/processes.js";
import { doctype, insert, onMariaDB, useSite } from "../support/site.js";
import { describeShop } from "./fixture.js";
import { benchFor, expected, schemaOf } from "./shop.js";

describeShop("Opening a Frappe site", (shop) => {
  const setter = (doc_type, field_name, property, value) =>
    shop.python("INSERT INTO `tabProperty Setter` SET ?", {
      ...{ name: `${doc_type}-${field_name}-${property}`, doctype_or_field: "DocField" },
      ...{ doc_type, field_name, property, value },
    });

  it("recognises it from the database alone, and writes nothing", async () => {
    const site = await shop.reopen({ site: undefined, db: shop.url, hooks: undefined });
    const meta = await frappe.get_meta("Customer");
    const standard = /^(_.*|name|owner|creation|modified|modified_by|docstatus|idx|doctype)$/;
    expect(meta.fields.map((field) => field.fieldname)).to.deep.equal(
      Object.keys(expected.get_doc[0].value).filter((key) => !standard.test(key)),
    );
    expect(meta.get_field("territory")).to.include({ reqd: 1, default: "Western Cape" });
    expect([site.warnings, shop.notices, await shop.changes()]).to.deep.equal([[], [], {}]);
  });

  it("reads every DocType, and saves the site's own documents as they are", async () => {
    const stored = await frappe.get_all("DocType", {
      fields: ["name", "issingle", "istable"],
      filters: { is_virtual: 0 },
    });
    expect(stored).to.have.length.above(250);
    for (const { name, issingle } of stored)
      await (issingle ? frappe.get_doc(name) : frappe.get_all(name, { fields: ["*"], limit: 1 }));

    const doctypes = [
      "Customer",
      "Contact",
      "Address",
      "Item",
      "Ledger Entry",
      "Customer Group",
      "User",
      "ToDo",
      "File",
    ];
    await shop.reopen({ hooks: { writable_doctypes: [...doctypes, "Shop Settings"] } });
    for (const each of doctypes)
      for (const name of await frappe.get_all(each, { pluck: "name", limit: 8 }))
        await (await frappe.get_doc(each, name)).save();
    await (await frappe.get_doc("Shop Settings")).save();
    const changes = Object.entries(await shop.changes()).flatMap(([table, { changed = {}, ...others }]) => [
      ...Object.entries(changed).flatMap(([row, cells]) => Object.keys(cells).map((cell) => `${table} ${row} ${cell}`)),
      ...Object.entries(others).map((other) => `${table} ${JSON.stringify(other)}`),
    ]);
    expect(
      changes.filter((change) => !/(modified|modified_by|Settings\/creation)( value)?$/.test(change)),
    ).to.deep.equal([]);
  });

  it("stamps documents in the site's time zone, whatever the option says", async () => {
    const site = await shop.reopen({ clock: () => new Date("2031-03-01T09:00:00Z"), time_zone: "UTC" });
    const visit = await insert("Site Visit", { customer: "Spindle Retail" });
    expect(visit.creation).to.equal("2031-03-01 11:00:00.000000");
    expect(site.warnings.join()).to.include("Africa/Johannesburg");
  });

  it("puts the app's controllers on the site's DocTypes, and says which of the app's fields have no column", async () => {
    const site = await shop.reopen({ root: ROOT, hooks: undefined });
    expect((await insert("Customer", { customer_name: "Spiralby" })).name).to.equal("SPIKT003");
    await expect(frappe.db.set_value("Customer", "SPIKT003", "customer_name", "SPINDLE retail")).to.be.rejectedWith(
      "already exists as Spindle Retail",
    );
    const hooks = { custom_fields: { Item: { fieldname: "colour", fieldtype: "Data" } } };
    expect(site.warnings.join()).to.not.include("colour");
    expect((await shop.reopen({ hooks })).warnings.join()).to.match(/Item: .* colour\. Add a Custom Field/);
    expect((await frappe.get_doc("Item", "FLOUR-10")).as_dict()).to.not.have.property("colour");
  });

  it("migrates the app's own DocTypes, and no table of Frappe's", async () => {
    const before = await schemaOf(shop.connection);
    await (await shop.reopen({ root: ROOT, hooks: undefined })).migrate();
    expect(await schemaOf(shop.connection)).to.deep.equal(before);
    const doctypes = [doctype("Memo", { customer: ["Link", { options: "Customer" }] })];
    await (await shop.reopen({ doctypes })).migrate();
    expect([await shop.changes(), shop.notices]).to.deep.equal([{}, []]);

    const memo = await insert("Memo", { customer: "Spindle Retail" });
    await frappe.rename_doc("Customer", "Spindle Retail", "Spindle");
    expect(await frappe.db.get_value("Memo", memo.name, "customer")).to.equal("Spindle");
  });

  it("opens in spite of what upgrades leave behind, and warns of what it leaves out", async () => {
    await setter("Item", "long_gone", "reqd", "1");
    await shop.python(
      "UPDATE tabDocField SET fieldtype = 'Hologram' WHERE parent = 'Item' AND fieldname = 'description'",
    );
    await shop.python("INSERT INTO tabDocType (name) VALUES ('Unbuilt')");
    await shop.python(
      "INSERT INTO tabDocField (name, parent, fieldname, fieldtype, options) VALUES ('x', 'Unbuilt', 'customer', 'Link', 'Customer')",
    );
    const { warnings } = await shop.reopen();
    expect(warnings).to.have.length(2);
    expect(warnings.join()).to.include("Hologram").and.include("Unbuilt has no table");
    expect((await frappe.get_doc("Item", "FLOUR-10")).item_name).to.equal("Flour-10 pack");
    await frappe.rename_doc("Customer", "Spindle Retail", "Spindle");
  });

  it("warns of a Workflow that a write would pass by", async () => {
    await shop.python(
      "INSERT INTO tabWorkflow (name, document_type, is_active) VALUES ('Approval', 'Sales Order', 1), ('Old', 'Customer', 0), ('Stock', 'Item', 1)",
    );
    expect((await shop.reopen()).warnings).to.deep.equal([
      'Sales Order: the site\'s Workflow "Approval" does not run here.',
    ]);
  });

  it("gives a user no default that their User Permissions forbid", async () => {
    const rule = { name: "r", user: "dev@example.com", allow: "Company", for_value: "Kelp Wholesale", is_default: 1 };
    await shop.python("INSERT INTO `tabUser Permission` SET ?", rule);
    const ask = (key) => shop.reopen().then(() => frappe.defaults.get_user_default(key, rule.user));
    expect(await ask("company")).to.equal(null);
    await shop.python("DELETE FROM tabDefaultValue WHERE defkey = 'company'");
    expect([await ask("company"), await ask("Company")]).to.deep.equal([null, "Kelp Wholesale"]);
  });

  it("shows a user only their own of what Python's permission hooks would narrow", async () => {
    const files = (user) => frappe.as_user(user, () => frappe.get_list("File", { pluck: "name" }));
    expect(await files("dev@example.com")).to.deep.equal([]);
    expect(await files("ann@example.com")).to.include("0eabca31e3");
  });

  it("keeps a DocType read-only until the app answers for it", async () => {
    await shop.reopen({ hooks: {} });
    const order = await frappe.get_doc("Sales Order", "SO-2026-00008-1");
    const writes = [
      () => insert("Item"),
      () => order.save(),
      () => order.submit(),
      () => order.db_set("po_no", "1"),
      () => order.items[0].save(),
      () => frappe.db.set_value("Sales Order Item", order.items[0].name, "qty", 2),
      () => frappe.db.set_single_value("Shop Settings", "shop_title", "x"),
      () => frappe.db.delete("Ledger Entry", { name: 1 }),
      () => frappe.delete_doc("Customer", "Umberfold Paints"),
      () => frappe.rename_doc("Customer", "Umberfold Paints", "Umber"),
    ];
    for (const write of writes)
      await expect(write(), String(write)).to.be.rejectedWith(PermissionError, /read-only.*Python.*writable_doctypes/);
    expect(await shop.changes()).to.deep.equal({});
    await insert("Site Visit", { customer: "Spindle Retail" });
  });

  it("takes JSON, a controller, a handler or the list as that answer, and no handler of every DocType", async () => {
    const save = async (options) => {
      await shop.reopen({ hooks: {}, ...options });
      await (await frappe.get_doc("Item", "FLOUR-10")).save();
    };
    const controller = 'import { Document } from "frappino";\nexport class Item extends Document {}';
    await save({ doctypes: [doctype("Item")] });
    await save({ root: tempApp({ "doctypes/item/item.mjs": controller }) });
    await save({ hooks: { doc_events: { Item: { validate() {} } } } });
    await save({ hooks: { writable_doctypes: ["Item"] } });
    await expect(save({ hooks: { doc_events: { "*": { validate() {} } } } })).to.be.rejectedWith(PermissionError);
    await expect(save({ hooks: { writable_doctypes: ["Itme"] } })).to.be.rejectedWith(ConfigurationError, '"Item"');
  });

  it("says what is wrong with a bench's configuration", async () => {
    const open = (site) => open_site({ root: shop.root, site });
    await expect(open(shop.root)).to.be.rejectedWith(ConfigurationError, "has no site_config.json");
    await expect(open(benchFor(shop.url, { db_type: "postgres" }))).to.be.rejectedWith("is on postgres");
    await expect(open(benchFor(shop.url, { db_name: "information_schema" }))).to.be.rejectedWith("no Frappe site");
    const broken = benchFor(shop.url);
    writeFileSync(join(broken, "site_config.json"), "{");
    await expect(open(broken)).to.be.rejectedWith(ConfigurationError, "broken JSON");
  });
});

onMariaDB("A database with DocTypes named like Frappe's", (database) => {
  const fixture = useSite(database, { doctypes: ["DocType", "DocField", "DocPerm"].map((name) => doctype(name)) });

  it("is no Frappe site", async () => {
    await insert("DocType", {}, { set_name: "Ghost" });
    await fixture.reopen();
    await expect(frappe.get_all("Ghost")).to.be.rejectedWith('There is no DocType "Ghost"');
  });
});
