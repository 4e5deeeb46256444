// npm run bench [-- MEASURE...]. docs/performance.md gives the method.
import { cpus } from "node:os";
import { cleanUp } from "./support/clean-up.js";
import { missed, skip } from "./support/report.js";
import { MYSQL_SERVER } from "./support/databases.js";

const MEASURES = ["inserts", "statements", "large-table", "child-rows", "heap", "start-up", "migration"];

const chosen = process.argv.length > 2 ? process.argv.slice(2) : MEASURES;
const unknown = chosen.find((name) => !MEASURES.includes(name));
if (unknown) {
  console.error(`There is no measure "${unknown}". Choose among ${MEASURES.join(", ")}.`);
  process.exit(1);
}

console.log(`Node ${process.versions.node} on ${cpus().length} × ${cpus()[0]?.model}`);
if (!MYSQL_SERVER) skip("every measure on MariaDB", "set FRAPPINO_TEST_MYSQL, as in mysql://root@127.0.0.1:3306");
for (const name of chosen) {
  console.log(`\n${name}`);
  try {
    await (await import(`./measures/${name}.js`)).measure();
  } finally {
    await cleanUp();
  }
}

console.log(missed.length === 0 ? "\nEvery target that was measured is met." : `\nMissed:\n  ${missed.join("\n  ")}`);
process.exitCode = missed.length === 0 ? 0 : 1;
