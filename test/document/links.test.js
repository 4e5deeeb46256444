import { expect } from "chai";
import { frappe, LinkExistsError, LinkValidationError, ValidationError } from "frappino";
import { trace } from "frappino/testing";
import { doctype, insert, names, onEachDatabase, useSite } from "../support/site.js";

const link = (options, more) => ["Link", { options, ...more }];
const fetching = (fetch_from, more) => ["Data", { fetch_from, ...more }];
const doctypes = [
  doctype(
    "Item",
    { code: "Data", label: "Data", disabled: "Check", maker: link("Company") },
    { autoname: "field:code" },
  ),
  doctype("Company", { title: "Data", currency: "Data" }, { autoname: "field:title" }),
  doctype(
    "Line",
    { item: link("Item"), label: fetching("item.label"), qty: ["Int", { default: "1" }] },
    { istable: 1 },
  ),
  doctype(
    "Order",
    {
      item: link("Item", { filters: { disabled: 0 } }),
      label: fetching("item.label"),
      first_label: fetching("item.label", { fetch_if_empty: 1 }),
      maker: link("Company", { fetch_from: "item.maker" }),
      maker_currency: fetching("maker.currency"),
      company: link("Company"),
      currency: ["Data", { default: ":Company" }],
      ghost: link("Not Installed"),
      lines: ["Table", { options: "Line" }],
    },
    { autoname: "ORD-.#" },
  ),
];
const rows = (doc) => doc.lines.map((line) => `${line.idx} ${line.item}`);

onEachDatabase("links and child rows", (database) => {
  const fixture = useSite(database, { doctypes });
  const on = (events) => fixture.reopen({ hooks: { doc_events: { Order: events } } });
  beforeEach(async () => {
    await insert("Company", { title: "Acme", currency: "NOK" });
    for (const code of ["pen", "ink", "pad", "clip"])
      await insert("Item", { code, label: code.toUpperCase(), maker: "Acme" });
  });

  it("fetches through a fetched Link, and empties what an emptied Link fetched", async () => {
    const order = await insert("Order", { item: "pen", maker: "Stale", lines: [{ item: "ink" }] });
    expect(order).to.include({ label: "PEN", maker: "Acme", maker_currency: "NOK" });
    order.lines[0].item = "";
    await order.set("item", null).save();
    for (const doc of [order, await frappe.get_doc("Order", order.name)]) {
      expect([doc.label, doc.maker, doc.maker_currency, doc.first_label, doc.lines[0].label]).to.deep.equal([
        null,
        null,
        null,
        "PEN",
        null,
      ]);
    }
  });

  it("refuses a missing target, whether a field fetches from it or a hook set it", async () => {
    await expect(insert("Order", { item: "nib", lines: [{ item: "pen" }, { item: "wax" }] })).to.be.rejectedWith(
      LinkValidationError,
      /"nib".*row 2 of lines.*"wax"/,
    );
    await expect(insert("Order", { item: "pén" })).to.be.rejectedWith(LinkValidationError);
    await expect(insert("Order", { ghost: "x" })).to.be.rejectedWith(LinkValidationError, 'no DocType "Not Installed"');
    await on({ before_save: (doc) => void (doc.company = "Gone") });
    await expect(insert("Order")).to.be.rejectedWith(LinkValidationError, "Gone");
  });

  it("applies a Link's filters to new values only", async () => {
    const order = await insert("Order", { item: "pen" });
    await frappe.db.set_value("Item", "pen", "disabled", 1);
    await order.save();
    await expect(insert("Order", { item: "pen" })).to.be.rejectedWith(LinkValidationError, "filters");
  });

  it("takes as many statements for 100 linked rows as for one", async () => {
    const statements = async (count) => {
      const lines = Array.from({ length: count }, (_, n) => ({ item: ["pen", "ink", "pad"][n % 3] }));
      return (await trace(() => insert("Order", { lines }))).events.filter((event) => event.type === "sql");
    };
    await statements(1);
    expect(await statements(100)).to.have.length((await statements(1)).length);
  });

  it("fills a Link from the user's default at insert, before before_insert", async () => {
    let seen;
    await on({ before_insert: (doc) => void (seen = [doc.company, doc.currency]) });
    await frappe.defaults.set_user_default("company", "Acme");
    const order = frappe.new_doc("Order");
    expect(order.company).to.equal(null);
    await order.insert();
    expect(seen).to.deep.equal(["Acme", "NOK"]);
  });

  it("numbers rows from one, however the list was changed", async () => {
    const order = await insert("Order", { lines: [{ item: "pen" }, { item: "ink" }, { item: "pad" }] });
    order.remove(order.lines[1]);
    order.lines.push({ item: "clip", idx: 1 });
    await order.save();
    expect(rows(await order.reload())).to.deep.equal(["1 pen", "2 pad", "3 clip"]);
    order.lines.reverse();
    expect(rows(await (await order.save()).reload())).to.deep.equal(["1 clip", "2 pad", "3 pen"]);
    expect(await names("Line")).to.have.length(3);
  });

  it("gives a row that a hook adds its defaults", async () => {
    await on({ validate: (doc) => void doc.append("lines", { item: "pen" }) });
    expect((await (await insert("Order")).reload()).lines[0]).to.include({ qty: 1, parent: "ORD-1", idx: 1 });
  });

  it("does not take another document's row", async () => {
    const [first, second] = [
      await insert("Order", { lines: [{ item: "pen" }] }),
      await insert("Order", { lines: [{ item: "ink" }] }),
    ];
    second.append("lines", first.lines[0]);
    await expect(second.save()).to.be.rejectedWith(ValidationError, "belongs to another document");
    await first.save();
    expect([rows(await first.reload()), rows(await second.reload())]).to.deep.equal([["1 pen"], ["1 ink"]]);
  });

  it("stores more rows than one statement can bind", async () => {
    const order = await insert("Order", { lines: Array.from({ length: 3000 }, (_, qty) => ({ qty })) });
    expect((await order.reload()).lines.map((line) => line.qty)).to.deep.equal([...Array(3000).keys()]);
  });

  it("names the parent whose row keeps a document from being deleted", async () => {
    await insert("Order", { lines: [{ item: "ink" }] });
    await expect(frappe.delete_doc("Item", "ink")).to.be.rejectedWith(
      LinkExistsError,
      "Cannot delete Item ink: Order ORD-1 links to it in item.",
    );
  });
});
