import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { frappe } from "frappino";
import { mysqlQuery, sqlite } from "../support/databases.js";
import { signal } from "../support/helpers.js";
import { doctype, insert, names, onEachDatabase, onMariaDB, useSite } from "../support/site.js";

const doctypes = [
  doctype("Line", { qty: "Int" }, { istable: 1 }),
  doctype("Order", { total: "Int", lines: ["Table", { options: "Line" }] }, { autoname: "prompt" }),
  doctype("Note", { title: "Data", serial: "Long Int" }, { autoname: "field:title" }),
];
const order = () => frappe.get_doc("Order", "A");

onEachDatabase("reads beside writes", (database) => {
  const fixture = useSite(database, { doctypes });
  const on = (events, options) => fixture.reopen({ hooks: { doc_events: { Note: events } }, ...options });
  beforeEach(() => insert("Order", { name: "A", total: 0, lines: [{ qty: 0 }] }));

  for (const [where, read] of Object.entries({ outside: order, inside: () => frappe.db.transaction(order) })) {
    it(`give a document and its rows as one commit left them, ${where} a transaction`, async () => {
      const seen = [];
      let isWriting = true;
      const reader = async () => {
        while (isWriting) seen.push(await read());
      };
      const writer = async () => {
        for (let n = 1; n <= 25; n++) {
          await (await order()).update({ total: n, lines: [{ qty: n }] }).save();
          // Now and then it waits to be seen, or it could be done before the readers have begun.
          while (n % 5 === 0 && seen.at(-1)?.total !== n) await sleep(1);
        }
        isWriting = false;
      };
      await Promise.all([writer(), reader(), reader()]);
      expect(seen.map((doc) => doc.lines.map((line) => line.qty))).to.deep.equal(seen.map((doc) => [doc.total]));
    });
  }

  it("take a lock outside a transaction too", async () => {
    expect((await frappe.get_doc("Order", "A", { for_update: true })).lines).to.have.length(1);
  });

  const LOADS = {
    "started before it": (start) => [order(), start()],
    "started after it": (start) => [start(), order()].reverse(),
    "of several steps": (start) => [frappe.db.count("Order").then(order), start()],
  };
  for (const [which, begin] of Object.entries(LOADS)) {
    it(`let an insert's hook await a sibling read ${which}`, async () => {
      let loading;
      await on(
        { validate: async (doc) => (doc.serial = (await sleep(0), await loading).lines.length) },
        { lock_timeout: 0.4 },
      );
      await frappe.db.transaction(() => {
        const both = begin(() => insert("Note", { title: "x" }));
        [loading] = both;
        return Promise.all(both);
      });
      expect(await frappe.db.get_value("Note", "x", "serial")).to.equal(1);
    });
  }

  it("keep a read from the half-done work of a sibling", async () => {
    await on({ after_insert: () => sleep(20).then(() => frappe.throw("No.")) });
    const both = () =>
      Promise.all([insert("Note", { title: "x" }).catch(() => {}), sleep(10).then(() => names("Note"))]);
    expect((await frappe.db.transaction(both))[1]).to.deep.equal([]);
  });

  it("answer from committed data while another caller's hook waits", async () => {
    const [entered, done] = [signal(), signal()];
    await on({ after_insert: () => (entered.send(), done.received) }, { lock_timeout: 1 });
    const slow = insert("Note", { title: "x" });
    await entered.received;
    const answers = await Promise.all([
      order().then((doc) => doc.lines.length),
      frappe.db.count("Note", { title: ["like", "%x%"] }),
      frappe.db.sql("WITH notes AS (SELECT name FROM tabNote) SELECT * FROM notes"),
      frappe.qb("Note").select("name").getRawMany(),
    ]).finally(done.send);
    await slow;
    expect(answers).to.deep.equal([1, 0, [], []]);
  });

  it("give an integer that a number would round as text", async () => {
    await frappe.db.sql("INSERT INTO tabNote (name, serial) VALUES ('big', 9007199254740993), ('small', 7)");
    expect((await frappe.get_doc("Note", "big")).serial).to.equal("9007199254740993");
    expect(await frappe.get_all("Note", { pluck: "serial", order_by: "name" })).to.deep.equal(["9007199254740993", 7]);
    expect(await frappe.qb("Note").select("serial").where("name = :name", { name: "big" }).getRawMany()).to.deep.equal([
      { serial: "9007199254740993" },
    ]);
    expect(await frappe.db.sql("SELECT max(serial) AS a, min(serial) AS b FROM tabNote")).to.deep.equal([
      { a: "9007199254740993", b: 7 },
    ]);
  });
});

onMariaDB("a document that never reads the same twice", (database) => {
  const fixture = useSite(database, { doctypes });

  it("is loaded under a shared lock in the end", async () => {
    await insert("Order", { name: "A", lines: [{ qty: 1 }] });
    await frappe.db.sql("ALTER TABLE tabOrder DROP total, ADD total int AS (floor(rand() * 1e9)) VIRTUAL");
    await frappe.db.transaction(async () => {
      expect((await order()).lines).to.have.length(1);
      await expect(mysqlQuery(fixture.url, "SELECT name FROM tabOrder FOR UPDATE NOWAIT")).to.be.rejectedWith(
        "Lock wait",
      );
    });
  });
});

describe("an unbroken run of statements on SQLite", () => {
  useSite(sqlite, { doctypes });

  it("lets timers fire", async () => {
    let hasFired = false;
    await frappe.db.transaction(async () => {
      setTimeout(() => (hasFired = true), 1);
      for (let n = 0; n < 200_000 && !hasFired; n++) await frappe.db.count("Note");
      expect(hasFired).to.equal(true);
    });
  });
});
