import { expect } from "chai";
import { DataError, Document, frappe, ValidationError } from "frappino";
import { doctype, insert, names, onEachDatabase, useSite } from "../support/site.js";

const doctypes = [
  doctype(
    "Note",
    {
      ...{
        title: "Data",
        big: "Long Int",
        user: "Data",
        start: "Date",
        seen: "Datetime",
        shelf: ["Link", { options: "Shelf" }],
      },
      ...{ tags: ["Table", { options: "Tag" }], code: ["Data", { unique_ignore_case: 1 }] },
    },
    { autoname: "prompt" },
  ),
  doctype("Shelf", { room: "Data" }, { autoname: "prompt" }),
  doctype("Tag", { tag: "Data" }, { istable: 1 }),
  doctype("Feed", {}, { is_virtual: 1 }),
];
const found = async (filters) => (await frappe.get_all("Note", { filters, pluck: "name", order_by: "name" })).join(" ");

onEachDatabase("the forms of a query", (database) => {
  const fixture = useSite(database, { doctypes, clock: () => "2025-03-14 09:00:00" });
  beforeEach(async () => {
    await insert("Shelf", { name: "S", room: "Attic" });
    const tags = [{ tag: "y" }, { tag: "x" }];
    await insert("Note", {
      name: "a",
      title: "A",
      user: "ann",
      start: "2025-03-10",
      seen: "2025-03-14 18:00:00",
      shelf: "S",
      tags,
    });
    await insert("Note", { name: "b", title: "B", start: "2025-03-15", seen: "2025-03-15 00:00:00" });
  });

  it("takes fields and filters by position, in either order", async () => {
    for (const args of [
      [["title"], { name: "a" }],
      [{ name: "a" }, "title"],
      [[["name", "=", "a"]], ["title"]],
      [{ user: "ann" }, { fields: ["title"] }],
      ["title", { filters: { name: "a" } }],
      [["title"], {}, { order_by: "name", limit: 1, ignore_ifnull: 1, as_dict: 1, cache: true }],
    ]) {
      expect(await frappe.get_all("Note", ...args), JSON.stringify(args)).to.deep.equal([{ title: "A" }]);
    }
    expect(await frappe.get_all("Note", { user: "ann" })).to.deep.equal([{ name: "a" }]);
    expect(await frappe.get_all("Note", { start: 1 })).to.deep.equal([{ name: "a" }]);
  });

  it("refuses what is neither a field nor an option, what is given twice, and a promise", async () => {
    await expect(frappe.get_all("Note", { titel: "A" })).to.be.rejectedWith(ValidationError, "titel");
    await expect(frappe.get_all("Note", "title", { fields: "name" })).to.be.rejectedWith(ValidationError, "twice");
    await expect(found({ title: Promise.resolve("A") })).to.be.rejectedWith(ValidationError, "await");
  });

  it("runs an open between to the end of today", async () => {
    for (const range of [["2025-03-01"], ["2025-03-01", null], [null, ""]]) {
      expect([await found({ start: ["between", range] }), await found({ seen: ["between", range] })]).to.deep.equal([
        "a",
        "a",
      ]);
    }
    await expect(found({ title: ["between", ["A"]] })).to.be.rejectedWith(DataError, "two values");
  });

  it("compares a Date with the day of a datetime, and a Datetime with the start of a date", async () => {
    expect(await found({ start: [">=", "2025-03-15 23:00:00"] })).to.equal("b");
    expect(await found({ start: "2025-03-10 08:00:00" })).to.equal("a");
    expect(await found({ seen: [">=", "2025-03-15"] })).to.equal("b");
    expect(await found({ seen: ["<=", "2025-03-15"] })).to.equal("a b");
  });

  it("reads, filters and groups through Links and tables", async () => {
    const lists = (fields, more) => frappe.get_all("Note", { fields, order_by: "name", as_list: true, ...more });
    expect(await lists(["name", "shelf.name", "tags.tag"])).to.deep.equal([
      ["a", "S", "y"],
      ["a", "S", "x"],
      ["b", null, null],
    ]);
    expect(await lists(["count(tags.name)"], { group_by: "name" })).to.deep.equal([[2], [0]]);
    expect(await lists("distinct shelf.room", { filters: { tag: ["in", new Set("xy")] } })).to.deep.equal([["Attic"]]);
    expect(await frappe.db.get_value("Note", "a", "shelf.room")).to.equal("Attic");
    expect(await frappe.db.count("Note", { "shelf.room": "Attic", "tags.tag": "x" })).to.equal(1);
    await expect(lists("shelve.room")).to.be.rejectedWith(DataError, 'Did you mean "shelf"?');
  });

  it("tells emoji and rare characters apart", async () => {
    const titles = { c: "🍎", d: "🍌", e: "𡈽田", f: "𠮷田", g: "\ufffd" };
    for (const [name, title] of Object.entries(titles)) await insert("Note", { name, title });
    for (const [name, title] of Object.entries(titles)) {
      for (const test of [title, ["in", [title, "none"]], ["like", `${title}%`], ["between", [title, title]]])
        expect(await found({ title: test }), JSON.stringify(test)).to.equal(name);
    }
    expect(await found({ title: ["!=", "🍎"] })).to.equal("a b d e f g");
    expect(await frappe.get_all("Note", { fields: "title", distinct: 1 })).to.have.length(7);
    expect(await frappe.get_all("Note", { fields: "count(*)", group_by: "title" })).to.have.length(7);
    expect(await frappe.db.get_value("Note", {}, "count(distinct title)")).to.equal(7);
    await frappe.db.delete("Note", { title: "🍎" });
    expect(await names("Note")).to.deep.equal(["a", "b", "d", "e", "f", "g"]);
  });

  it("tells whole numbers apart that JavaScript would round", async () => {
    const [odd, even] = ["9007199254740993", "9007199254740992"];
    for (const [name, big] of Object.entries({ c: odd, d: even })) await insert("Note", { name, big });
    for (const big of [odd, BigInt(odd), ["in", [odd, 5, "9007199254740995"]], [">", even], ["between", [odd, odd]]])
      expect(await found({ big }), String(big)).to.equal("c");
  });

  it("takes no notice of letter case beyond ASCII", async () => {
    await insert("Note", { name: "c", title: "Ölwerk Süd", code: "Мир" });
    for (const filters of [
      { title: ["like", "öl%"] },
      { title: ["like", "_LWERK SÜ_"] },
      { title: "öLWERK SÜD" },
      { code: "мИР" },
    ])
      expect(await found(filters), JSON.stringify(filters)).to.equal("c");
    expect(await found({ title: ["not like", "öl%"] })).to.equal("a b");
  });

  it("refuses operators of the wrong type, and what a database would choke on", async () => {
    const odd = { toString: 1 };
    for (const options of [
      ...[
        [odd, "A"],
        ["is", odd],
        ["timespan", odd],
        ["in", [odd]],
        ["like", "%".repeat(70_000)],
      ].map((title) => ({ filters: { title } })),
      ...[{ filters: [["Note", "title", odd, "A"]] }, { order_by: "count(name)" }, { fields: Array(1000).fill("*") }],
    ]) {
      await expect(frappe.get_all("Note", options)).to.be.rejectedWith(DataError);
    }
  });

  it("tells a virtual DocType the page under Frappe's names", async () => {
    class Feed extends Document {
      static get_list = ({ limit_start, limit_page_length }) => [{ limit_start, limit_page_length }];
    }
    await fixture.reopen({ hooks: { override_doctype_class: { Feed } } });
    expect(await frappe.get_all("Feed", { start: 40, limit: 20 })).to.deep.equal([
      { limit_start: 40, limit_page_length: 20 },
    ]);
  });
});
