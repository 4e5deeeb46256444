import { open_site } from "frappino";
import { next_party_id, refuse_duplicate, CUSTOMER } from "frappino/custom-naming";
import { mariadb, MYSQL_SERVER } from "../support/databases.js";
import { describeIf } from "../support/needs.js";
import { tempApp } from "../support/processes.js";
import { benchFor, connectTo, hasShop, loadShop } from "./shop.js";

/** What the site's Python app does, ported. */
export const HOOKS = {
  doc_events: {
    Customer: {
      autoname: async (doc) => void (doc.name = await next_party_id(doc, CUSTOMER)),
      validate: (doc) => refuse_duplicate(doc, "customer_name"),
    },
  },
  property_setters: { Customer: { customer_name: { unique_ignore_case: 1 } } },
  writable_doctypes: ["Supplier", "Sales Order", "Ledger Entry", "Customer Group", "Shop Settings"],
};

const KEYS = { __Auth: ["doctype", "name", "fieldname"], tabSingles: ["doctype", "field"] };

/**
 * Defines a suite whose every test finds the site as Frappe left it, and open with HOOKS. `define` gets `shop`, with
 * `url`, `site`, `reopen(options)`, `python(sql, values)` on a connection of its own, `changes()` and `notices`.
 */
export function describeShop(title, define) {
  const lacking = MYSQL_SERVER ? "../shared" : "MariaDB (set FRAPPINO_TEST_MYSQL)";
  describeIf(MYSQL_SERVER && hasShop, lacking, title, () => {
    const { warn } = console;
    const pristine = new Map();
    let created, untouched;
    const shop = {
      python: async (sql, values) => (await shop.connection.query(sql, values))[0],
      async reopen(options = {}) {
        await shop.site?.close();
        shop.site = undefined;
        return (shop.site = await open_site({ root: shop.root, site: shop.folder, hooks: HOOKS, ...options }));
      },
      /** What differs from the untouched data, in the form of `expected.json`. */
      async changes() {
        const tables = {};
        for (const table of await changedTables()) {
          const changes = diff(KEYS[table] ?? ["name"], pristine.get(table).rows, await rowsOf(table));
          if (Object.keys(changes).length > 0) tables[table] = changes;
        }
        return tables;
      },
    };
    const rowsOf = (table) => shop.python("SELECT * FROM ??", [table]);
    const checksums = async (tables) => (await shop.python("CHECKSUM TABLE ??", [tables])).map((row) => row.Checksum);
    const tableNames = async () =>
      (await shop.python("SHOW FULL TABLES WHERE Table_type = 'BASE TABLE'")).map((row) => Object.values(row)[0]);
    async function changedTables() {
      const sums = await checksums([...pristine.keys()]);
      return [...pristine].filter(([, { sum }], n) => sum !== sums[n]).map(([table]) => table);
    }

    before(async () => {
      created = await mariadb.create();
      await loadShop(created.url);
      Object.assign(shop, { url: created.url, root: tempApp(), folder: benchFor(created.url) });
      shop.connection = await connectTo(created.url);
      const tables = await tableNames();
      for (const [n, sum] of (await checksums(tables)).entries())
        pristine.set(tables[n], { sum, rows: await rowsOf(tables[n]) });
    });
    beforeEach(async () => {
      shop.notices = [];
      console.warn = (notice) => shop.notices.push(notice);
      // Opening takes longer than most tests, so a site that was only read stays open.
      untouched ??= await shop.reopen();
    });
    afterEach(async () => {
      console.warn = warn;
      await shop.python("ROLLBACK; ALTER SEQUENCE ledger_entry_id_seq RESTART 10");
      for (const table of await tableNames()) if (!pristine.has(table)) await shop.python("DROP TABLE ??", [table]);
      const changed = await changedTables();
      if (changed.length > 0 || shop.site !== untouched) untouched = undefined;
      for (const table of changed) {
        const { rows } = pristine.get(table);
        await shop.python("DELETE FROM ??", [table]);
        if (rows.length > 0) await shop.python("INSERT INTO ?? VALUES ?", [table, rows.map(Object.values)]);
      }
    });
    after(async () => {
      await shop.site?.close();
      await shop.connection?.end();
      await created?.drop();
    });
    define(shop);
  });
}

function diff(keys, before, after) {
  const keyOf = (row) => keys.map((key) => row[key]).join("/");
  const unmatched = (rows, others) => {
    const known = new Set(others.map((row) => JSON.stringify(row)));
    return rows.filter((row) => !known.has(JSON.stringify(row)));
  };
  const added = unmatched(after, before);
  const [changed, removed] = [{}, []];
  for (const old of unmatched(before, after)) {
    const isRenamed = (row) => JSON.stringify({ ...row, name: old.name }) === JSON.stringify(old);
    const at = added.findIndex((row) => keyOf(row) === keyOf(old) || isRenamed(row));
    const [now] = at < 0 ? [] : added.splice(at, 1);
    const cells = Object.keys(now ?? {}).filter((column) => now[column] !== old[column]);
    if (now) changed[keyOf(old)] = Object.fromEntries(cells.map((column) => [column, [old[column], now[column]]]));
    else removed.push(keyOf(old));
  }
  const filled = (row) => Object.fromEntries(Object.entries(row).filter(([, value]) => value !== null));
  const all = { changed, added: added.map(filled), removed };
  return Object.fromEntries(Object.entries(all).filter(([, some]) => Object.keys(some).length > 0));
}
