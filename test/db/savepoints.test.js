import { expect } from "chai";
import { frappe, TransactionError } from "frappino";
import { doctype, insert, names, onEachDatabase, useSite } from "../support/site.js";

const doctypes = [doctype("Note", { title: ["Data", { unique: 1 }] }, { autoname: "N-.#" })];
const note = (title) => insert("Note", { title });
const titles = () => frappe.get_all("Note", { pluck: "title", order_by: "name" });
const back = (save_point) => frappe.db.rollback({ save_point });

onEachDatabase("savepoints", (database) => {
  const fixture = useSite(database, { doctypes });

  it("undo what came after a name: rows, numbers, objects and callbacks", async () => {
    const [called, undone] = [[], frappe.new_doc("Note")];
    await frappe.db.transaction(async () => {
      await note("kept");
      frappe.db.after_commit(() => called.push("kept"));
      await frappe.db.savepoint("second");
      await undone.insert();
      frappe.db.after_commit(() => called.push("undone"));
      await back("second");
      await note("again");
      await back("second");
      await note("after");
    });
    expect([await names("Note"), await titles()]).to.deep.equal([
      ["N-1", "N-2"],
      ["kept", "after"],
    ]);
    expect([called, undone.is_new()]).to.deep.equal([["kept"], true]);
  });

  it("move when a name is set again, and keep their order without await", async () => {
    await frappe.db.transaction(() => {
      for (const title of ["a", "b", "c"]) {
        frappe.db.savepoint("row");
        note(title);
        if (title === "b") back("row");
      }
    });
    expect(await titles()).to.deep.equal(["a", "c"]);
  });

  it("go with the operation whose hook set them", async () => {
    const on_update = async (doc) => {
      if (doc.title === "inner") return;
      await frappe.db.savepoint("try");
      await note("inner");
      if (doc.title === "bad") frappe.throw("No.");
      await back("try");
    };
    await fixture.reopen({ hooks: { doc_events: { Note: { on_update } } } });
    await frappe.db.transaction(async () => {
      await note("good");
      await expect(note("bad")).to.be.rejectedWith("No.");
      await expect(back("try")).to.be.rejectedWith(TransactionError, 'no savepoint "try"');
    });
    expect(await titles()).to.deep.equal(["good"]);
  });

  it("are refused once released or passed, from an inner operation, and outside a transaction", async () => {
    await frappe.db.transaction(async () => {
      for (const name of ["one", "two", "three"]) await frappe.db.savepoint(name);
      await frappe.db.release_savepoint("three");
      await expect(back("three")).to.be.rejectedWith(TransactionError);
      await back("one");
      await expect(back("two")).to.be.rejectedWith(TransactionError);
      await expect(frappe.db.transaction(() => back("one"))).to.be.rejectedWith(TransactionError, "that set it");
    });
    await expect(frappe.db.savepoint("one")).to.be.rejectedWith(TransactionError, "frappe.db.transaction");
  });

  it("spare earlier siblings when an operation fails at or before its first write", async () => {
    await frappe.db.transaction(async () => {
      await note("a");
      await expect(frappe.db.transaction(() => titles().then(() => frappe.throw("No.")))).to.be.rejectedWith("No.");
      await note("b");
      await expect(insert("Note", { title: "a" }, { set_name: "X" })).to.be.rejectedWith(frappe.UniqueValidationError);
      const deep = frappe.db.transaction(() => frappe.db.transaction(() => note("c")).then(() => frappe.throw("No.")));
      await expect(deep).to.be.rejectedWith("No.");
    });
    expect(await titles()).to.deep.equal(["a", "b"]);
  });
});
