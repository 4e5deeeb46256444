import { expect } from "chai";
import { frappe, TimestampMismatchError } from "frappino";
import { doctype, insert, names, onEachDatabase, useSite } from "../support/site.js";

const doctypes = [
  doctype(
    "Order",
    { title: "Data", saves: "Int", lines: ["Table", { options: "Line" }] },
    { autoname: "ORD-.####", is_submittable: 1 },
  ),
  doctype("Line", { item: "Data" }, { istable: 1 }),
];
const refuseBad = (doc) => doc.title === "bad" && frappe.throw("Bad.");
const identity = (doc) => [doc.name, doc.is_new(), doc.modified, doc.docstatus];

onEachDatabase("documents in memory", (database) => {
  const fixture = useSite(database, {
    doctypes,
    clock: () => "2025-03-14 09:00:00",
    hooks: { doc_events: { Order: { on_change: refuseBad } } },
  });
  const on = (events) => fixture.reopen({ hooks: { doc_events: { Order: events } } });

  it("are new again after a failed insert, rows included, and can be saved once corrected", async () => {
    await on({ validate: (doc) => void doc.append("lines", { item: "gift" }), after_insert: refuseBad });
    const order = frappe.get_doc({ doctype: "Order", title: "bad", lines: [{ item: "pen" }, { item: "ink" }] });
    await expect(order.insert()).to.be.rejectedWith("Bad.");
    expect([order, ...order.lines].map(identity)).to.deep.equal(Array(3).fill([null, true, null, 0]));
    expect(order.lines[0].parent).to.equal(null);

    await insert("Order");
    await order.set("title", "good").save();
    expect([order.name, (await order.reload()).lines.map((line) => line.item)]).to.deep.equal([
      "ORD-0002",
      ["pen", "ink", "gift"],
    ]);
  });

  it("are drafts again, and not stale, after a failed submit", async () => {
    const order = await insert("Order", { lines: [{}] });
    const before = [order, ...order.lines].map(identity);
    await expect(order.set("title", "bad").submit()).to.be.rejectedWith("Bad.");
    expect([order, ...order.lines].map(identity)).to.deep.equal(before);
    expect((await order.set("title", "good").submit()).docstatus).to.equal(1);
  });

  it("go back to the start of an outer transaction, keeping the caller's own edits", async () => {
    const order = frappe.new_doc("Order");
    const work = frappe.db.transaction(async () => {
      await order.insert();
      await order.set("title", "mine").submit();
      frappe.throw("Undo.");
    });
    await expect(work).to.be.rejectedWith("Undo.");
    expect([...identity(order), order.title]).to.deep.equal([null, true, null, 0, "mine"]);
  });

  it("stay current through their own writes, while a copy goes stale even under a frozen clock", async () => {
    const count = (doc) => doc.db_set("saves", (doc.saves ?? 0) + 1);
    await on({ on_update: [count, (doc) => frappe.db.set_value("Order", doc.name, "title", `saved ${doc.saves}`)] });
    const order = await insert("Order");
    const copy = await frappe.get_doc("Order", order.name);
    await order.save().then(() => order.save());
    await expect(copy.save()).to.be.rejectedWith(TimestampMismatchError, "Reload it");
    expect(await frappe.db.get_value("Order", order.name, ["saves", "title", "modified"])).to.deep.equal([
      3,
      "saved 3",
      "2025-03-14 09:00:00.000002",
    ]);
  });

  it("go stale through db.set_value, and are not made current by their own db_set", async () => {
    const order = await insert("Order");
    await frappe.db.set_value("Order", order.name, "title", "theirs");
    await order.db_set("saves", 1);
    await expect(order.save()).to.be.rejectedWith(TimestampMismatchError);
  });

  it("let one of two racing copies win", async () => {
    const { name } = await insert("Order");
    const copies = [await frappe.get_doc("Order", name), await frappe.get_doc("Order", name)];
    const results = await Promise.allSettled(copies.map((copy) => copy.save()));
    expect(results.map((result) => result.reason?.name).sort()).to.deep.equal(["TimestampMismatchError", undefined]);
  });

  it("are inserted once when one object is saved twice at a time", async () => {
    const order = frappe.new_doc("Order");
    await Promise.all([order.save(), order.save()]);
    expect(await names("Order")).to.deep.equal(["ORD-0001"]);
  });

  it("show each db_set the state just before it", async () => {
    const seen = [];
    await on({ on_change: (doc) => void seen.push(doc.get_doc_before_save()?.title) });
    const order = await insert("Order", { title: "a" });
    await order.db_set("title", "b").then(() => order.db_set("title", "c"));
    expect(seen).to.deep.equal([undefined, "a", "b"]);
  });
});
