// A CSV file of Customers, each with a Company: imported at two sizes, and inserted one by one. A process for each.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { ROOT } from "../../test/support/needs.js";
import { tempApp } from "../../test/support/processes.js";
import { customerName } from "../support/customers.js";
import { emptyDatabase, SERVERS, sqlite } from "../support/databases.js";
import { atLeast, atMost, note, report, under, whole } from "../support/report.js";

const [LARGE, SMALL] = [100_000, 10_000];
const IMPORTER = fileURLToPath(new URL("../support/importer.js", import.meta.url));

export async function measure() {
  for (const database of [...SERVERS, sqlite]) {
    // Single inserts run before and after the import, since a machine's speed drifts.
    const before = await store(database, SMALL, "singly");
    const [small, large] = [await store(database, SMALL, "import"), await store(database, LARGE, "import")];
    const singly = (before.rate + (await store(database, SMALL, "singly")).rate) / 2;
    const title = `${database.name}, ${whole(LARGE)} Customers`;
    if (database !== sqlite) report(`${title}, against single inserts`, large.rate / singly, atLeast(2));
    report(`${title}, against the time of ${whole(SMALL)}`, large.seconds / small.seconds, atMost(12));
    report(`${title}, peak MB of the process`, Math.round(large.megabytes), under(300));
    note(`a second: imported ${whole(large.rate)}, inserted one by one ${whole(singly)}`);
  }
}

async function store(database, size, way) {
  const lines = Array.from({ length: size }, (_, n) => `${customerName(n)},ABC Ltd`);
  const file = join(tempApp({ "list.csv": ["Customer Name,Company", ...lines].join("\n") }), "list.csv");
  const options = JSON.stringify({ root: ROOT, db: await emptyDatabase(database) });
  const { count, seconds, megabytes } = JSON.parse(execFileSync(process.execPath, [IMPORTER, options, file, way]));
  assert.equal(count, size);
  return { seconds, megabytes, rate: size / seconds };
}
