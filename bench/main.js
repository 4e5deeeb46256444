// npm run bench [-- MEASURE...]. Each file of measures/ exports `measure`. docs/performance.md gives the method.
import { readdirSync } from "node:fs";
import { cpus } from "node:os";
import { cleanUp } from "./support/clean-up.js";
import { MYSQL_SERVER } from "./support/databases.js";
import { missed, note, skip } from "./support/report.js";
import { SCALE } from "./support/rounds.js";

const MEASURES = readdirSync(new URL("measures", import.meta.url))
  .filter((file) => file.endsWith(".js"))
  .map((file) => file.slice(0, -3));

const chosen = process.argv.length > 2 ? process.argv.slice(2) : MEASURES;
const unknown = chosen.find((name) => !MEASURES.includes(name));
if (unknown) {
  console.error(`There is no measure "${unknown}". Choose among ${MEASURES.join(", ")}.`);
  process.exit(1);
}

console.log(`Node ${process.versions.node} on ${cpus().length} × ${cpus()[0]?.model}`);
if (SCALE !== 1) console.log(`Sizes are ${SCALE} of the usual ones.`);
if (!MYSQL_SERVER) skip("every measure on MariaDB", "set FRAPPINO_TEST_MYSQL, as in mysql://root@127.0.0.1:3306");
for (const name of chosen) {
  console.log(`\n${name}`);
  const start = performance.now();
  try {
    await (await import(`./measures/${name}.js`)).measure();
  } finally {
    await cleanUp();
  }
  note(`(${Math.round((performance.now() - start) / 1000)} s)`);
}

console.log(missed.length === 0 ? "\nEvery target that was measured is met." : `\nMissed:\n  ${missed.join("\n  ")}`);
process.exitCode = missed.length === 0 ? 0 : 1;
