import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { DatabaseError, frappe, QueryTimeoutError, TransactionError, ValidationError } from "frappino";
import { trace } from "frappino/testing";
import { EntitySchema } from "typeorm";
import { mariadb } from "../support/databases.js";
import { captureErrors, signal } from "../support/helpers.js";
import { doctype, insert, names, onEachDatabase, useSite } from "../support/site.js";

const INSERT_EVENTS =
  "before_insert before_naming autoname before_validate validate before_save after_insert on_update after_save on_change";
const doctypes = [
  doctype("Order", { title: "Data" }, { autoname: "ORD-.####" }),
  doctype("Note", { title: "Data" }, { autoname: "field:title" }),
];
const note = (title) => insert("Note", { title });
const fail = () => frappe.throw("No.");

onEachDatabase("transactions", (database) => {
  const fixture = useSite(database, { doctypes });
  const on = (events, options) => fixture.reopen({ hooks: { doc_events: { Order: events } }, ...options });

  for (const event of INSERT_EVENTS.split(" ")) {
    it(`leaves no row, number or nested write after a throw in ${event}`, async () => {
      await on({ before_insert: () => note("first"), [event]: [() => note("nested"), fail] });
      await expect(insert("Order")).to.be.rejectedWith(ValidationError, "No.");
      expect([await names("Order"), await names("Note"), await frappe.db.sql("SELECT * FROM tabSeries")]).to.deep.equal(
        [[], [], []],
      );
    });
  }

  it("undoes inner work when the outer transaction throws", async () => {
    const work = frappe.db.transaction(async () => {
      await insert("Order");
      await frappe.db.transaction(() => insert("Order"));
      fail();
    });
    await expect(work).to.be.rejectedWith("No.");
    expect((await insert("Order")).name).to.equal("ORD-0001");
  });

  it("commits the rest when only a nested part throws and is caught", async () => {
    await frappe.db.transaction(async () => {
      await note("oak");
      await frappe.db.transaction(() => note("elm").then(fail)).catch(() => {});
    });
    expect(await names("Note")).to.deep.equal(["oak"]);
  });

  it("keeps parallel transactions apart, and shows no reader uncommitted rows", async () => {
    const written = signal();
    const after_insert = async (doc) => {
      if (doc.title === "green") written.send();
      await sleep(10);
      if (doc.title === "green") fail();
    };
    await fixture.reopen({ hooks: { doc_events: { Note: { after_insert } } } });
    const inserts = Promise.allSettled(["red", "green", "blue"].map(note));
    await written.received;
    expect(await names("Note")).not.to.include("green");
    await inserts;
    expect(await names("Note")).to.deep.equal(["blue", "red"]);
  });

  it("runs siblings of one transaction in turn, so that one's rollback spares the others", async () => {
    await on({ after_insert: (doc) => sleep(2).then(() => doc.title === "bad" && fail()) });
    await frappe.db.transaction(() =>
      Promise.allSettled([insert("Order"), insert("Order", { title: "bad" }), note("x"), insert("Order")]),
    );
    expect([await names("Order"), await names("Note")]).to.deep.equal([["ORD-0001", "ORD-0002"], ["x"]]);
  });

  it("needs one connection for any number of saves with reading and writing hooks", async () => {
    await on(
      { after_insert: async (doc) => note(`${doc.name} after ${await frappe.db.count("Note")}`) },
      { pool_size: 1 },
    );
    await Promise.all(Array.from({ length: 10 }, () => insert("Order")));
    expect((await names("Note")).at(-1)).to.equal("ORD-0010 after 9");
  });

  it("waits for an operation that nobody awaited", async () => {
    await on({ on_change: () => void note("a").then(() => note("b")) });
    await insert("Order");
    expect(await names("Note")).to.deep.equal(["a", "b"]);
  });

  for (const [how, forget] of Object.entries({
    plainly: (work) => work,
    "behind then": (work) => work.then(() => 1),
    "behind finally": (work) => work.finally(() => 1),
  })) {
    it(`fails when an operation fails that was forgotten ${how}`, async () => {
      await on({ on_update: () => void forget(note("")) });
      await expect(insert("Order")).to.be.rejectedWith(ValidationError, "title");
      expect(await names("Order")).to.deep.equal([]);
    });
  }

  it("gives a call made after the end a transaction of its own", async () => {
    let late;
    await on({ on_update: () => void ((late = sleep(20).then(() => note("late"))), fail()) });
    await expect(insert("Order")).to.be.rejectedWith("No.");
    await late;
    expect([await names("Order"), await names("Note")]).to.deep.equal([[], ["late"]]);
  });

  it("names the mistake of saving without end", async () => {
    await on({ on_update: (doc) => doc.save() });
    await expect(insert("Order")).to.be.rejectedWith(TransactionError, "from its own hooks");
    await on({ on_update: async (doc) => (await frappe.get_doc("Order", doc.name)).save() });
    await expect(insert("Order")).to.be.rejectedWith(TransactionError, "from its own hooks");
    await on({ after_insert: () => insert("Order") });
    await expect(insert("Order")).to.be.rejectedWith(TransactionError, "without end");
    await on({ on_update: (doc) => void [doc.save(), doc.save()] });
    await expect(insert("Order")).to.be.rejectedWith(TransactionError, "without end");
    await on({ validate: (doc) => doc.save() });
    await expect(insert("Order")).to.be.rejectedWith(TransactionError, "before its own write");
    expect(await names("Order")).to.deep.equal([]);
  });

  const COMMITS = {
    "db.commit": () => frappe.db.commit(),
    COMMIT: () => frappe.db.sql("/* now */ commit"),
    "a schema change": () => frappe.db.sql("CREATE TABLE extra (a int)"),
    "the manager's query": () => frappe.db.manager.query("COMMIT"),
    "the query runner": () => frappe.db.manager.queryRunner.commitTransaction(),
    migrate: () => fixture.site.migrate(),
  };
  for (const [how, commit] of Object.entries(COMMITS)) {
    it(`refuses to commit from a hook through ${how}`, async () => {
      await on({ after_insert: commit });
      await expect(insert("Order")).to.be.rejectedWith(TransactionError, "hook");
      expect(await names("Order")).to.deep.equal([]);
    });
  }

  it("runs after_commit callbacks in order, only for work that was committed, and logs their failures", async () => {
    const ran = [];
    const logged = await captureErrors(() =>
      frappe.db.transaction(async () => {
        frappe.db.after_commit(fail);
        frappe.db.after_commit(async () => ran.push(await names("Note")));
        await frappe.db.transaction(() => (frappe.db.after_commit(() => ran.push("undone")), fail())).catch(() => {});
        await frappe.db.transaction(() => frappe.db.after_commit(() => ran.push("nested")));
        await note("a");
        ran.push("end");
      }),
    );
    expect(ran).to.deep.equal(["end", ["a"], "nested"]);
    expect(logged).to.include("No.");
  });

  it("times out on a counter that another transaction holds, storing nothing", async () => {
    await fixture.reopen({ lock_timeout: 0.1 });
    const [held, done] = [signal(), signal()];
    const holder = frappe.db.transaction(() =>
      insert("Order")
        .then(held.send)
        .then(() => done.received),
    );
    await held.received;
    await expect(insert("Order")).to.be.rejectedWith(QueryTimeoutError);
    done.send();
    await holder;
    expect(await names("Order")).to.deep.equal(["ORD-0001"]);
  });

  it("lets no driver error through raw", async () => {
    await expect(frappe.db.sql("SELEKT 1")).to.be.rejectedWith(DatabaseError, "refused a statement");
    await expect(frappe.db.sql("SELECT ?, ?", [1])).to.be.rejectedWith(DatabaseError);
    await expect(frappe.db.manager.query("SELECT * FROM nothing")).to.be.rejectedWith(DatabaseError, "nothing");
    await expect(frappe.db.sql("SELECT ?", [{ a: 1 }])).to.be.rejectedWith(ValidationError, "Value 1");
    expect(await frappe.db.sql("SELECT '?' AS a, ? AS b", ["x"])).to.deep.equal([{ a: "?", b: "x" }]);
  });

  it("commits and rolls back an app's own entity with the document", async () => {
    const Audit = new EntitySchema({
      name: "audit",
      columns: { id: { type: Number, primary: true, generated: true }, text: { type: String } },
    });
    const where =
      database === mariadb
        ? { type: "mariadb", url: fixture.url }
        : { type: "better-sqlite3", database: fixture.url.slice(7) };
    const after_insert = async (doc) => {
      await frappe.db.manager.getRepository(Audit).save({ text: doc.title });
      await frappe.db.manager.transaction((manager) => manager.insert(Audit, { text: `${doc.title} again` }));
      if (doc.title === "bad") fail();
    };
    await (await on({ after_insert }, { db: { ...where, entities: [Audit] }, pool_size: 1 })).migrate();
    await insert("Order", { title: "good" });
    await expect(insert("Order", { title: "bad" })).to.be.rejectedWith("No.");
    expect((await frappe.db.manager.find(Audit)).map((row) => row.text)).to.deep.equal(["good", "good again"]);
  });

  it("builds queries in the current transaction", async () => {
    const seen = frappe.db.transaction(async () => {
      await note("a");
      frappe.throw(
        JSON.stringify(await frappe.qb("Note").select("title").where("name = :name", { name: "A" }).getRawMany()),
      );
    });
    await expect(seen).to.be.rejectedWith('[{"title":"a"}]');
  });

  it("traces begin, savepoint and their ends, even when the function throws", async () => {
    await on({ validate: () => note("a"), on_update: () => note("") });
    const { events, error } = await trace(() => insert("Order"));
    const control = events
      .filter(({ type }) => type !== "hook" && type !== "sql")
      .map(({ type, depth }) => `${type} ${depth}`);
    expect(control).to.deep.equal(["begin 0", "savepoint 1", "release 1", "savepoint 1", "rollback 1", "rollback 0"]);
    expect(error).to.be.instanceOf(ValidationError);
  });

  it("waits for running work when the site closes, and refuses more", async () => {
    await on({ validate: () => sleep(20) });
    const [running, doc] = [insert("Order"), frappe.new_doc("Order")];
    await fixture.site.close();
    expect((await running).name).to.equal("ORD-0001");
    await expect(doc.insert()).to.be.rejectedWith("The site is closed.");
  });
});
