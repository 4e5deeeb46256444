import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { CharacterLengthExceededError, frappe, QueryTimeoutError, UnknownOutcomeError } from "frappino";
import { mysqlQuery } from "../support/databases.js";
import { signal } from "../support/helpers.js";
import { doctype, insert, names, onEachDatabase, onMariaDB, useSite } from "../support/site.js";
import { startProxy } from "./proxy.js";

const doctypes = [doctype("Note", { title: "Data", text: "Long Text" }, { autoname: "N-.##" })];

onMariaDB("connections", (database) => {
  const fixture = useSite(database, { doctypes });

  async function throughProxy(judge, options, test) {
    const proxy = await startProxy(fixture.url, judge);
    try {
      await fixture.reopen({ db: proxy.db, ...options });
      await test(proxy.links);
    } finally {
      await fixture.reopen();
      proxy.close();
    }
  }

  it("call a commit without an answer an unknown outcome: not run again, and without its after_commit", async () => {
    const calls = [];
    const after_insert = () => (calls.push("hook"), frappe.db.after_commit(() => calls.push("after_commit")));
    const options = { pool_size: 1, hooks: { doc_events: { Note: { after_insert } } } };
    await throughProxy(
      (text) => text.endsWith("COMMIT") && "swallow",
      options,
      async () => {
        await expect(insert("Note")).to.be.rejectedWith(UnknownOutcomeError, "may or may not be stored");
        expect([calls, await frappe.db.count("Note")]).to.deep.equal([["hook"], 1]);
      },
    );
  });

  const AFTER_A_RESET = {
    "a read": [() => frappe.db.count("Note"), 0],
    "an insert": [() => insert("Note"), 1],
    "an insert in a transaction": [() => frappe.db.transaction(() => insert("Note")), 1],
    "a query builder": [() => frappe.qb("Note").select("name").getRawMany(), 0],
    "a schema change": [
      () => frappe.db.sql("CREATE OR REPLACE VIEW titles AS SELECT 1").then(() => frappe.db.sql("DROP VIEW titles")),
      0,
    ],
  };
  for (const [what, [work, stored]] of Object.entries(AFTER_A_RESET)) {
    it(`are replaced for ${what} when a firewall has dropped all ten`, () =>
      throughProxy(
        (_, link) => link.isDropped && "reset",
        {},
        async (links) => {
          // Twice, so that each connection goes on to imply its BEGIN.
          const hold = () => frappe.db.transaction(() => frappe.db.sql("SELECT sleep(0.03)"));
          for (let n = 0; n < 2; n++) await Promise.all(Array.from({ length: 10 }, hold));
          expect(links).to.have.length(10);
          for (const link of links) link.isDropped = true;
          await work();
          expect(await frappe.db.count("Note")).to.equal(stored);
        },
      ));
  }

  it("take no round trip for BEGIN, and none for a savepoint", async () => {
    let trips = 0;
    const tripsOf = async (work) => {
      for (let n = 0; n < 3; n++) (([trips] = [0]), await work());
      return trips;
    };
    await throughProxy(
      () => void trips++,
      { pool_size: 1 },
      async () => {
        expect(await tripsOf(() => insert("Note"))).to.equal(3); // The counter, the row and the commit.
        expect(await tripsOf(() => frappe.db.transaction(() => insert("Note").then(() => insert("Note"))))).to.equal(5);
      },
    );
  });

  it("leave no transaction open after a read that follows writes", async () => {
    await fixture.reopen({ pool_size: 1 });
    for (let n = 0; n < 3; n++) await insert("Note");
    await names("Note");
    await mysqlQuery(fixture.url, "LOCK TABLES tabNote WRITE NOWAIT");
    expect(await frappe.db.sql("SELECT @@in_transaction AS open")).to.deep.equal([{ open: 0 }]);
  });

  it("do not hand an app's session settings to the next user", async () => {
    await fixture.reopen({ pool_size: 1 });
    for (const title of ["a", "b"]) await insert("Note", { title });
    await frappe.db.sql("SET sql_select_limit = 1, sql_mode = 'NO_BACKSLASH_ESCAPES'");
    await frappe.db.sql("SET SESSION TRANSACTION READ ONLY");
    await insert("Note");
    expect(await names("Note")).to.deep.equal(["N-01", "N-02", "N-03"]);
  });

  it("refuse what the server would hang up on, and store what just fits however it is escaped", async () => {
    const [{ limit }] = await frappe.db.sql("SELECT @@max_allowed_packet AS `limit`");
    await expect(insert("Note", { text: "x".repeat(2 * limit) })).to.be.rejectedWith(
      CharacterLengthExceededError,
      new RegExp(`tabNote.* size of \\d+ bytes.*max_allowed_packet is ${limit}`),
    );
    const update = frappe
      .qb("Note")
      .update()
      .set({ text: "x".repeat(limit) });
    await expect(update.execute()).to.be.rejectedWith(CharacterLengthExceededError, "max_allowed_packet");
    const text = "'".repeat(limit - 2000);
    const { name } = await insert("Note", { text });
    expect((await frappe.db.get_value("Note", name, "text")) === text).to.equal(true);
  });

  it("name a statement that ran out of time", async () => {
    const slow = frappe.db.sql(
      "SET STATEMENT max_statement_time = 0.01 FOR SELECT count(*) FROM seq_1_to_9999999999 WHERE seq % 7 = 8",
    );
    await expect(slow).to.be.rejectedWith(QueryTimeoutError, "max_statement_time");
  });
});

onEachDatabase("a lock_timeout of years", (database) => {
  useSite(database, { doctypes, lock_timeout: 10 * 365 * 86_400 });

  it("waits", async () => {
    const held = signal();
    const slowly = () =>
      frappe.db.transaction(() =>
        insert("Note")
          .then(held.send)
          .then(() => sleep(30)),
      );
    await Promise.all([frappe.db.transaction(() => Promise.all([slowly(), slowly()])), held.received.then(slowly)]);
    expect(await names("Note")).to.have.length(3);
  });
});
