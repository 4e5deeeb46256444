import { expect } from "chai";
import { frappe } from "frappino";
import { captureErrors } from "../support/helpers.js";
import { doctype, insert, names, onEachDatabase, useSite } from "../support/site.js";

const doctypes = [doctype("Note", { title: "Data", secret: "Password" }, { autoname: "field:title" })];
const logs = (...fields) => frappe.get_all("Error Log", { fields, order_by: "creation", as_list: true });

onEachDatabase("frappe.log_error", (database) => {
  useSite(database, { doctypes });

  it("stores a title, the error with its cause, and a reference", async () => {
    const error = new Error("No rate", { cause: new Error("No table") });
    const log = await frappe.log_error("Payroll", error, { reference_doctype: "Note", reference_name: "A" });
    expect(await logs("name", "method", "reference_doctype", "reference_name")).to.deep.equal([
      [log.name, "Payroll", "Note", "A"],
    ]);
    expect(log.error).to.include("No rate").and.include("No table").and.include("side-effects.test.js");
  });

  it("takes the traceback first, an error alone, or a title that is too long", async () => {
    await frappe.log_error(frappe.get_traceback(new Error("a")), "Sync");
    await frappe.log_error(new Error("Alone"));
    await frappe.log_error({ title: "x".repeat(200), message: "long" });
    expect((await logs("method")).flat()).to.deep.equal(["Sync", "Alone", "x".repeat(140)]);
  });

  it("is stored once, whether its transaction or savepoint commits or is rolled back", async () => {
    const failing = (title) =>
      frappe.db.transaction(async () => {
        await insert("Note", { title });
        await frappe.log_error(title, "text");
        frappe.throw("No.");
      });
    await expect(failing("outer")).to.be.rejectedWith("No.");
    await frappe.db.transaction(async () => {
      await failing("inner").catch(() => frappe.clear_messages());
      await frappe.log_error("kept", "text");
    });
    expect((await logs("method")).flat()).to.deep.equal(["outer", "inner", "kept"]);
    expect(await names("Note")).to.deep.equal([]);
  });
});

onEachDatabase("frappe.publish_realtime", (database) => {
  const heard = [];
  const fixture = useSite(database, { doctypes, hooks: { publish_realtime: (...args) => void heard.push(args) } });
  beforeEach(() => (heard.length = 0));

  it("reaches the handler after the commit, with the values of its moment", async () => {
    await frappe.db.transaction(async () => {
      const message = { user: "ann", count: 1 };
      frappe.publish_realtime("counted", message);
      frappe.publish_realtime("own", { count: 2 }, { user: "bo", after_commit: true });
      frappe.publish_progress(50, { title: "Half" });
      message.count++;
      await insert("Note", { title: "A" });
      expect(heard).to.deep.equal([]);
    });
    expect(heard).to.deep.equal([
      ["counted", { user: "ann", count: 1 }, {}],
      ["own", { count: 2 }, { user: "bo", after_commit: true }],
      ["progress", { percent: 50, title: "Half" }, {}],
    ]);
  });

  it("sends nothing after a rollback, and no password", async () => {
    const note = frappe.get_doc({ doctype: "Note", title: "A", secret: "open" });
    const failing = frappe.db.transaction(() => {
      frappe.publish_realtime("lost");
      throw new Error("No.");
    });
    await expect(failing).to.be.rejectedWith("No.");
    await frappe.db.transaction(() => frappe.publish_realtime("note", note));
    expect(heard.map(([event, { secret }]) => [event, secret])).to.deep.equal([["note", "****"]]);
  });

  it("says once that nobody listens", async () => {
    await fixture.reopen({ hooks: {} });
    const printed = await captureErrors(() => ["a", "b"].forEach((event) => frappe.publish_realtime(event)));
    expect(printed).to.equal(
      'frappino: nobody hears the event "a". Name a handler under publish_realtime in hooks.ts.',
    );
  });
});
