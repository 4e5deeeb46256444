import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { frappe } from "frappino";
import { DataSource, EntitySchema, EventSubscriber } from "typeorm";
import { mariadb } from "../support/databases.js";
import { doctype, insert, onEachDatabase, useSite } from "../support/site.js";

const Entry = new EntitySchema({
  name: "entry",
  columns: {
    id: { type: Number, primary: true },
    amount: { type: "decimal", precision: 20, scale: 2, nullable: true },
    serial: { type: "bigint", nullable: true },
    at: { type: Date, nullable: true },
    day: { type: "date", nullable: true },
    details: { type: "json", nullable: true },
  },
});

let heard = [];
class Listener {
  async beforeInsert({ entity, queryRunner }) {
    await sleep(2);
    heard.push(`insert ${entity.id} by ${queryRunner.data.user}`);
  }
}
for (const event of ["Start", "Commit", "Rollback"].flatMap((step) => [
  `beforeTransaction${step}`,
  `afterTransaction${step}`,
]))
  Listener.prototype[event] = ({ queryRunner }) => void heard.push(`${event} by ${queryRunner.data.user}`);
EventSubscriber()(Listener);

onEachDatabase("an app's own entities", (database) => {
  const fixture = useSite(database, { doctypes: [doctype("Note", { title: "Data", price: "Currency", day: "Date" })] });
  const options = () => ({
    ...(database === mariadb
      ? { type: "mariadb", url: fixture.url }
      : { type: "better-sqlite3", database: fixture.url.slice(7) }),
    ...{ entities: [Entry], subscribers: [Listener] },
  });
  const open = async (events = {}) => {
    await (await fixture.reopen({ db: options(), hooks: { doc_events: { Note: events } } })).migrate();
    heard = [];
  };

  const PROGRAMS = {
    async "give their values"(manager) {
      const values = {
        amount: "12345678901234567.89",
        serial: "7",
        at: new Date(2030, 0, 2, 3, 4, 5),
        day: "2030-01-02",
      };
      await manager.insert(Entry, { id: 1, ...values, details: { tags: ["a"] } });
      return [await manager.find(Entry), await manager.query("SELECT *, count(*) AS total FROM entry")];
    },
    "tell subscribers of a save": (manager) => manager.save(Entry, { id: 1 }, { data: { user: "ann" } }),
    "tell subscribers of a transaction": (manager) =>
      manager.transaction(async (inner) => [
        await inner.save(Entry, { id: 1 }),
        await inner.getRepository(Entry).save({ id: 2 }),
      ]),
    "tell subscribers of a rollback": (manager) =>
      manager.transaction((inner) => inner.save(Entry, { id: 1 }).then(() => Promise.reject("no"))).catch(String),
  };
  for (const [title, program] of Object.entries(PROGRAMS)) {
    it(`${title} as plain TypeORM does`, async () => {
      await open();
      const ours = [await program(frappe.db.manager), heard.splice(0)];
      const plain = await new DataSource(options()).initialize();
      try {
        await plain.query("DELETE FROM entry");
        expect(ours).to.deep.equal([await program(plain.manager), heard]);
      } finally {
        await plain.destroy();
      }
    });
  }

  it("keep the data of concurrent saves apart", async () => {
    await open();
    const save = (id) => frappe.db.manager.getRepository(Entry).save({ id }, { data: { user: id } });
    await Promise.all([save(1), save(2), frappe.db.transaction(() => Promise.all([save(3), save(4)]))]);
    expect(heard.filter((line) => line.startsWith("insert"))).to.have.members(
      [1, 2, 3, 4].map((n) => `insert ${n} by ${n}`),
    );
  });

  it("tell subscribers of the end of the document's transaction", async () => {
    const on_change = (doc) => (heard.push("on_change"), doc.title === "bad" && frappe.throw("No."));
    await open({ after_insert: (doc) => frappe.db.manager.save(Entry, { id: doc.price }), on_change });
    await insert("Note", { price: 1 });
    await expect(insert("Note", { price: 2, title: "bad" })).to.be.rejectedWith("No.");
    expect(heard.map((line) => line.split(" ")[0]).filter((event) => /^(on_|after)/.test(event))).to.deep.equal([
      ...["afterTransactionStart", "on_change", "afterTransactionCommit"],
      ...["afterTransactionStart", "on_change", "afterTransactionRollback"],
    ]);
  });

  it("leave the values of DocTypes as they are", async () => {
    await open({ validate: () => frappe.db.manager.find(Entry) });
    await insert("Note", { price: 2.5, day: "2030-01-02" });
    const expected = [{ price: 2.5, day: "2030-01-02" }];
    expect(await frappe.qb("Note").select(["price", "day"]).getRawMany()).to.deep.equal(expected);
    expect(await frappe.db.sql("SELECT price, day FROM tabNote")).to.deep.equal(expected);
  });

  it("are stored when written through the DataSource itself, after transactions", async () => {
    await open();
    for (let n = 0; n < 3; n++) await insert("Note");
    await frappe.db.manager.dataSource.getRepository(Entry).insert({ id: 1 });
    await expect(frappe.db.transaction(() => frappe.throw("No."))).to.be.rejectedWith("No.");
    expect(await frappe.db.manager.count(Entry)).to.equal(1);
  });

  it("are not sent to migrate for a column that it will not add", async () => {
    await open();
    await expect(frappe.db.manager.query("SELECT colour FROM entry")).to.be.rejectedWith("a TypeORM migration");
  });

  it("get the isolation level that they ask for", async () => {
    await open();
    const countTwice = async (manager) => {
      const first = await manager.count(Entry);
      if (database === mariadb) await manager.dataSource.query("INSERT INTO entry (id) VALUES (?)", [first + 1]);
      return (await manager.count(Entry)) - first;
    };
    expect(await frappe.db.manager.transaction("REPEATABLE READ", countTwice)).to.equal(0);
    expect(await frappe.db.manager.transaction(countTwice)).to.equal(database === mariadb ? 1 : 0);
    await expect(frappe.db.manager.transaction("STRICT", countTwice)).to.be.rejectedWith("no isolation level");
  });
});
