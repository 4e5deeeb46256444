import { expect } from "chai";
import { frappe, MigrationError } from "frappino";
import { doctype, insert, onEachDatabase } from "../../support/site.js";
import { column, described, useVersions } from "./versions.js";

const part = (fields, properties) => [doctype("Part", fields, { autoname: "P-.#", ...properties })];
const EMPTY = { Data: null, Int: 0, Float: 0, Duration: null, Date: null, Time: null };

onEachDatabase("a field's new type", (database) => {
  const app = useVersions(database);

  it("takes over every value that it can hold, and the empty value of any type", async () => {
    const empties = Object.keys(EMPTY).flatMap((from) =>
      Object.keys(EMPTY).map((to) => [from, null, to, to === "Data" && EMPTY[from] === 0 ? "0" : EMPTY[to]]),
    );
    const cases = [
      ...empties.filter(([from, , to]) => from !== to && !(EMPTY[from] === 0 && to === "Duration")),
      ["Data", "12.0", "Int", 12],
      ["Long Text", "1e+3", "Long Int", 1000],
      ["Data", "9007199254740993", "Long Int", "9007199254740993"],
      ["Data", "1.0", "Check", 1],
      ["Data", "-0.25", "Currency", -0.25],
      ["Data", "", "Date", null],
      ["Data", "2031-03-01 00:00:00", "Date", "2031-03-01"],
      ["Data", "07:08:09.5", "Time", "07:08:09.500000"],
      ["Datetime", "2031-03-01", "Date", "2031-03-01"],
      ["Float", 100, "Int", 100],
      ["Float", 100, "Data", "100"],
      ["Int", 100, "Data", "100"],
    ];
    const each = (pick) => Object.fromEntries(cases.map((one, n) => [`f${n}`, one[pick]]));
    await app.migrate(part(each(0)));
    await insert("Part", each(1));
    await app.migrate(part(each(2)));
    const stored = await frappe.get_doc("Part", "P-1");
    expect(cases.map((one, n) => [...one.slice(0, 3), stored.get(`f${n}`)])).to.deep.equal(cases);
  });

  it("is refused before any change if values of a unique field would become one", async () => {
    await app.migrate(part({ a: ["Data", { unique: 1 }], b: ["Data", { unique: 1 }] }));
    await insert("Part", { a: "1" }).then(() => insert("Part", { a: "1.0" }));
    await expect(app.migrate(part({ a: ["Int", { unique: 1 }], b: ["Int", { unique: 1 }] }))).to.be.rejectedWith(
      MigrationError,
      /Nothing was changed. Part.a cannot become unique: 2 rows hold 1.\nPart.b .* hold 0/,
    );
  });

  it("encrypts what a new Password holds, in documents and Singles, and warns on the way back", async () => {
    const version = (type) => [...part({ pin: type }), doctype("Shop", { pin: type }, { issingle: 1 })];
    await app.migrate(version("Text"));
    await insert("Part", { pin: "hunter2" }).then(() => insert("Part"));
    await frappe.db.set_single_value("Shop", "pin", "1234");
    const planned = described(await (await app.open(version("Password"))).migrate({ dry_run: true }));
    expect(await column("Part", "pin")).to.deep.equal(["hunter2", null]);
    expect(described(await app.migrate(version("Password"))))
      .to.deep.equal(planned)
      .and.have.length(2);
    expect(await column("Part", "pin")).to.deep.equal(["*******", null]);
    expect(await frappe.db.get_single_value("Shop", "pin")).to.equal("****");
    const docs = [await frappe.get_doc("Part", "P-1"), await frappe.get_single("Shop")];
    expect(await Promise.all(docs.map((doc) => doc.get_password("pin")))).to.deep.equal(["hunter2", "1234"]);
    expect((await app.migrate(version("Text"))).warnings[0]).to.include("Part.pin is no longer a Password");
  });

  it("keeps a Long Int beyond 2^53 as text, and refuses one that its column cannot hold", async () => {
    await app.migrate(part({ big: "Long Int", small: "Int" }));
    await (await insert("Part", { big: 9007199254740993n })).save();
    expect((await frappe.get_doc("Part", "P-1")).big).to.equal("9007199254740993");
    for (const values of [{ big: "9223372036854775808" }, { big: 2 ** 53 }, { small: "9007199254740993" }])
      await expect(insert("Part", values)).to.be.rejectedWith("cannot hold");
  });
});
