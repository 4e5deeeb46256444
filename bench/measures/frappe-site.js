// A database that Frappe wrote: opening it at ERPNext's size, and its ID migration with no app.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { open_site } from "frappino";
import { dangling, grow, REFERENCES_EACH } from "../../test/frappe-site/grown.js";
import { benchFor, connectTo, hasShop, loadShop, schemaOf } from "../../test/frappe-site/shop.js";
import { tempApp } from "../../test/support/processes.js";
import { emptyDatabase, mariadb, MYSQL_SERVER } from "../support/databases.js";
import { atLeast, note, report, skip, under, whole } from "../support/report.js";
import { scaled } from "../support/rounds.js";

const CUSTOMERS = scaled(100_000);
const DOCTYPES = 1000;
const MIGRATOR = fileURLToPath(new URL("../support/migrator.js", import.meta.url));

export async function measure() {
  if (!MYSQL_SERVER || !hasShop) return skip("the Frappe site", "it needs MariaDB and ../shared/frappe-site");
  for (const step of [opening, migration]) {
    const url = await emptyDatabase(mariadb);
    await loadShop(url);
    const connection = await connectTo(url);
    await step(connection, { root: tempApp(), site: benchFor(url) }).finally(() => connection.end());
  }
}

/** The further DocTypes are copies of Communication's fields and permissions, each with a table. */
async function opening(connection, options) {
  const count = async (table) => Number((await connection.query("SELECT count(*) AS n FROM ??", [table]))[0][0].n);
  const copies = DOCTYPES - (await count("tabDocType"));
  for (const [table, column] of Object.entries({ tabDocType: "name", tabDocField: "parent", tabDocPerm: "parent" })) {
    await connection.query(
      `CREATE TEMPORARY TABLE copy SELECT * FROM ${table}, seq_1_to_${copies} WHERE ${column} = 'Communication';
       UPDATE copy SET name = concat(name, seq), ${column} = concat('Copy ', seq);
       ALTER TABLE copy DROP seq; INSERT INTO ${table} SELECT * FROM copy; DROP TABLE copy`,
    );
  }
  for (let n = 1; n <= copies; n++) await connection.query(`CREATE TABLE \`tabCopy ${n}\` LIKE tabCommunication`);

  const start = performance.now();
  const site = await open_site(options);
  const seconds = (performance.now() - start) / 1000;
  await site.close();
  assert.deepEqual(site.warnings, []);
  report(`Seconds to open a site of ${whole(DOCTYPES)} DocTypes`, seconds, under(2));
  note(`with ${whole(await count("tabDocField"))} fields`);
}

async function migration(connection, options) {
  const schema = await schemaOf(connection);
  await grow(connection, CUSTOMERS);
  const output = execFileSync(process.execPath, [MIGRATOR, JSON.stringify(options)], { stdio: "pipe" });
  const { result, seconds, megabytes } = JSON.parse(output);
  assert.ok(result.renamed >= CUSTOMERS && result.links >= CUSTOMERS * REFERENCES_EACH);
  assert.deepEqual([result.failed, await dangling(connection), await schemaOf(connection)], [0, 0, schema]);
  report(`Records a second at ${whole(CUSTOMERS)}`, Math.round(result.renamed / seconds), atLeast(1500));
  report("Peak MB of the process", Math.round(megabytes), under(300));
  note(`${whole(result.links)} references in ${seconds.toFixed(1)} s`);
}
