import { expect } from "chai";
import * as frappino from "frappino";
import { doctype, insert, names, onEachDatabase, useSite } from "../support/site.js";

const { frappe } = frappino;
const prompt = { autoname: "prompt", allow_rename: 1 };
const doctypes = [
  doctype(
    "Bill",
    {
      ...{ title: "Data", paid: "Int", rate: "Float", secret: "Password" },
      ...{ client: ["Link", { options: "Client" }], lines: ["Table", { options: "Line" }] },
    },
    { autoname: "BILL-.###", is_submittable: 1, track_changes: 1 },
  ),
  doctype("Line", { qty: "Int", note: "Data" }, { istable: 1 }),
  doctype("Payment", { bill: "Data" }),
  doctype("Client", {}, prompt),
  doctype("Profile", { client: ["Link", { options: "Client" }] }, { autoname: "field:client" }),
];
const stored = (doc) => frappe.get_doc(doc.doctype, doc.name);
const bill = (values) => insert("Bill", { lines: [{ qty: 1 }], ...values });

/** A handler that does not run inside itself. */
function outermost(handler) {
  let isRunning = false;
  return async (doc) => {
    if (isRunning) return;
    isRunning = true;
    try {
      await handler(doc);
    } finally {
      isRunning = false;
    }
  };
}

onEachDatabase("objects and storage", (database) => {
  const fixture = useSite(database, { doctypes });
  const on = (doc_events) => fixture.reopen({ hooks: { doc_events } });
  /** Saves a stored Bill under these hooks, and returns the object once it is seen to equal a reload. */
  const saveWith = async (events, others = {}, changes = {}) => {
    const { name } = await bill();
    await on({ Bill: events, ...others });
    const doc = await (await frappe.get_doc("Bill", name)).update(changes).save();
    expect(doc.as_dict()).to.deep.equal((await stored(doc)).as_dict());
    return doc;
  };

  it("lose a set_value along with the operation that failed after it", async () => {
    const pay = async ({ bill: name }) => {
      await frappe.db.set_value("Bill", name, "paid", 100);
      await frappe.db.set_value("Line", { parent: name }, "qty", 9);
      frappe.throw("Declined.");
    };
    const before_save = (doc) => insert("Payment", { bill: doc.name }).catch(() => undefined);
    const doc = await saveWith({ before_save }, { Payment: { after_insert: pay } });
    expect([doc.paid, doc.lines[0].qty, await names("Payment")]).to.deep.equal([0, 1, []]);
  });

  it("store a field that a hook sets back after its set_value", async () => {
    const validate = async (doc) => {
      await frappe.db.set_value("Bill", doc.name, "paid", 100);
      doc.title = `saw ${doc.paid}`;
      doc.paid = 0;
    };
    expect(await saveWith({ validate })).to.include({ paid: 0, title: "saw 100" });
  });

  for (const event of ["before_save", "on_update", "on_change"]) {
    it(`agree on what ${event} writes by SQL, through another copy, or to rows`, async () => {
      const write = async (doc) => {
        await frappe.db.sql("UPDATE tabBill SET rate = 2.5");
        await (await stored(doc)).set("paid", 7).save();
        await frappe.delete_doc("Line", doc.lines[0].name);
        await insert("Line", { parent: doc.name, parenttype: "Bill", parentfield: "lines", qty: 3 });
      };
      const doc = await saveWith({ [event]: outermost(write) }, {}, { title: "mine" });
      expect([doc.title, doc.rate, doc.paid, doc.lines.map((row) => row.qty)]).to.deep.equal(["mine", 2.5, 7, [3]]);
    });
  }

  it("refuse a save whose hook has removed or submitted the document", async () => {
    const remove = (doc) => frappe.db.delete("Bill", doc.name);
    await expect(saveWith({ validate: remove })).to.be.rejectedWith(frappino.DoesNotExistError);
    await on({});
    const submit = outermost(async (doc) => (await stored(doc)).submit());
    await expect(saveWith({ before_save: submit })).to.be.rejectedWith(frappino.TimestampMismatchError);
  });

  it("keep a password that a hook stored before the write", async () => {
    const doc = await saveWith({ validate: (each) => each.db_set("secret", "hunter2") });
    expect(await (await stored(doc)).get_password("secret")).to.equal("hunter2");
  });

  it("hold the very values of the columns after a save", async () => {
    expect(await bill({ rate: 0.1 + 0.2 })).to.include({ rate: 0.3, paid: 0 });
  });

  it("keep a row's starting point through its db_set", async () => {
    const seen = [];
    const on_update = async ({ lines: [row] }) => {
      await row.db_set("note", "checked");
      seen.push(row.get_doc_before_save().qty);
    };
    await saveWith({ validate: (doc) => void (doc.lines[0].qty = 2), on_update });
    expect(seen).to.deep.equal([1]);
  });

  it("forget the flags and notes of a failed save, so that a guarded hook runs in the next", async () => {
    const on_update = async (doc) => {
      if (!doc.flags.booked && !doc.booked) await insert("Payment");
      doc.flags.booked = doc.booked = true;
      if (doc.title === "bad") frappe.throw("Bad.");
    };
    await on({ Bill: { on_update } });
    const doc = frappe.new_doc("Bill", { title: "bad" });
    await expect(doc.save()).to.be.rejectedWith("Bad.");
    await doc.set("title", "good").save();
    expect(await names("Payment")).to.have.length(1);
  });

  it("forget what reload read in a transaction that failed", async () => {
    const doc = await bill();
    const work = frappe.db.transaction(async () => {
      await frappe.db.set_value("Bill", doc.name, "paid", 5);
      await doc.reload();
      frappe.throw("Undo.");
    });
    await expect(work).to.be.rejectedWith("Undo.");
    expect((await doc.save()).paid).to.equal(0);
  });

  it("do not repeat, in a rerun, the rows that were appended between two saves", async () => {
    const doc = frappe.new_doc("Bill");
    fixture.site.runtime.db.conflictOnce = true;
    await frappe.db.transaction(async () => {
      await doc.insert();
      doc.append("lines", { qty: 1 });
      await doc.save();
    });
    expect((await stored(doc)).lines).to.have.length(1);
  });

  it("let ignore_if_duplicate pass over no duplicate but the document's own", async () => {
    await on({ Payment: { after_insert: () => insert("Client", { name: "Birch" }) } });
    await insert("Client", { name: "Birch" });
    await insert("Client", { name: "Birch" }, { ignore_if_duplicate: true });
    const payment = insert("Payment", {}, { ignore_if_duplicate: true });
    await expect(payment).to.be.rejectedWith(frappino.DuplicateEntryError, "Birch");
  });

  it("take values with a stored name for a stale copy, and a new_doc for a duplicate", async () => {
    const { name } = await bill();
    const copy = frappe.get_doc({ doctype: "Bill", name, title: "x" });
    await expect(copy.save()).to.be.rejectedWith(frappino.TimestampMismatchError, "stored already");
    await copy.db_set("paid", 3);
    expect(await frappe.get_all("Bill", { pluck: "paid" })).to.deep.equal([3]);

    await frappe.get_doc({ doctype: "Client", name: "Birch" }).save();
    await expect(frappe.new_doc("Client", { name: "Birch" }).save()).to.be.rejectedWith(frappino.DuplicateEntryError);
  });

  it("leave a Link that names its document pointing at the renamed target", async () => {
    await insert("Client", { name: "Birch" });
    await insert("Profile", { client: "Birch" });
    await frappe.rename_doc("Client", "Birch", "Alder");
    await insert("Client", { name: "Birch" });
    expect(await (await frappe.get_doc("Profile", "Birch")).save()).to.include({ name: "Birch", client: "Alder" });
  });

  it("refuse a Link whose target a hook deleted after the check", async () => {
    await insert("Client", { name: "Birch" });
    await on({ Bill: { before_save: (doc) => frappe.delete_doc("Client", doc.client) } });
    await expect(bill({ client: "Birch" })).to.be.rejectedWith(frappino.LinkValidationError, "does not exist");
  });

  it("delete a document that its on_trash renames", async () => {
    await on({ Client: { on_trash: (doc) => frappe.rename_doc("Client", doc.name, "Gone") } });
    await (await insert("Client", { name: "Birch" })).delete();
    expect(await names("Client")).to.deep.equal([]);
  });

  it("touch each row a fixed number of times when a hook writes to every row", async () => {
    let reads = 0;
    class Line extends frappino.Document {
      #qty = null;
      get qty() {
        return (reads++, this.#qty);
      }
      set qty(qty) {
        this.#qty = qty;
      }
    }
    const on_update = async ({ lines }) => {
      for (const row of lines) {
        await row.db_set("note", "a");
        await frappe.db.set_value("Line", row.name, "note", "b");
      }
    };
    await fixture.reopen({ hooks: { override_doctype_class: { Line }, doc_events: { Bill: { on_update } } } });
    const readsFor = async (length) => {
      reads = 0;
      await bill({ lines: Array.from({ length }, () => ({ qty: 1 })) });
      return reads;
    };
    expect(await readsFor(50)).to.equal(10 * (await readsFor(5)));
  });
});
