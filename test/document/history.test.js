import { expect } from "chai";
import { DocstatusTransitionError, frappe, UpdateAfterSubmitError, ValidationError } from "frappino";
import { trace } from "frappino/testing";
import { doctype, insert, names, onEachDatabase, useSite } from "../support/site.js";

const doctypes = [
  doctype(
    "Invoice",
    {
      title: "Data",
      status: "Data",
      weight: "Float",
      lines: ["Table", { options: "Line" }],
      amended_from: ["Link", { options: "Invoice" }],
    },
    { autoname: "INV-.####", is_submittable: 1, track_changes: 1 },
  ),
  doctype("Line", { item: "Data" }, { istable: 1 }),
  doctype("Memo"),
];
const hooksOf = async (fn) =>
  (await trace(fn)).events.filter((event) => event.type === "hook").map((event) => event.event);
const versions = async (docname) => {
  return (await frappe.get_all("Version", { filters: { docname }, pluck: "data", order_by: "creation" })).map((data) =>
    JSON.parse(data),
  );
};
const amend = (source) => frappe.copy_doc(source).set("amended_from", source.name).insert();

onEachDatabase("submit, versions, delete and restore", (database) => {
  const fixture = useSite(database, { doctypes });

  it("fires after_save after on_update, and before_delete before on_trash", async () => {
    const memo = await insert("Memo");
    expect(await hooksOf(() => memo.save())).to.deep.equal([
      "before_validate",
      "validate",
      "before_save",
      "on_update",
      "after_save",
      "on_change",
    ]);
    expect(await hooksOf(() => memo.delete())).to.deep.equal([
      "before_delete",
      "on_trash",
      "on_change",
      "after_delete",
    ]);
  });

  it("submits only what is submittable", async () => {
    await expect((await insert("Memo")).submit()).to.be.rejectedWith(DocstatusTransitionError, "is_submittable");
  });

  it("lets hooks, but not the caller, change frozen fields in a cancel", async () => {
    const set = (status) => (doc) => void (doc.status = status);
    await fixture.reopen({
      hooks: { doc_events: { Invoice: { on_submit: set("in memory only"), before_cancel: set("Cancelled") } } },
    });
    const invoice = await insert("Invoice", { title: "a", docstatus: 1 });
    await expect(invoice.set("title", "b").cancel()).to.be.rejectedWith(UpdateAfterSubmitError, "title");
    await invoice.set("title", "a").cancel();
    expect(await invoice.reload()).to.include({ title: "a", status: "Cancelled", docstatus: 2 });
  });

  it("amends only a cancelled document, and keeps its number while the amendment exists", async () => {
    const invoice = await insert("Invoice", { docstatus: 1 });
    await expect(amend(invoice)).to.be.rejectedWith(ValidationError, "Cancel it first");
    expect((await amend(await invoice.cancel())).name).to.equal("INV-0001-1");
    await invoice.delete({ force: true });
    expect((await insert("Invoice")).name).to.equal("INV-0002");
  });

  it("records numbers as numbers, however small the change, and changed rows", async () => {
    const invoice = await insert("Invoice", { weight: 1234.0001, lines: [{ item: "a" }, { item: "b" }] });
    invoice.lines[1].item = "c";
    await invoice.set("weight", 1234.0002).save();
    const row_changed = [["lines", 1, invoice.lines[1].name, [["item", "b", "c"]]]];
    expect(await versions(invoice.name)).to.deep.equal([
      { changed: [["weight", 1234.0001, 1234.0002]], added: [], removed: [], row_changed },
    ]);
  });

  it("restores a document with its name, rows and versions, once", async () => {
    const invoice = await insert("Invoice", { lines: [{ item: "a" }] });
    await invoice.set("title", "t").save();
    await invoice.delete();
    expect((await hooksOf(() => frappe.restore_doc("Invoice", "INV-0001"))).slice(-2)).to.deep.equal([
      "on_change",
      "after_restore",
    ]);
    const restored = await frappe.get_doc("Invoice", "INV-0001");
    expect([restored.title, restored.creation, restored.lines[0].item]).to.deep.equal(["t", invoice.creation, "a"]);
    expect([(await versions("INV-0001")).length, (await insert("Invoice")).name]).to.deep.equal([1, "INV-0002"]);
    await expect(frappe.restore_doc("Invoice", "INV-0001")).to.be.rejectedWith(ValidationError, "restored already");
    await expect(frappe.restore_doc("Invoice", "INV-0009")).to.be.rejectedWith(frappe.DoesNotExistError);
  });

  it("restores a document whose name would be refused if it were new", async () => {
    await insert("Invoice");
    await frappe.db.sql("UPDATE tabInvoice SET name = ?", ["two\nlines"]);
    await frappe.delete_doc("Invoice", "two\nlines");
    await frappe.restore_doc("Invoice", "two\nlines");
    expect(await names("Invoice")).to.deep.equal(["two\nlines"]);
  });

  it("restores under a new name if the old one is taken, whose holder inherits no history", async () => {
    await (await (await insert("Invoice")).set("title", "old").save()).delete();
    await insert("Invoice", { title: "new" });
    const [record] = await names("Deleted Document");
    expect(await frappe.restore_doc(record)).to.include({ name: "INV-0002", title: "old" });
    expect([(await versions("INV-0001")).length, (await versions("INV-0002")).length]).to.deep.equal([0, 1]);
  });
});

onEachDatabase("the example Sales Order", (database) => {
  useSite(database);

  it("adds up its rows, then is submitted, cancelled and amended", async () => {
    await insert("Item", { item_code: "pen", item_name: "Pen", standard_rate: "12.50" });
    const { name: customer } = await insert("Customer", { customer_name: "Spar Retail" });
    const items = [{ item_code: "pen" }, { item_code: "pen", qty: 0.125, rate: 482.6 }];
    const order = await (await insert("Sales Order", { customer, items })).reload();
    expect([order.customer_name, order.items.map((item) => item.amount), order.total]).to.deep.equal([
      "Spar Retail",
      [12.5, 60.33],
      72.83,
    ]);
    expect([(await order.submit()).status, (await order.cancel()).status, (await amend(order)).status]).to.deep.equal([
      "Submitted",
      "Cancelled",
      "Draft",
    ]);
    await expect(insert("Sales Order", { customer, items: [{ item_code: "pen", qty: 0 }] })).to.be.rejectedWith(
      "Row 1",
    );
  });

  it("keeps at submit what the draft fetched, unless the Link changes too", async () => {
    for (const item_code of ["pen", "ink"]) await insert("Item", { item_code, item_name: "Old" });
    const { name: customer } = await insert("Customer", { customer_name: "Spar Retail" });
    const order = await insert("Sales Order", { customer, items: [{ item_code: "pen" }, { item_code: "pen" }] });
    await frappe.db.set_value("Item", { item_name: "Old" }, "item_name", "New");
    order.items[1].item_code = "ink";
    await order.submit().then(() => order.set("remarks", "late").save());
    expect(order.items.map((item) => item.item_name)).to.deep.equal(["Old", "New"]);
  });
});
