// The process of one contender. It obeys contender.js, and ends at the first error.
import assert from "node:assert/strict";
import { customerId, customerName, idPrefix, PRIME, SCATTER, WORDS } from "./customers.js";

let contender;
let [preloaded, stored] = [0, 0];

const commands = {
  async open(url, schema) {
    contender = await (await import(`../contenders/${process.argv[2]}.js`)).open(url);
    for (const sql of schema) await contender.query(sql);
    if (url.startsWith("sqlite:")) return;
    const [{ level }] = await contender.query("SELECT @@tx_isolation AS level");
    assert.equal(level, "READ-COMMITTED");
  },

  /** Inserts the next Customers, `lanes` at a time, and returns how many that makes a second. */
  async insert(count, lanes = 1) {
    const [first, start] = [stored, performance.now()];
    stored += count;
    const lane = async (_, offset) => {
      for (let n = first + offset; n < stored; n += lanes) await contender.insert(customerName(n));
    };
    // Lanes must divide the words among them, or the IDs would come in no fixed order.
    assert.equal(WORDS.length % lanes, 0);
    await Promise.all(Array.from({ length: lanes }, lane));
    return (count / (performance.now() - start)) * 1000;
  },

  /** Stores the first `count` Customers by SQL, as `insert` would have stored them. */
  async preload(count) {
    const [each, digits] = [count / WORDS.length, String(count / WORDS.length).length];
    await contender.query("CREATE TABLE digit (d bigint)");
    await contender.query("INSERT INTO digit VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)");
    const places = Array.from({ length: digits }, (_, place) => place);
    const numbers = `SELECT ${places.map((place) => `d${place}.d * ${10 ** place}`).join(" + ")} AS k FROM ${places.map((place) => `digit d${place}`)}`;
    for (const [place, word] of WORDS.entries()) {
      const id = `concat('${idPrefix(word)}', substr('00', length(k + 1)), k + 1)`;
      const name = `concat('${word} Trading ', (k * ${WORDS.length} + ${place}) * ${SCATTER} % ${PRIME})`;
      const [time, user] = ["'2020-01-01 00:00:00.000000'", "'Administrator'"];
      await contender.query(
        "INSERT INTO tabCustomer (name, creation, modified, modified_by, owner, customer_name, _key_customer_name) " +
          `SELECT ${id}, ${time}, ${time}, ${user}, ${user}, ${name}, lower(${name}) FROM (${numbers}) AS numbers WHERE k < ${each} ORDER BY 1`,
      );
      await contender.query(`INSERT INTO tabSingles VALUES ('CUST${idPrefix(word)}', 'current_value', '${each}')`);
    }
    preloaded = stored = count;
  },

  /** Checks that a duplicate is refused, and that the tables hold what they should, row by row. */
  async verify() {
    await assert.rejects(async () => contender.insert(` ${customerName(0).toUpperCase()}`), /already exists/);
    const [{ total }] = await contender.query("SELECT count(*) AS total FROM tabCustomer");
    const [{ issued }] = await contender.query("SELECT sum(value) AS issued FROM tabSingles");
    assert.deepEqual([Number(total), Number(issued)], [stored, stored]);

    const rows = await contender.query(
      "SELECT name, customer_name, _key_customer_name, owner FROM tabCustomer WHERE modified >= '2021-01-01' AND creation = modified",
    );
    const byId = new Map(rows.map((row) => [row.name, Object.values(row)]));
    for (let n = preloaded; n < stored; n++) {
      const [id, name] = [customerId(n), customerName(n)];
      assert.deepEqual(byId.get(id), [id, name, name.toLowerCase(), "Administrator"]);
    }
  },

  /** The bytes in use after a full collection. */
  heap() {
    globalThis.gc();
    return process.memoryUsage().heapUsed;
  },
};

process.on("message", async ({ method, args }) => process.send({ result: await commands[method](...args) }));
process.on("disconnect", () => process.exit());
