import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { frappe, open_site } from "frappino";
import mysql from "mysql2/promise";
import { mysqlQuery } from "../support/databases.js";
import { describeWithOwnMariaDB, startMariaDB } from "../support/own-server.js";
import { tempApp } from "../support/processes.js";
import { doctype, insert, names, useSite } from "../support/site.js";

const doctypes = [
  doctype(
    "Note",
    { title: ["Data", { unique_ignore_case: 1 }], code: ["Data", { unique: 1 }] },
    { autoname: "prompt" },
  ),
];
const note = (name, values) => insert("Note", { name, ...values });

describeWithOwnMariaDB("a MariaDB with unusual settings", () => {
  let server;
  before(async function () {
    this.timeout(90_000);
    server = await startMariaDB([
      ...["--innodb-rollback-on-timeout", "--lc-messages=de_DE", "--autocommit=0", "--completion-type=CHAIN"],
      ...["--character-set-server=latin1", "--skip-character-set-client-handshake"],
      ...["--sql-mode=ANSI_QUOTES,NO_BACKSLASH_ESCAPES", "--sql-safe-updates", "--max-allowed-packet=1M", "--skip-ssl"],
      "--transaction-isolation=SERIALIZABLE",
    ]);
    await mysqlQuery(server.url, "CREATE DATABASE shop");
    await mysqlQuery(server.url, "SET GLOBAL sql_select_limit = 2");
  });
  after(() => server?.remove());

  describe("under a site", () => {
    const fixture = useSite(
      { create: () => ({ url: `${server.url}/shop`, drop() {} }) },
      { doctypes, lock_timeout: 1 },
    );

    it("stores, lists and deletes as any other", async () => {
      const titles = ["Öl 🍎", "back\\slash", "it's"];
      for (const [n, title] of titles.entries()) await note(`N${n}`, { title });
      expect(await frappe.get_all("Note", { pluck: "title", order_by: "name" })).to.deep.equal(titles);
      expect(await frappe.db.count("Note", { title: ["in", titles] })).to.equal(3);
      await frappe.db.sql("DELETE FROM tabNote");
      expect(await names("Note")).to.deep.equal([]);
    });

    it("tells its duplicates apart", async () => {
      await note("A", { title: "Spar", code: "1" });
      await expect(note("A")).to.be.rejectedWith(frappe.DuplicateEntryError, 'Note "A" already exists');
      await expect(note("B", { title: "SPAR" })).to.be.rejectedWith(frappe.DuplicateEntryError, "already exists as A");
      await expect(note("C", { code: "1" })).to.be.rejectedWith(frappe.UniqueValidationError, "Code (code)");
    });

    const WAITS = {
      "a locking read": () => frappe.get_doc("Note", "Held", { for_update: true }),
      "a write": () => frappe.db.sql("UPDATE tabNote SET code = '2' WHERE name = 'Held'"),
    };
    for (const [what, wait] of Object.entries(WAITS)) {
      it(`fails a whole transaction that the server gave up when ${what} timed out`, async () => {
        await note("Held");
        const other = await mysql.createConnection(fixture.url);
        await other.query("SELECT name FROM tabNote WHERE name = 'Held' FOR UPDATE");
        const work = frappe.db.transaction(() => note("New").then(() => wait().catch(() => {})));
        await expect(work.finally(() => other.end())).to.be.rejectedWith(frappe.QueryTimeoutError);
        expect(await names("Note")).to.deep.equal(["Held"]);
      });
    }

    it("goes on after a restart", async function () {
      this.timeout(60_000);
      await note("Before");
      await server.stop();
      await expect(note("During")).to.be.rejectedWith(frappe.DatabaseConnectionError, "Cannot connect");
      await server.start();
      await note("After");
      expect(await names("Note")).to.deep.equal(["After", "Before"]);
    });
  });

  const openWith = (ormconfig) => {
    const root = tempApp({ "ormconfig.ts": `export default ${JSON.stringify(ormconfig)};` });
    return open_site({ root, doctypes: [], db: `${server.url}/shop` });
  };

  it("is not spoken to in the clear when ormconfig.ts asks for TLS beside a URL", async () => {
    for (const type of ["mariadb", "better-sqlite3"]) {
      await expect(openWith({ type, database: "other", ssl: {} })).to.be.rejectedWith("secure connection");
    }
  });

  it("gets as many connections as ormconfig.ts says beside a URL", async () => {
    const site = await openWith({ type: "mariadb", host: "127.0.0.1", port: 1, database: "other", poolSize: 2 });
    const id = () => frappe.db.transaction(() => sleep(20).then(() => frappe.db.sql("SELECT connection_id() AS id")));
    const ids = await Promise.all([1, 2, 3, 4, 5].map(id)).finally(() => site.close());
    expect(new Set(ids.map(([row]) => row.id)).size).to.equal(2);
  });

  for (const [version, named] of [
    ["8.0.36", "MySQL 8.0.36"],
    ["10.4.34-MariaDB", "10.4.34-MariaDB"],
  ]) {
    it(`is refused if it says that it is ${named}`, async function () {
      this.timeout(60_000);
      await server.stop();
      await server.start([`--version=${version}`]);
      const opening = openWith({ type: "mariadb" }).finally(() => server.stop().then(() => server.start()));
      await expect(opening).to.be.rejectedWith(frappe.ConfigurationError, new RegExp(`${named}.*Use MariaDB 10.5`));
    });
  }
});
