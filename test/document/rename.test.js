import { expect } from "chai";
import { frappe, ValidationError } from "frappino";
import { trace } from "frappino/testing";
import { doctype, insert, names, onEachDatabase, useSite } from "../support/site.js";

const toItem = ["Link", { options: "Item" }];
const renamable = { autoname: "prompt", allow_rename: 1, track_changes: 1 };
const doctypes = [
  doctype("Item", { note: "Data", pin: "Password", parts: ["Table", { options: "Part" }] }, renamable),
  doctype("Kit", { note: "Data", pin: "Password", parts: ["Table", { options: "Part" }] }, renamable),
  doctype("Part", { item: toItem }, { istable: 1 }),
  doctype("Order", { item: toItem, live: ["Link", { options: "Item", is_virtual: 1 }] }, { is_submittable: 1 }),
  doctype("Remark", { kind: ["Link", { options: "DocType" }], about: ["Dynamic Link", { options: "kind" }] }),
  doctype("Shop Settings", { item: toItem, memo: "Data", title: ["Data", { reqd: 1 }] }, { issingle: 1 }),
  doctype("Live Balance", { item: toItem }, { is_virtual: 1 }),
];
const hooks = { custom_fields: { Remark: [{ fieldname: "extra", fieldtype: "Link", options: "Item" }] } };

onEachDatabase("rename_doc", (database) => {
  const fixture = useSite(database, { doctypes, hooks });

  async function withHistory(type, name) {
    const doc = await insert(type, { name, pin: `${type} pin`, parts: [{}] });
    return doc.update({ note: "changed" }).save();
  }

  async function belongings(type, name) {
    const doc = await frappe.get_doc(type, name);
    const versions = await frappe.db.count("Version", { ref_doctype: type, docname: name });
    return [doc.parts.length, await doc.get_password("pin"), versions];
  }

  it("takes rows, passwords and versions along, and leaves those of another DocType's namesake", async () => {
    await withHistory("Item", "pen");
    await withHistory("Kit", "pen");
    expect(await frappe.rename_doc("Item", "pen", "quill")).to.equal("quill");
    expect(await belongings("Item", "quill")).to.deep.equal([1, "Item pin", 1]);
    expect(await belongings("Kit", "pen")).to.deep.equal([1, "Kit pin", 1]);
  });

  it("updates every stored Link, in submitted documents, rows, custom fields and defaults too", async () => {
    await insert("Item", { name: "pen" });
    await insert("Kit", { name: "pen", parts: [{ item: "pen" }] });
    const order = await (await insert("Order", { item: "pen" })).submit();
    await insert("Remark", { kind: "Item", about: "pen", extra: "pen" });
    await insert("Remark", { kind: "Kit", about: "pen" });
    await frappe.defaults.set_user_default("item", "pen");
    await frappe.defaults.set_user_default("kit", "pen");

    await frappe.rename_doc("Item", "pen", "quill");
    expect((await order.reload()).item).to.equal("quill");
    expect((await frappe.get_doc("Kit", "pen")).parts[0].item).to.equal("quill");
    const remarks = await frappe.get_all("Remark", {
      fields: ["kind", "about", "extra"],
      order_by: "kind",
      as_list: true,
    });
    expect(remarks).to.deep.equal([
      ["Item", "quill", "quill"],
      ["Kit", "pen", null],
    ]);
    expect(await frappe.defaults.get_user_default("item")).to.equal("quill");
    expect(await frappe.defaults.get_user_default("kit")).to.equal("pen");
  });

  it("reaches the Link of a Single that lacks a required field, and its cached copy", async () => {
    await insert("Item", { name: "pen" });
    await frappe.db.set_single_value("Shop Settings", { item: "pen", memo: "pen" });
    await frappe.get_cached_doc("Shop Settings");
    await frappe.rename_doc("Item", "pen", "quill");
    expect(await frappe.get_cached_doc("Shop Settings")).to.include({ item: "quill", memo: "pen" });
  });

  it("can change only the letter case, and merges into the name as it is stored", async () => {
    await insert("Item", { name: "blue pen", parts: [{}] });
    await insert("Item", { name: "Navy Pen" });
    await insert("Order", { item: "blue pen" });
    await insert("Order", { item: "Navy Pen" });
    await frappe.rename_doc("Item", "blue pen", "Blue Pen");
    expect(await frappe.get_all("Part", { pluck: "parent" })).to.deep.equal(["Blue Pen"]);

    await frappe.rename_doc("Item", "Navy Pen", "BLUE PEN", { merge: true });
    expect(await frappe.get_all("Order", { pluck: "item" })).to.deep.equal(["Blue Pen", "Blue Pen"]);
    await expect(frappe.rename_doc("Item", "Blue Pen", "blue pen", { merge: true })).to.be.rejectedWith(
      ValidationError,
      "itself",
    );
    expect(await names("Item")).to.deep.equal(["Blue Pen"]);
  });

  it("changes nothing if after_rename throws", async () => {
    await fixture.reopen({ hooks: { ...hooks, doc_events: { Item: { after_rename: () => frappe.throw("No.") } } } });
    await insert("Item", { name: "pen" });
    const order = await insert("Order", { item: "pen" });
    const { error, events } = await trace(() => frappe.rename_doc("Item", "pen", "quill"));
    expect([error.message, events.at(-1).type]).to.deep.equal(["No.", "rollback"]);
    expect([await names("Item"), (await order.reload()).item]).to.deep.equal([["pen"], "pen"]);
  });

  it("leaves no link behind when orders arrive during the rename", async () => {
    await insert("Item", { name: "pen" });
    const orders = () => Array.from({ length: 10 }, () => insert("Order", { item: "pen" }));
    await Promise.allSettled([...orders(), frappe.rename_doc("Item", "pen", "quill"), ...orders()]);
    expect(await frappe.get_all("Order", { pluck: "item", distinct: true })).to.deep.equal(["quill"]);
  });
});
