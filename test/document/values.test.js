import { inspect } from "node:util";
import { expect } from "chai";
import { IsEmail, MinLength } from "class-validator";
import { CharacterLengthExceededError, Document, frappe, MandatoryError, ValidationError } from "frappino";
import { trace } from "frappino/testing";
import { doctype, insert, onEachDatabase, useSite } from "../support/site.js";

const doctypes = [
  doctype("Sample", {
    ...{
      text: "Data",
      story: "Text",
      count: "Int",
      ratio: "Float",
      flag: "Check",
      stars: "Rating",
      json: "JSON",
      phone: "Phone",
    },
    ...{
      day: "Date",
      moment: "Datetime",
      time: "Time",
      submit: "Check",
      delete: "Data",
      flags: "Data",
      total: ["Float", { is_virtual: 1 }],
    },
  }),
  doctype("Ticket", {
    title: ["Data", { reqd: 1, label: "Subject" }],
    status: ["Select", { options: "Open\nRejected" }],
    reason: ["Data", { mandatory_depends_on: "eval:doc.status=='Rejected'" }],
    origin: ["Data", { set_only_once: 1 }],
    hours: ["Float", { non_negative: 1 }],
    steps: ["Table", { options: "Step" }],
  }),
  doctype("Step", { what: ["Data", { mandatory_depends_on: "eval:parent.status == 'Rejected'" }] }, { istable: 1 }),
  doctype("Login", { user: "Data", secret: "Password" }, { track_changes: 1, autoname: "L-.#" }),
];
const stored = async (values) => (await insert("Sample", values)).reload();

onEachDatabase("field values", (database) => {
  const fixture = useSite(database, { doctypes, time_zone: "Pacific/Auckland" });

  it("reads numbers and yes as people write them", async () => {
    expect(await stored({ count: "1,000", ratio: " 1e-3 ", flag: "yes", stars: 4 })).to.include({
      count: 1000,
      ratio: 0.001,
      flag: 1,
      stars: 1,
    });
  });

  it("refuses what a column would bend, naming the field", async () => {
    const bad = [
      { ratio: "abc" },
      { ratio: "12,5" },
      { ratio: NaN },
      { count: [] },
      { flag: "maybe" },
      { text: { a: 1 } },
      { text: "\ud83d" },
    ];
    for (const values of [...bad, { time: "25:00" }, { day: "03/01/2031" }, { json: "{oops" }, { phone: "12" }]) {
      await expect(insert("Sample", values)).to.be.rejectedWith(ValidationError, `(${Object.keys(values)[0]})`);
    }
    for (const values of [
      { count: 2 ** 31 },
      { ratio: 1e12 },
      { story: "é".repeat(40_000) },
      { text: "🍎".repeat(141) },
    ]) {
      await expect(insert("Sample", values)).to.be.rejectedWith(
        CharacterLengthExceededError,
        `(${Object.keys(values)[0]})`,
      );
    }
  });

  it("keeps text as given, and leaves an unset Time null", async () => {
    const values = {
      text: "🍎".repeat(140),
      story: " <none> 'a' \\ \0 ?\n",
      json: { a: [1] },
      phone: "+47 22 22 22 22",
    };
    expect(await stored(values)).to.include({ ...values, json: '{"a":[1]}', time: null });
    expect((await insert("Ticket", { title: "<none>" })).title).to.equal("<none>");
  });

  it("keeps dates and microseconds as they are, whatever the reader's time zone", async () => {
    const values = { day: "2031-03-01", moment: "2031-03-01 00:15:00.000000", time: "00:00:01.000123" };
    const { name } = await insert("Sample", values);
    await fixture.reopen({ time_zone: "America/Denver" });
    expect(await frappe.get_doc("Sample", name)).to.include(values);
    expect(
      await frappe.get_all("Sample", { fields: Object.keys(values), filters: { day: "2031-03-01" } }),
    ).to.deep.equal([values]);
  });

  it("turns an instant into the site's time", async () => {
    const doc = await stored({ day: new Date("2031-02-28T12:00:00Z"), moment: "2031-02-28T12:00:00.5Z" });
    expect(doc).to.include({ day: "2031-03-01", moment: "2031-03-01 01:00:00.500000" });
  });

  it("does not count an untouched amount as changed", async () => {
    const doc = await insert("Sample", { ratio: 0.1 + 0.2 });
    expect((await doc.save()).has_value_changed("ratio")).to.equal(false);
    expect((await doc.set("ratio", "0.31").save()).has_value_changed("ratio")).to.equal(true);
  });

  it("reaches a field named like a member through get and set", async () => {
    const doc = await stored({ submit: 1, delete: "later", flags: "red" });
    await doc.set("delete", "never").save();
    expect((await doc.reload()).as_dict()).to.include({ submit: 1, delete: "never", flags: "red" });
    expect([doc.get("submit"), await doc.delete()]).to.deep.equal([1, true]);
  });

  it("lets no class field wipe a value, and takes a virtual field from a getter", async () => {
    class Sample extends Document {
      text;
      count = 7;
      get total() {
        return this.count * 2;
      }
    }
    await fixture.reopen({ hooks: { override_doctype_class: { Sample } } });
    const { name } = await insert("Sample", { text: "kept", count: 2, total: 99 });
    expect((await frappe.get_doc("Sample", name)).as_dict()).to.include({ text: "kept", count: 2, total: 4 });
    expect(() => new Sample()).to.throw("frappe.get_doc");
  });

  it("checks class-validator decorators on a controller", async () => {
    class Sample extends Document {}
    MinLength(3)(Sample.prototype, "text");
    IsEmail()(Sample.prototype, "story");
    await fixture.reopen({ hooks: { override_doctype_class: { Sample } } });
    await expect(insert("Sample", { text: "ab", story: "x" })).to.be.rejectedWith(
      ValidationError,
      /text must be longer.*story must be an email/,
    );
    await insert("Sample", { text: "abc", story: "ann@example.com" });
  });

  it("lists every missing field in one error, conditional ones too", async () => {
    await expect(insert("Ticket", { status: "Rejected", steps: [{ what: "a" }, {}] })).to.be.rejectedWith(
      MandatoryError,
      "Ticket needs Subject (title), Reason (reason), What (what) in row 2 of steps.",
    );
    await insert("Ticket", { title: "t", steps: [{}] });
  });

  it("holds set_only_once, owner and non_negative", async () => {
    const ticket = await insert("Ticket", { title: "t", origin: "mail" });
    await expect(ticket.set("origin", "phone").save()).to.be.rejectedWith(frappe.CannotChangeConstantError, "origin");
    await expect((await ticket.reload()).set("owner", "x").save()).to.be.rejectedWith(
      frappe.CannotChangeConstantError,
      "owner",
    );
    await expect((await ticket.reload()).set("hours", -1).save()).to.be.rejectedWith(frappe.NonNegativeError, "hours");
  });

  describe("a Password", () => {
    beforeEach(() => {
      process.env.FRAPPINO_ENCRYPTION_KEY = "first key";
      return fixture.reopen();
    });
    afterEach(() => delete process.env.FRAPPINO_ENCRYPTION_KEY);

    it("is read by get_password alone", async () => {
      await fixture.reopen({
        hooks: { doc_events: { Login: { validate: (doc) => void (doc.secret &&= doc.secret.trim()) } } },
      });
      const login = frappe.get_doc({ doctype: "Login", secret: " hunter2 " });
      const unsaved = [inspect(login), JSON.stringify(login)];
      const { events } = await trace(() =>
        login.insert().then(() => login.update({ secret: "hunter3", user: "ann" }).save()),
      );
      const tables = await Promise.all(
        ["tabLogin", "tabVersion", "__Auth"].map((table) => frappe.db.sql(`SELECT * FROM ${table}`)),
      );
      expect(JSON.stringify([unsaved, events, tables, login.secret])).not.to.include("hunter");
      expect((await frappe.get_all("Login", { fields: "*" }))[0]).not.to.have.property("secret");
      expect(await (await (await login.reload()).save()).get_password("secret")).to.equal("hunter3");
    });

    it("follows direct writes, a delete and a restore", async () => {
      const login = await insert("Login", { secret: "one" });
      await login.db_set("secret", "two");
      expect([login.secret, await login.get_password("secret")]).to.deep.equal(["***", "two"]);
      await frappe.db.set_value("Login", login.name, "secret", "three");
      await login.delete();
      const restored = await frappe.restore_doc("Login", login.name);
      expect(await restored.get_password("secret")).to.equal("three");
      await restored.set("secret", "").save();
      expect(await frappe.db.sql("SELECT * FROM __Auth")).to.deep.equal([]);
      await expect(restored.get_password("secret")).to.be.rejectedWith(ValidationError, "no password");
    });

    it("says so when the key is another", async () => {
      const { name } = await insert("Login", { secret: "one" });
      process.env.FRAPPINO_ENCRYPTION_KEY = "second key";
      await fixture.reopen();
      await expect((await frappe.get_doc("Login", name)).get_password("secret")).to.be.rejectedWith("another key");
    });
  });
});
