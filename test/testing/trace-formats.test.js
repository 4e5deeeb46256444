import { join } from "node:path";
import { expect } from "chai";
import { frappe, ValidationError } from "frappino";
import { format_trace, trace } from "frappino/testing";
import { captureErrors } from "../support/helpers.js";
import { doctype, insert, onEachDatabase, useSite } from "../support/site.js";

const stepsIn = (html) => JSON.parse(/<script type="application\/json" id="trace">(.*?)<\/script>/s.exec(html)[1]);
const steps = async (fn) => stepsIn(format_trace(await trace(fn), { format: "html" }));

onEachDatabase("a trace of the example app, taken away", (database) => {
  useSite(database);
  const spar = (customer_name = "Spar") => insert("Customer", { customer_name, company: "ABC Ltd" });
  beforeEach(() => insert("Company", { company_name: "ABC Ltd", abbr: "ABC" }));

  it("is a sequence diagram in plain words", async () => {
    const lines = format_trace(await trace(spar), { format: "mermaid" }).split("\n  ");
    expect(lines[0]).to.equal("sequenceDiagram");
    expect(lines).to.include.ordered.members([
      "sequenceDiagram",
      "participant F as frappino",
      "participant D1 as Customer",
    ]);
    expect(lines).to.include.members([
      "F->>DB: checks that the Company exists",
      "F->>D1: autoname (CustomCustomer.autoname)",
      'Note right of D1: name = "SPAABC001"',
      "F->>DB: takes the next number",
      "F->>DB: stores the Customer",
    ]);
    expect(lines.at(-1)).to.equal("F->>DB: COMMIT");
  });

  it("has words for every statement of a document's life", async () => {
    const all = await steps(async () => {
      await insert("Item", { item_code: "PEN" });
      const { name: customer } = await spar();
      const order = await insert("Sales Order", { customer, items: [{ item_code: "PEN", qty: 1 }] });
      await (await order.submit()).cancel();
      await frappe.rename_doc("Customer", customer, "KEY-1");
      await frappe.delete_doc("Sales Order", order.name);
    });
    expect(all.at(-1).type).to.equal("commit");
    expect(all.filter(({ caption }) => /^runs a statement|app's own/.test(caption))).to.deep.equal([]);
  });

  it("shows each hook as its author wrote it, and the document as it then was", async () => {
    const hooks = (await steps(spar)).filter(({ type }) => type === "hook");
    const [first, autoname] = ["before_insert", "autoname"].map((name) => hooks.find(({ event }) => event === name));
    expect(autoname.source.text).to.match(/^override async autoname\(\): Promise<void> \{\n {2}this\.name = .*\n\}$/s);
    expect(autoname.source.place).to.include(`${join("customer", "custom_customer.ts")}:`);
    expect([first.document.fields.name, autoname.document.fields.name]).to.deep.equal([null, "SPAABC001"]);
  });

  it("keeps a user's text as text", async () => {
    const name = 'Spar; #1 %%{init}%% </script><!-- $& "steps go here"\nend';
    await spar(name);
    const refused = await trace(() => spar(name));
    const html = format_trace(refused, { format: "html" });
    expect(html.match(/<\/script>|<!--/g)).to.deep.equal(["</script>", "</script>"]);
    expect(stepsIn(html).find(({ document }) => document).document.fields.customer_name).to.equal(name);
    const last = format_trace(refused, { format: "mermaid" }).split("\n").at(-1);
    expect(last).to.include("DuplicateEntryError");
    expect(last.replace(/#\d+;/g, "")).not.to.match(/[;#<%]/);
  });
});

onEachDatabase("a trace's notes and secrets", (database) => {
  const hook = (doc) => {
    frappe.msgprint(`Hello, ${frappe.bold(doc.title)}`);
    frappe.db.after_commit(function tidy_up() {});
    doc.secret = "hunter3";
  };
  useSite(database, {
    doctypes: [doctype("Note", { title: "Data", secret: "Password" })],
    hooks: { doc_events: { Note: { validate: hook } } },
  });
  async function note() {
    let traced;
    await captureErrors(
      async () => (traced = await trace(() => insert("Note", { title: "a < b", secret: "hunter2" }))),
    );
    return traced;
  }

  it("puts a message and a callback in their places", async () => {
    expect(format_trace(await note())).to.match(
      /validate.*\n {2}message: Hello, a < b\n.*COMMIT\nafter_commit: .*tidy_up/s,
    );
  });

  it("shows no password in any format", async () => {
    const traced = await note();
    for (const format of ["text", "mermaid", "html"])
      expect(format_trace(traced, { format })).to.include("*******").and.not.include("hunter2");
  });

  it("refuses a format that it does not have", async () => {
    const traced = await note();
    expect(() => format_trace(traced, { format: "mermade" })).to.throw(ValidationError, 'Did you mean "mermaid"?');
  });
});
