// Whether the time of an insert grows in line with its rows. Each row links to an Item of its own and fetches from it.
import assert from "node:assert/strict";
import { frappe } from "frappino";
import { emptyDatabase, inMemory, SERVERS } from "../support/databases.js";
import { atMost, note, report, whole } from "../support/report.js";
import { interleave, median, medianRatio, scaled } from "../support/rounds.js";
import { prepareOrders, withSite } from "../support/sites.js";

const FEW = scaled(1000);
const MANY = 10 * FEW;
const ROUNDS = 7;

export async function measure() {
  for (const database of [...SERVERS, inMemory]) {
    await withSite({ db: await emptyDatabase(database) }, async (site) => {
      await site.migrate();
      const order = await prepareOrders(MANY);
      const tasks = [MANY, FEW].map((rows) => () => timeOrders(order, rows));
      await interleave(1, tasks);
      const [many, few] = await interleave(ROUNDS, tasks);
      report(
        `${database.name}, time for ${whole(MANY)} rows against ${whole(FEW)}`,
        medianRatio(many, few),
        atMost(12),
      );
      note(`ms an order: ${whole(median(many))} against ${median(few).toFixed(1)}`);
    });
  }
}

/** Milliseconds an order. Both sizes insert MANY rows a round, so that each pays for its share of garbage collection. */
async function timeOrders(order, rows) {
  const orders = Array.from({ length: MANY / rows }, () => order(rows));
  const start = performance.now();
  for (const values of orders) await frappe.get_doc(values).insert();
  const elapsed = performance.now() - start;

  const [{ total, amount }] = await frappe.db.sql(
    "SELECT count(item_name) AS total, sum(amount) AS amount FROM `tabSales Order Item`",
  );
  assert.deepEqual([total, amount], [MANY, MANY * 59.25]);
  await frappe.db.delete("Sales Order", {});
  return elapsed / orders.length;
}
