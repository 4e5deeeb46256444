// The ID migration at two sizes, each in a process of its own. Sales Order's Link is stripped of its index.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { frappe } from "frappino";
import { createdAt, danglingOrders, load } from "../../test/support/legacy.js";
import { ROOT } from "../../test/support/needs.js";
import { tempApp } from "../../test/support/processes.js";
import { customerName, PRIME, SCATTER } from "../support/customers.js";
import { emptyDatabase, SERVERS, sqlite } from "../support/databases.js";
import { atLeast, note, report, under, whole } from "../support/report.js";
import { scaled } from "../support/rounds.js";
import { withSite } from "../support/sites.js";

const [LARGE, SMALL] = [scaled(100_000), scaled(10_000)];
const LINKS_EACH = 5;
const MIGRATOR = fileURLToPath(new URL("../support/migrator.js", import.meta.url));

const HOOKS = `
  import example from ${JSON.stringify(join(ROOT, "hooks.ts"))};
  const setter = { doctype: "Sales Order", fieldname: "customer", property: "search_index", value: 0 };
  export default [example, { property_setters: [setter] }];`;

export async function measure() {
  const root = tempApp({ "hooks.ts": HOOKS }, { doctypes: join(ROOT, "doctypes") });
  for (const database of [...SERVERS, sqlite]) {
    const [small, large] = [await migrate(root, database, SMALL), await migrate(root, database, LARGE)];
    report(`${database.name}, records a second at ${whole(LARGE)}`, Math.round(large.rate), atLeast(2000));
    report(`${database.name}, that rate against the one at ${whole(SMALL)}`, large.rate / small.rate, atLeast(0.7));
    report(`${database.name}, peak MB of the process`, Math.round(large.megabytes), under(300));
    note(`at ${whole(SMALL)}: ${whole(small.rate)} a second in ${whole(small.megabytes)} MB`);
  }
}

async function migrate(root, database, count) {
  const options = { root, db: await emptyDatabase(database) };
  // Neither age nor links follow the order of the names.
  const oldId = (n) => `CUST-${(n * SCATTER) % PRIME}`;
  await withSite(options, async (site) => {
    await site.migrate();
    const customer = (_, n) => ({ name: oldId(n), customer_name: customerName(n), creation: createdAt(n) });
    await load("Customer", Array.from({ length: count }, customer));
    const order = (_, n) => ({ name: `SO-${String(n).padStart(7, "0")}`, customer: oldId((n * 7919) % count) });
    await load("Sales Order", Array.from({ length: count * LINKS_EACH }, order));
  });

  const { result, seconds, megabytes } = JSON.parse(
    execFileSync(process.execPath, [MIGRATOR, JSON.stringify(options)]),
  );
  assert.deepEqual([result.renamed, result.links], [count, count * LINKS_EACH]);
  await withSite(options, async () => {
    assert.deepEqual([await danglingOrders(), await frappe.db.count("Customer", { name: ["like", "CUST-%"] })], [0, 0]);
  });
  return { rate: count / seconds, megabytes };
}
