import { expect } from "chai";
import * as frappino from "frappino";
import { trace } from "frappino/testing";
import { doctype, insert, names, onEachDatabase, useSite } from "../support/site.js";

const { frappe, DataError, ValidationError } = frappino;
const doctypes = [
  doctype(
    "Quote",
    {
      title: ["Data", { default: "For {customer_name}" }],
      ...{ customer_name: "Data", terms: "JSON", amount: "Currency", secret: "Password" },
      ...{ valid_from: "Date", valid_to: "Date", lines: ["Table", { options: "Line" }] },
    },
    { autoname: "QUO-.#", title_field: "title", allow_rename: 1, track_changes: 1 },
  ),
  doctype("Line", { item: "Data", qty: ["Float", { precision: 1 }], is_free: "Check", due: "Date" }, { istable: 1 }),
  doctype("Gauge", { precision: "Int", rename: "Data" }),
];
const lines = [
  { item: "nail", qty: 10.26, due: "2031-05-01" },
  { item: "glue", is_free: 1 },
];
const quote = (values) => frappe.get_doc({ doctype: "Quote", lines, ...values });
const items = (rows) => rows.map((row) => row.item);

onEachDatabase("Frappe's further methods of a document", (database) => {
  const fixture = useSite(database, { doctypes });

  it("yield to a field, and to a controller's method, of the same name", async () => {
    class Gauge extends frappino.Document {
      get_title() {
        return "mine";
      }
    }
    await fixture.reopen({ hooks: { override_doctype_class: { Gauge } } });
    const gauge = await (await insert("Gauge", { precision: 4 })).reload();
    expect([gauge.precision, gauge.rename, gauge.get_title()]).to.deep.equal([4, null, "mine"]);
    expect(quote().get("precision")).to.equal(null);
  });

  it("round to each field's precision, and refuse a misspelt field", () => {
    const doc = quote({ amount: 1.005 });
    for (const each of [doc, doc.lines[0]]) doc.round_floats_in(each);
    expect([doc.amount, doc.lines[0].qty, doc.precision("qty", "lines")]).to.deep.equal([1.01, 10.3, 1]);
    expect(() => doc.precision("amont")).to.throw(DataError, 'Did you mean "amount"?');
  });

  it("choose rows by values in the field's type", () => {
    const doc = quote();
    expect(items(doc.get("lines", { due: ["<", new Date(2031, 5, 1)] }))).to.deep.equal(["nail"]);
    expect(items(doc.get("lines", { is_free: true, qty: 0 }))).to.deep.equal(["glue"]);
    expect(items(doc.get("lines", { limit: 1 }))).to.deep.equal(["nail"]);
    expect(doc.getone("lines", { item: "^gl" }).idx).to.equal(2);
    expect(() => doc.getone("lines", { item: "saw" })).to.throw(ValidationError, "no row in lines");
    expect(() => doc.get("lines", { itme: "nail" })).to.throw(DataError, 'Did you mean "item"?');
    expect(() => doc.get("lines", { item: ["like", "n%"] })).to.throw(DataError, "no comparison");
  });

  it("validate values, periods and tables, with the error class that is asked for", () => {
    const doc = quote({ customer_name: "Open", valid_from: "2031-05-02", valid_to: "2031-05-01" });
    doc.validate_value("customer_name", "in", ["Open"]);
    expect(() => doc.validate_value("customer_name", "in", ["Opened"])).to.throw(ValidationError, "must be one of");
    expect(() => doc.validate_value("qty", ">", 0, doc.lines[1], RangeError)).to.throw(RangeError, "row 2 of lines");
    expect(() => doc.validate_value("qty", ">", 0, { doc: doc.lines[1] })).to.throw(ValidationError, "above 0");
    expect(() => doc.validate_from_to_dates("valid_from", "valid_to")).to.throw(frappino.InvalidDates);
    expect(() => doc.set("lines", []).validate_table_has_rows("lines")).to.throw(frappino.EmptyTableError);
  });

  it("write a document and its rows with db_update_all, without hooks or a new modified", async () => {
    const doc = await quote().insert();
    const { modified } = doc;
    doc.update({ amount: 5, secret: "hunter2" }).extend("lines", [{ item: "saw" }]);
    doc.lines[0].item = "screw";
    const { events } = await trace(() => doc.db_update_all());
    expect(events.filter(({ event }) => event === "on_change")).to.deep.equal([]);
    await doc.reload();
    expect([doc.amount, doc.modified, await doc.get_password("secret")]).to.deep.equal([5, modified, "hunter2"]);
    expect(items(doc.lines)).to.deep.equal(["screw", "glue", "saw"]);
    await expect(doc.set("amount", "five").db_update()).to.be.rejectedWith(ValidationError, "must be a number");
  });

  it("keep the old name in the object when a rename is rolled back", async () => {
    const doc = await quote().insert();
    const work = frappe.db.transaction(() => doc.rename("Other").then(() => frappe.throw("Undo.")));
    await expect(work).to.be.rejectedWith("Undo.");
    expect([(await doc.save()).name, doc.lines[0].parent]).to.deep.equal(["QUO-1", "QUO-1"]);
  });

  it("take a comment from validate, store a version, and queue a method", async () => {
    const validate = (doc) => doc.add_comment("Info", { text: `saw ${doc.amount ?? 0}` });
    await fixture.reopen({ hooks: { doc_events: { Quote: { validate } } } });
    const doc = await quote().insert();
    await doc.db_set("amount", 3, { notify: 1 });
    await doc.save_version();
    await doc.queue_action("save");
    await fixture.site.runtime.db.idle();
    expect(await frappe.get_all("Comment", { pluck: "content" })).to.have.members(["saw 0", "saw 3"]);
    expect(await names("Version")).to.have.length(1);
  });

  it("log an error and publish an update under the document's name", async () => {
    const heard = [];
    await fixture.reopen({ hooks: { publish_realtime: (event, { name }) => void heard.push([event, name]) } });
    const doc = await quote().insert();
    await frappe.db.transaction(() => doc.notify_update());
    await doc.log_error("Sync failed", new Error("No route."));
    const log = await frappe.get_doc("Error Log", { reference_doctype: "Quote", reference_name: "QUO-1" });
    expect(log.error).to.include("No route.");
    expect(heard).to.deep.equal([["doc_update", "QUO-1"]]);
  });

  it("fill a title's default template once, and leave out the standard fields on request", async () => {
    const doc = await frappe.new_doc("Quote", { customer_name: "Ann" }).insert(true);
    await doc.set("customer_name", "Bob").save();
    await expect(doc.save("yes")).to.be.rejectedWith(ValidationError, "an object of options");
    expect(doc.as_dict({ no_default_fields: true }))
      .to.include({ title: "For Ann" })
      .and.not.have.any.keys("name");
  });
});

onEachDatabase("slips in a document's values", (database) => {
  useSite(database, { doctypes });

  it("show a near miss of a fieldname in the trace, and once on the terminal", async () => {
    const [warn, printed] = [console.warn, []];
    console.warn = (text) => printed.push(text);
    try {
      const docs = [1, 2].map(() => quote({ customerName: "Ann", scratch: 1, lines: [{ itme: "saw" }] }));
      const { notes } = await trace(() => docs[0].insert());
      const warnings = [
        'Quote has no field "customerName", so its value is not stored. Did you mean "customer_name"?',
        'Line has no field "itme", so its value is not stored. Did you mean "item"?',
      ];
      expect(notes.map(({ text }) => text)).to.have.members(warnings);
      expect(printed).to.have.members(warnings.map((text) => `frappino: ${text}`));
    } finally {
      console.warn = warn;
    }
  });

  it("ask for await where a promise is stored", async () => {
    const promise = Promise.resolve(1);
    const doc = await quote().insert();
    for (const field of ["amount", "terms", "customer_name"]) {
      await expect(quote({ [field]: promise }).insert()).to.be.rejectedWith(ValidationError, '"await"');
      await expect(doc.db_set(field, promise)).to.be.rejectedWith(ValidationError, '"await"');
    }
    expect(() => doc.append("lines", promise)).to.throw(ValidationError, '"await"');
    expect(() => doc.set("lines", promise)).to.throw(ValidationError, '"await"');
  });
});
