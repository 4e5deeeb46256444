import { expect } from "chai";
import { Document, frappe, ValidationError } from "frappino";
import { trace, use_site } from "frappino/testing";
import { captureErrors, signal } from "../support/helpers.js";
import { tempApp } from "../support/processes.js";
import { doctype, insert } from "../support/site.js";

class Note extends Document {
  async retitle({ title }) {
    await this.db_set("title", title);
  }
}

describe("enqueue", () => {
  const site = use_site({
    root: tempApp(),
    doctypes: [doctype("Note", { title: "Data" })],
    hooks: { override_doctype_class: { Note } },
  });
  const titles = () => frappe.get_all("Note", { pluck: "title", order_by: "creation" });
  const note = async ({ title }) => (await insert("Note", { title })).title;

  it("runs a function after the commit, with a copy of its arguments", async () => {
    await frappe.db.transaction(async () => {
      const args = { title: "queued" };
      await frappe.enqueue(note, args, { queue: "long", timeout: 60 });
      args.title = "changed";
      await note({ title: "first" });
    });
    await site.finish_jobs();
    expect(await titles()).to.deep.equal(["first", "queued"]);
  });

  it("runs it inside the caller's transaction with now, and gives its result", async () => {
    const work = frappe.db.transaction(async () => {
      expect(await frappe.enqueue(note, { title: "a" }, { now: true })).to.equal("a");
      expect(await frappe.enqueue(note, { title: "b" }, { is_async: false })).to.equal("b");
      frappe.throw("Undone");
    });
    await expect(work).to.be.rejectedWith(ValidationError, "Undone");
    expect(await titles()).to.deep.equal([]);
  });

  it("passes a document as a document, and runs a stored one's method", async () => {
    const doc = await insert("Note", { title: "old" });
    await frappe.enqueue(({ doc }) => doc.update({ title: "saved" }).save(), { doc });
    await site.finish_jobs();
    expect(await titles()).to.deep.equal(["saved"]);
    await frappe.enqueue_doc("Note", doc.name, "retitle", { title: "new" });
    await site.finish_jobs();
    expect(await titles()).to.deep.equal(["new"]);
  });

  it("puts a job at the front, and drops a duplicate", async () => {
    await frappe.db.transaction(async () => {
      await frappe.enqueue(note, { title: "running" });
      for (const title of ["kept", "dropped"]) await frappe.enqueue(note, { title }, { job_id: "a", deduplicate: 1 });
      await frappe.enqueue(note, { title: "urgent" }, { at_front: true });
    });
    await site.finish_jobs();
    expect(await titles()).to.deep.equal(["running", "urgent", "kept"]);
  });

  it("rolls back a job at its timeout, though it hangs, and lets it write no more", async () => {
    const [wake, ended] = [signal(), signal()];
    async function hang() {
      await note({ title: "early" });
      await wake.received;
      ended.send(await note({ title: "late" }).catch((error) => error.name));
    }
    await frappe.enqueue(hang, {}, { timeout: 0.05 });
    await frappe.enqueue(note, { title: "next" });
    await expect(site.finish_jobs()).to.be.rejectedWith("timeout of 0.05 s");
    wake.send();
    expect([await ended.received, await titles()]).to.deep.equal(["JobTimeoutError", ["next"]]);
  });

  it("fails finish_jobs for a job that throws", async () => {
    await frappe.enqueue(() => frappe.throw("Broken"), {}, { job_name: "mailer" });
    await expect(site.finish_jobs()).to.be.rejectedWith(/mailer.*Broken/s);
  });

  it("gives a job flags of its own", async () => {
    frappe.flags.title = "the caller's";
    await frappe.enqueue(() => note({ title: frappe.flags.title ?? `in_test ${frappe.flags.in_test}` }));
    await site.finish_jobs();
    expect(await titles()).to.deep.equal(["in_test true"]);
  });

  it("shows in a trace, unless it is rolled back", async () => {
    const { notes } = await trace(() =>
      frappe.db.transaction(async () => {
        await frappe.enqueue(note, { title: "a" });
        const undone = () => frappe.enqueue(note, {}, { job_name: "undone" }).then(() => frappe.throw("No"));
        await expect(frappe.db.transaction(undone)).to.be.rejected;
      }),
    );
    expect(notes.map(({ type, text }) => [type, text])).to.deep.equal([["job", "note is queued"]]);
  });

  it("refuses what it would not act on", async () => {
    for (const [options, text] of [
      [{ queue: "lng" }, 'Did you mean "long"'],
      [{ timout: 5 }, 'Did you mean "timeout"'],
      [{ timeout: "5" }, "a number of seconds"],
      [{ deduplicate: true }, "needs a job_id"],
    ])
      await expect(frappe.enqueue(note, {}, options)).to.be.rejectedWith(ValidationError, text);
    await expect(frappe.enqueue(Note.prototype.retitle)).to.be.rejectedWith(ValidationError, "enqueue_doc");
  });

  it("warns of an option among the arguments", async () => {
    const logged = await captureErrors(() => frappe.enqueue(note, { title: "a", queue: "long" }));
    expect(logged).to.include('gets "queue" as an argument');
  });
});
