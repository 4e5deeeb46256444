import { expect } from "chai";
import { DuplicateEntryError, frappe, MigrationError, open_site, UniqueValidationError } from "frappino";
import { mariadb } from "../support/databases.js";
import { doctype, insert, names, onEachDatabase } from "../support/site.js";

onEachDatabase("migrate", (database) => {
  let created, site;
  const open = async (fields, properties, ...others) => {
    await site?.close();
    site = undefined;
    const doctypes = [...others, doctype("Part", fields, { autoname: "P-.#", ...properties })];
    return (site = await open_site({ db: created.url, doctypes, hooks: {} }));
  };
  const migrate = async (...args) => {
    const result = await (await open(...args)).migrate();
    expect((await site.migrate()).changes, "a second migrate").to.deep.equal([]);
    return result;
  };
  const column = (name) =>
    frappe.db.sql(`SELECT ${name} AS value FROM tabPart ORDER BY name`).then((rows) => rows.map((row) => row.value));

  beforeEach(async () => (created = await database.create()));
  afterEach(() => site.close().then(created.drop));

  it("keeps the data of a lengthened and of a removed field", async () => {
    await migrate({ code: ["Data", { unique: 1 }], note: "Data" });
    await insert("Part", { code: "AX-2040", note: "fragile" });
    await migrate({ code: ["Data", { length: 200, unique: 1 }] });
    await insert("Part", { code: "x".repeat(200) });
    expect([(await column("code"))[0], await column("note")]).to.deep.equal(["AX-2040", ["fragile", null]]);
    await expect(insert("Part", { code: "ax-2040" })).to.be.rejectedWith(UniqueValidationError);
  });

  const LOSSES = [
    ["Data", "AX-2040", ["Data", { length: 4 }]],
    ["Data", "AX-2040", "Int"],
    ["Data", "007", "Int"],
    ["Data", "soon", "Date"],
    ["Float", 2.5, "Int"],
    ["Int", 5, "Check"],
    ["Datetime", "2031-03-01 00:15:00", "Date"],
    ["Long Text", "x".repeat(70_000), "Text"],
  ];
  for (const [from, value, to] of LOSSES) {
    it(`refuses ${from} to ${JSON.stringify(to)} over ${String(value).slice(0, 20)}, before any change`, async () => {
      await migrate({ code: from });
      await insert("Part", { code: value });
      await open({ added: "Data", code: to }, {}, doctype("Other"));
      await expect(site.migrate()).to.be.rejectedWith(MigrationError, /Part\.code.*P-1/);
      await expect(column("added")).to.be.rejectedWith("Has the site been migrated?");
      await expect(names("Other")).to.be.rejectedWith("Has the site been migrated?");
    });
  }

  it("converts values that lose nothing", async () => {
    await migrate({ a: "Data", b: "Date", c: "Int", d: "Data", e: "Float" });
    await insert("Part", { a: "42", b: "2031-03-01", c: 7, d: "abcd", e: 1.5 });
    await insert("Part", { a: "" });
    await migrate({ a: "Int", b: "Datetime", c: "Data", d: ["Data", { length: 4 }], e: "Data" });
    expect(
      await frappe.get_all("Part", { fields: ["a", "b", "c", "d", "e"], order_by: "name", as_list: true }),
    ).to.deep.equal([
      [42, "2031-03-01 00:00:00.000000", "7", "abcd", "1.5"],
      [0, null, "0", null, "0"],
    ]);
    expect(await frappe.db.count("Part", { b: "2031-03-01", d: "ABCD" })).to.equal(1);
  });

  it("gives existing rows the fixed default of a new field", async () => {
    await migrate({});
    await insert("Part");
    await migrate({
      state: ["Data", { default: "it's \\ ok?" }],
      count: ["Int", { default: "3" }],
      day: ["Date", { default: "Today" }],
    });
    expect(await frappe.db.get_value("Part", "P-1", ["state", "count", "day"])).to.deep.equal(["it's \\ ok?", 3, null]);
  });

  it("drops the index of a removed unique field, but none of the app's own", async () => {
    await migrate({ slot: ["Int", { unique: 1 }], tag: "Data" });
    await insert("Part", { slot: 4, tag: "a" });
    await frappe.db.sql("CREATE UNIQUE INDEX by_tag ON tabPart (tag)");
    await migrate({ tag: "Data" });
    await insert("Part").then(() => insert("Part"));
    expect(await column("slot")).to.deep.equal([4, 0, 0]);
    await expect(insert("Part", { tag: "a" })).to.be.rejectedWith(UniqueValidationError);
  });

  it("makes a field unique only if no value repeats", async () => {
    await migrate({ code: "Data" });
    for (const code of ["", "", "a", "A"]) await insert("Part", { code });
    await expect(migrate({ code: ["Data", { unique: 1 }] })).to.be.rejectedWith(
      MigrationError,
      "Part.code cannot become unique: 2 rows",
    );
    await expect(migrate({ slot: ["Int", { unique: 1 }] })).to.be.rejectedWith(MigrationError, "Part.slot");
    await frappe.db.delete("Part", "P-4");
    await migrate({ code: ["Data", { unique: 1 }] });
    expect(await column("code")).to.deep.equal([null, null, "a"]);
  });

  it("fills missing keys and lists duplicates, removing none", async () => {
    await migrate({ code: "Data" });
    for (const code of ["Café", "CAFÉ ", "cafe", null]) await insert("Part", { code });
    const { duplicates } = await migrate({ code: ["Data", { unique_ignore_case: 1 }] });
    expect(duplicates).to.deep.equal([
      { doctype: "Part", fieldname: "code", name: "P-2", value: "CAFÉ ", existing: { name: "P-1", value: "Café" } },
    ]);
    expect(await names("Part")).to.have.length(4);
    await expect(insert("Part", { code: "CAFE" })).to.be.rejectedWith(DuplicateEntryError, "P-3");
  });

  it("plans without changing anything in a dry run", async () => {
    await migrate({});
    await open({ code: ["Data", { search_index: 1 }] });
    const { changes } = await site.migrate({ dry_run: true });
    expect(changes.map((change) => change.description)).to.deep.equal([
      "Part: add column code varchar(140)",
      "Part: add a search index on code",
    ]);
    expect((await site.migrate()).changes).to.deep.equal(changes);
  });

  it("changes to autoincrement naming only while the table is empty", async () => {
    await migrate({});
    await migrate({}, { autoname: "autoincrement" });
    expect((await insert("Part")).name).to.equal(1);
    await expect(migrate({})).to.be.rejectedWith(MigrationError, "autoincrement");
  });

  it("refuses a database of a newer storage format", async () => {
    await migrate({});
    await frappe.db.sql("INSERT INTO __Format VALUES (99)");
    await expect(open_site({ db: created.url, doctypes: [], hooks: {} })).to.be.rejectedWith(
      MigrationError,
      /version 99.*Upgrade frappino/,
    );
  });

  if (database === mariadb) {
    it("stops before a row outgrows the size limit", async () => {
      const fields = (count) => Object.fromEntries(Array.from({ length: count }, (_, n) => [`q${n}`, "Data"]));
      await migrate(fields(20));
      await insert("Part", { q1: "yes" });
      await expect(migrate(fields(130))).to.be.rejectedWith(MigrationError, /Part: .*row size limit.*Small Text/);
      await migrate(fields(20));
      await (await frappe.get_doc("Part", "P-1")).save();
      await migrate(fields(113));
    });
  }
});
