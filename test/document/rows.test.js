import { expect } from "chai";
import * as frappino from "frappino";
import { doctype, insert, onEachDatabase, useSite } from "../support/site.js";

const { frappe } = frappino;
const doctypes = [
  doctype(
    "Order",
    { lines: ["Table", { options: "Line" }], notes: ["Table", { options: "Line", allow_on_submit: 1 }] },
    { is_submittable: 1 },
  ),
  doctype("Line", { qty: "Int", origin: ["Data", { set_only_once: 1 }] }, { istable: 1 }),
  doctype("Plan", { seats: ["Table", { options: "Seat" }] }),
  doctype(
    "Seat",
    { code: ["Data", { unique: 1 }], rank: ["Int", { unique: 1 }], holder: ["Data", { unique_ignore_case: 1 }] },
    { istable: 1 },
  ),
];
const order = () => insert("Order", { lines: [{ qty: 1, origin: "Oslo" }] });
const place = ({ name }, parentfield = "lines") => ({ parent: name, parenttype: "Order", parentfield, idx: 2 });
const quantities = async ({ name }) => (await frappe.get_doc("Order", name)).lines.map((row) => row.qty);
const copyOf = ({ lines: [row] }) => frappe.get_doc("Line", row.name);

onEachDatabase("a row written by itself", (database) => {
  useSite(database, { doctypes, clock: () => "2031-03-14 09:00:00" });

  const ways = {
    save: [async (doc) => (await copyOf(doc)).set("qty", 5).save(), [5]],
    db_set: [async (doc) => (await copyOf(doc)).db_set("qty", 5), [5]],
    set_value: [(doc) => frappe.db.set_value("Line", { parent: doc.name }, "qty", 5), [5]],
    insert: [(doc) => insert("Line", { ...place(doc), qty: 5 }), [1, 5]],
    delete_doc: [(doc) => frappe.delete_doc("Line", doc.lines[0].name), []],
    "db.delete": [() => frappe.db.delete("Line"), []],
    rename_doc: [(doc) => frappe.rename_doc("Line", doc.lines[0].name, "other", { force: true }), [1]],
    "a move": [async (doc) => (await copyOf(doc)).update(place(await order())).save(), []],
  };
  for (const [way, [write, expected]] of Object.entries(ways)) {
    it(`makes the copies of its parent stale, by ${way}`, async () => {
      const doc = await order();
      await write(doc);
      await expect(doc.save()).to.be.rejectedWith(frappino.TimestampMismatchError);
      expect(await quantities(doc)).to.deep.equal(expected);
    });
  }

  it("leaves the object that holds it current", async () => {
    const doc = await order();
    await doc.lines[0].db_set("qty", 2);
    await doc.append("lines", { qty: 3 }).insert();
    await doc.lines[1].set("qty", 4).save();
    await doc.lines[0].delete();
    expect(await quantities(await doc.save())).to.deep.equal([4]);
  });

  it("cannot join, leave or change a submitted or cancelled parent, but where its table allows", async () => {
    const [doc, draft] = [await (await order()).submit(), await order()];
    for (const write of [ways.insert[0], ways.save[0], ways["a move"][0]])
      await expect(write(doc)).to.be.rejectedWith(frappino.UpdateAfterSubmitError);
    const moveIn = (await copyOf(draft)).update(place(doc)).save();
    await expect(moveIn).to.be.rejectedWith(frappino.UpdateAfterSubmitError);
    expect((await insert("Line", place(doc, "notes"))).docstatus).to.equal(1);

    await (await doc.reload()).cancel();
    for (const write of [ways.insert[0], ways.save[0], ways.delete_doc[0]])
      await expect(write(doc)).to.be.rejectedWith(frappino.DocstatusTransitionError, "is cancelled");
    expect(await quantities(doc)).to.deep.equal([1]);
  });

  it("has no docstatus of its own, and needs its parent to exist", async () => {
    const row = await copyOf(await order());
    await expect(row.submit()).to.be.rejectedWith(frappino.DocstatusTransitionError, "its parent's docstatus");
    await expect(insert("Line", place({ name: "none" }))).to.be.rejectedWith(frappino.LinkValidationError);
  });
});

onEachDatabase("the rows of a save", (database) => {
  useSite(database, { doctypes });

  it("keep their set_only_once fields, which a new row may fill", async () => {
    const doc = await order();
    doc.append("lines", { origin: "Rome" });
    (await doc.save()).lines[1].origin = "Oslo";
    await expect(doc.save()).to.be.rejectedWith(frappino.CannotChangeConstantError, "row 2 of lines: Origin");
  });

  it("may trade the values of unique fields, but not share one", async () => {
    const seats = ["A", "B", "C"].map((code, rank) => ({ code, rank, holder: code }));
    const plan = await insert("Plan", { seats });
    plan.seats.forEach((row, n) => row.update(seats[(n + 1) % 3]));
    await (await plan.save()).reload();
    expect(plan.seats.map((row) => row.code + row.rank + row.holder)).to.deep.equal(["B1B", "C2C", "A0A"]);
    for (const row of plan.seats) row.holder = "same";
    await expect(plan.save()).to.be.rejectedWith(frappino.DuplicateEntryError);
  });

  it("do not carry a frozen field into a cancel by way of a db_set", async () => {
    const doc = await (await order()).submit();
    doc.lines[0].qty = 9;
    await doc.db_set("idx", 1);
    await expect(doc.cancel()).to.be.rejectedWith(frappino.UpdateAfterSubmitError);
  });

  it("are limited in number before any is built", () => {
    const values = { doctype: "Order", lines: Array(100_001).fill(null) };
    expect(() => frappe.get_doc(values)).to.throw(frappino.ValidationError, "the limit is 100000");
  });
});
