import { frappe, open_site } from "frappino";
import { mariadb, MYSQL_SERVER, sqlite } from "./databases.js";
import { describeIf, ROOT } from "./needs.js";

/** Defines a suite once for each database. `database` is `sqlite` or `mariadb` of databases.js. */
export function onEachDatabase(title, define) {
  describe(`${title} (SQLite)`, () => define(sqlite));
  onMariaDB(title, define);
}

export function onMariaDB(title, define) {
  describeIf(MYSQL_SERVER, "MariaDB (set FRAPPINO_TEST_MYSQL)", `${title} (MariaDB)`, () => define(mariadb));
}

/**
 * Gives each test of the suite an open, migrated site with empty tables: the example app, unless `options` differ.
 * It is for tests that need the database's URL or to reopen it; the others have `use_site`.
 * The result has the database's `url`, the `site`, and `reopen(options)` for a test that needs other hooks or DocTypes.
 */
export function useSite(database, options = {}) {
  let created;
  const fixture = {
    async reopen(changes = {}) {
      await fixture.site?.close();
      fixture.site = undefined;
      const hooks = (changes.doctypes ?? options.doctypes) && {};
      return (fixture.site = await open_site({ root: ROOT, db: fixture.url, hooks, ...options, ...changes }));
    },
  };
  before(async () => {
    created = await database.create();
    fixture.url = created.url;
    await (await fixture.reopen()).migrate();
  });
  beforeEach(async () => {
    await fixture.reopen();
    await fixture.site.run(() => emptyTables(database));
  });
  after(async () => {
    await fixture.site?.close();
    await created?.drop();
  });
  return fixture;
}

async function emptyTables(database) {
  const listing = database === sqlite ? "SELECT name FROM sqlite_master WHERE type = 'table'" : "SHOW TABLES";
  const tables = (await frappe.db.sql_list(listing)).filter(
    (table) => !/^(sqlite_|__Format$|__Migrations$)/.test(table),
  );
  await frappe.db.transaction(async () => {
    for (const table of tables) await frappe.db.sql(`DELETE FROM \`${table}\``);
  });
}

/** A DocType in short: `doctype("Note", { title: "Data", order: ["Link", { options: "Order" }] }, { autoname: "hash" })`. */
export function doctype(name, fields = {}, properties = {}) {
  const list = Object.entries(fields).map(([fieldname, field]) => {
    const [fieldtype, more] = [field].flat();
    return { fieldname, fieldtype, ...more };
  });
  return { name, fields: list, ...properties };
}

export function insert(doctype, values = {}, options = {}) {
  return frappe.get_doc({ doctype, ...values }).insert(options);
}

/** The stored names of a DocType, in order. */
export function names(doctype) {
  return frappe.get_all(doctype, { pluck: "name", order_by: "name" });
}
