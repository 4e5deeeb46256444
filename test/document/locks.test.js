import { expect } from "chai";
import { CancelledLinkError, frappe, LinkValidationError } from "frappino";
import { trace } from "frappino/testing";
import { doctype, insert, onEachDatabase, useSite } from "../support/site.js";

const item = ["Link", { options: "Item" }];
const doctypes = [
  doctype("Item", { code: "Data", label: "Data" }, { autoname: "field:code", is_submittable: 1, allow_rename: 1 }),
  doctype(
    "Order",
    { item, label: ["Data", { fetch_from: "item.label" }], total: "Int", lines: ["Table", { options: "Line" }] },
    { is_submittable: 1 },
  ),
  doctype("Line", { item, qty: "Int" }, { istable: 1 }),
  doctype("Voucher", { status: "Data" }),
];
const order = (values) => insert("Order", { item: "BOLT", ...values });

async function statementsOf(fn) {
  const { events, error } = await trace(fn);
  if (error) throw error;
  return events.filter(({ sql }) => sql).map(({ sql }) => `${/^\w+/.exec(sql)} ${/tab(\w+)/.exec(sql)[1]}`);
}

onEachDatabase("a Link's target", (database) => {
  useSite(database, { doctypes });
  beforeEach(() => insert("Item", { code: "BOLT ", label: "Bolt" }));

  it("is found by a name with spaces around it", async () => {
    expect((await order({ item: " bolt " })).item).to.equal("BOLT");
  });

  it("is read once in a transaction", async () => {
    const orders = () => frappe.db.transaction(() => Promise.all([order(), order(), order()]));
    expect((await statementsOf(orders)).filter((text) => text === "SELECT Item")).to.have.length(1);
  });

  const changes = {
    delete: [() => frappe.delete_doc("Item", "BOLT", { force: true }), LinkValidationError],
    SQL: [() => frappe.db.sql("DELETE FROM tabItem"), LinkValidationError],
    rename: [() => frappe.rename_doc("Item", "BOLT", "NUT"), LinkValidationError],
    cancel: [() => frappe.db.set_value("Item", "BOLT", "docstatus", 2), CancelledLinkError],
  };
  for (const [way, [change, Refusal]] of Object.entries(changes)) {
    it(`is read again after its ${way} in that transaction`, async () => {
      await frappe.db.transaction(async () => {
        await order();
        await change();
        await expect(order()).to.be.rejectedWith(Refusal);
      });
    });
  }

  it("is read again after the savepoint that made or changed it is rolled back", async () => {
    await frappe.db.transaction(async () => {
      const attempt = frappe.db.transaction(async () => {
        await insert("Item", { code: "NUT" });
        await frappe.db.set_value("Item", "BOLT", "label", "Screw");
        await order({ lines: [{ item: "NUT" }] });
        frappe.throw("Undo.");
      });
      await expect(attempt).to.be.rejectedWith("Undo.");
      expect((await order()).label).to.equal("Bolt");
      await expect(order({ item: "NUT" })).to.be.rejectedWith(LinkValidationError);
    });
  });

  it("costs one statement in the save and submit of five rows, which are updated together", async () => {
    const doc = await order({ lines: Array(5).fill({ item: "BOLT", qty: 1 }) });
    const reads = ["SELECT Order", "SELECT Line"];
    const writes = [...reads, "SELECT Item", "UPDATE Order", "UPDATE Line"];
    expect(await statementsOf(() => frappe.get_doc("Order", doc.name))).to.deep.equal(reads);
    doc.lines[2].qty = 2;
    expect(await statementsOf(() => doc.save())).to.deep.equal([...writes, "UPDATE Line"]);
    expect(await statementsOf(() => doc.submit())).to.deep.equal(writes);
  });
});

onEachDatabase("loading beside other callers", (database) => {
  useSite(database, { doctypes });

  it("gives each caller of for_update with filters a document that still matches", async () => {
    for (let n = 0; n < 4; n++) await insert("Voucher", { status: "Free" });
    const take = async () => {
      const voucher = await frappe.get_doc("Voucher", { status: "Free" }, { for_update: true });
      return (await voucher.set("status", "Taken").save()).name;
    };
    expect(new Set(await Promise.all([1, 2, 3, 4].map(() => frappe.db.transaction(take))))).to.have.length(4);
  });

  it("gives a total and rows that were committed together", async () => {
    const doc = await insert("Order", { total: 0, lines: [{ qty: 0 }] });
    const torn = [];
    let isWriting = true;
    const write = async () => {
      for (let n = 1; n <= 25; n++) await doc.update({ total: n, lines: [{ qty: n }] }).save();
    };
    const read = async (around) => {
      while (isWriting) {
        const { total, lines } = await around(() => frappe.get_doc("Order", doc.name));
        if (total !== lines[0]?.qty) torn.push(total);
      }
    };
    const readers = [(fn) => fn(), (fn) => frappe.db.transaction(fn)].map(read);
    await Promise.all([write().finally(() => (isWriting = false)), ...readers]);
    expect(torn).to.deep.equal([]);
  });
});
