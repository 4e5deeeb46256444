// The process of one contender. It obeys contender.js, and ends at the first error.
import assert from "node:assert/strict";
import { customerId, customerName, idPrefix, PRIME, SCATTER, WORDS } from "./customers.js";
import { ITEMS, orderName, orderStatements, RATE } from "./orders.js";

const COMPANIES = 10;

let contender;
let [preloaded, stored] = [0, 0];
/** How often each operation on orders or lookup has run. */
const done = { load: 0, save: 0, submit: 0, page: 0, exists: 0 };

/** Runs `operation` on each input in turn, and returns the results and how many that makes a second. */
async function timed(operation, inputs) {
  const [results, start] = [[], performance.now()];
  for (const input of inputs) results.push(await contender[operation](input));
  done[operation] += inputs.length;
  return [results, (inputs.length / (performance.now() - start)) * 1000];
}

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

  /** Stores the first `count` Customers by SQL, as `insert` would have stored them, but each with a company. */
  async preload(count) {
    const [each, digits] = [count / WORDS.length, String(count / WORDS.length).length];
    await contender.query("CREATE TABLE digit (d bigint)");
    await contender.query("INSERT INTO digit VALUES (0), (1), (2), (3), (4), (5), (6), (7), (8), (9)");
    const places = Array.from({ length: digits }, (_, place) => place);
    const numbers = `SELECT ${places.map((place) => `d${place}.d * ${10 ** place}`).join(" + ")} AS k FROM ${places.map((place) => `digit d${place}`)}`;
    for (const [place, word] of WORDS.entries()) {
      const id = `concat('${idPrefix(word)}', substr('00', length(k + 1)), k + 1)`;
      const n = `(k * ${WORDS.length} + ${place})`;
      const name = `concat('${word} Trading ', ${n} * ${SCATTER} % ${PRIME})`;
      const [time, user] = [`concat('2020-01-01 00:00:00.', substr(1000000 + ${n}, 2))`, "'Administrator'"];
      await contender.query(
        "INSERT INTO tabCustomer (name, creation, modified, modified_by, owner, customer_name, _key_customer_name, company) " +
          `SELECT ${id}, ${time}, ${time}, ${user}, ${user}, ${name}, lower(${name}), concat('Company ', k % ${COMPANIES}) ` +
          `FROM (${numbers}) AS numbers WHERE k < ${each} ORDER BY 1`,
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

  /** Asks for the next companies' first pages, or for the next Customers by name. */
  async lookUp(operation, count) {
    const numbers = Array.from({ length: count }, (_, n) => ((done[operation] + n) * 7919) % stored);
    const inputs = numbers.map(operation === "page" ? (n) => `Company ${n % COMPANIES}` : customerName);
    const [results, rate] = await timed(operation, inputs);
    for (const result of results) assert(operation === "page" ? result.length === 20 : result);
    return rate;
  },

  async preloadOrders(count) {
    for (const sql of orderStatements(count)) await contender.query(sql);
  },

  /** Loads, saves or submits the next orders. A save has one row changed, and loading it is not timed. */
  async orders(operation, count) {
    const inputs = Array.from({ length: count }, (_, n) => orderName(done[operation] + n));
    if (operation !== "load") for (const [n, name] of inputs.entries()) inputs[n] = await contender.load(name);
    if (operation === "save") for (const order of inputs) order.items[0].qty++;
    const [results, rate] = await timed(operation, inputs);
    if (operation === "load")
      for (const { items } of results)
        assert.deepEqual(
          items.map((row) => row.item_code),
          ITEMS,
        );
    return rate;
  },

  async verifyOrders() {
    const count = async (from) => Number((await contender.query(`SELECT count(*) AS total FROM ${from}`))[0].total);
    assert.equal(
      await count(`\`tabSales Order\` WHERE docstatus = 1 AND total = ${RATE * (ITEMS.length + 1)}`),
      done.submit,
    );
    assert.equal(await count("`tabSales Order Item` WHERE docstatus = 1"), done.submit * ITEMS.length);
    assert.equal(await count("tabVersion"), done.save + done.submit);
  },

  /** The bytes in use after a full collection. */
  heap() {
    globalThis.gc();
    return process.memoryUsage().heapUsed;
  },
};

process.on("message", async ({ method, args }) => process.send({ result: await commands[method](...args) }));
process.on("disconnect", () => process.exit());
