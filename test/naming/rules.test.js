import { expect } from "chai";
import fc from "fast-check";
import { frappe, getseries, InvalidNamingSeriesError, make_autoname } from "frappino";
import { doctype, insert, onEachDatabase, useSite } from "../support/site.js";

const doctypes = [
  doctype("Note", {}, { autoname: "EXP-.####" }),
  doctype("Ticket", {}, { autoname: "format:TK-{YYYY}-{###}" }),
  doctype("Visit", { site: "Data" }, { autoname: "format:VS-{###}/{site}" }),
  doctype("Entry", { naming_series: ["Select", { options: "E-.YYYY.-" }] }, { autoname: "naming_series:" }),
  doctype("Counted", {}, { autoname: "autoincrement" }),
  doctype("Product", { code: "Data" }, { autoname: "field:code" }),
];
const name = async (...args) => (await insert(...args)).name;
function imported(doctype, name) {
  const doc = frappe.get_doc({ doctype, name });
  doc.flags.in_import = true;
  return doc.insert();
}

onEachDatabase("naming rules", (database) => {
  let now;
  const fixture = useSite(database, { doctypes, clock: () => now });
  beforeEach(() => (now = "2031-01-01 12:00:00"));

  it("go on behind imported names, on any date", async () => {
    for (const each of ["EXP-0007", "EXP-0002", "other"]) await imported("Note", each);
    await imported("Entry", "E-2030-00041").then(() => imported("Counted", 70));
    now = "2030-12-31 12:00:00";
    expect([await name("Note"), await name("Entry"), await name("Counted")]).to.deep.equal([
      "EXP-0008",
      "E-2030-00042",
      71,
    ]);
  });

  it("pass over names that set_name has taken", async () => {
    for (const set_name of ["EXP-0001", "exp-0007"]) await insert("Note", {}, { set_name });
    await insert("Visit", {}, { set_name: "VS-001/a" }).then(() => insert("Counted", {}, { set_name: 1 }));
    const next = [await name("Note"), await name("Note"), await name("Visit", { site: "a" }), await name("Counted")];
    expect(next).to.deep.equal(["EXP-0008", "EXP-0009", "VS-002/a", 2]);
  });

  it("pass over a taken name that autoname built from getseries", async () => {
    await fixture.reopen({
      hooks: {
        doc_events: { Note: { autoname: async (doc) => void (doc.name = `PRJ-${await getseries("PRJ", 3)}-X`) } },
      },
    });
    for (const set_name of ["PRJ-001-X", "PRJ-004-X"]) await insert("Note", {}, { set_name });
    expect([await name("Note"), await name("Note")]).to.deep.equal(["PRJ-005-X", "PRJ-006-X"]);
  });

  it("count each filled-in prefix of a format by itself", async () => {
    const first = [await name("Ticket"), await name("Visit"), await name("Ticket")];
    now = "2032-01-01 12:00:00";
    expect([...first, await name("Ticket")]).to.deep.equal(["TK-2031-001", "VS-001/", "TK-2031-002", "TK-2032-001"]);
  });

  it("take back only the last number of a series, also in a later year", async () => {
    const [first, second] = [await insert("Entry"), await insert("Entry")];
    await first.delete();
    now = "2032-01-01 12:00:00";
    await second.delete();
    now = "2031-06-01 12:00:00";
    expect(await name("Entry")).to.equal("E-2031-00002");
  });

  it("let before_naming choose the series, and refuse one without a dot", async () => {
    await expect(insert("Entry", { naming_series: "A-###" })).to.be.rejectedWith(
      InvalidNamingSeriesError,
      "needs a dot",
    );
    await fixture.reopen({
      hooks: { doc_events: { Entry: { before_naming: (doc) => void (doc.naming_series = "RUSH-.##") } } },
    });
    expect(await name("Entry")).to.equal("RUSH-01");
  });

  it('accept a name that starts with "New", and find no autoincrement name in "1abc"', async () => {
    expect(await name("Product", { code: "New Product Line" })).to.equal("New Product Line");
    await insert("Counted");
    expect([await frappe.db.exists("Counted", "1"), await frappe.db.exists("Counted", "1abc")]).to.deep.equal([
      1,
      null,
    ]);
  });

  it("give every well-formed series names that never repeat, and refuse the rest by name", async () => {
    const seen = new Set();
    const series = fc.array(fc.constantFrom("A", "-", ".", "#", ".##", ".YY.", "{x}", "*"), { maxLength: 5 });
    const check = async (parts) => {
      const key = `${parts.join("")} gave ${await make_autoname(parts.join("")).catch((error) => (expect(error).to.be.instanceOf(InvalidNamingSeriesError), seen.size))}`;
      expect(seen.has(key), key).to.equal(false);
      seen.add(key);
    };
    await fc.assert(fc.asyncProperty(series, check), { numRuns: 100 });
  });
});
