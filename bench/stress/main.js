// npm run stress [-- --operations N --seed N --without GUARD]. docs/performance.md describes it.
import { Command, Option } from "commander";
import { wholeNumber } from "../../dist/cli/command.js";
import { mariadb, MYSQL_SERVER, sqlite } from "../../test/support/databases.js";
import { GUARDS } from "./guards.js";
import { stress } from "./run.js";

const MAX_SHOWN = 10;

const options = new Command("npm run stress --")
  .option("--operations <count>", "on each database", wholeNumber(100, 200_000), 20_000)
  .option("--seed <number>", "chooses the operations and the faults", wholeNumber(0), 1)
  .addOption(new Option("--without <guard>", "take a guard out, to see the checker fail").choices(Object.keys(GUARDS)))
  .parse()
  .opts();

if (!MYSQL_SERVER) console.log("Skipped MariaDB: set FRAPPINO_TEST_MYSQL, as in mysql://root@127.0.0.1:3306.");
for (const database of MYSQL_SERVER ? [mariadb, sqlite] : [sqlite]) {
  const { tally, faults } = await stress({ database, processes: database === mariadb ? 8 : 4, ...options });
  console.log(
    `${database.name}: ${Object.entries(tally)
      .map(([name, count]) => `${count} ${name}`)
      .join(", ")}`,
  );
  for (const fault of faults.slice(0, MAX_SHOWN)) console.log(`  ${fault}`);
  console.log(faults.length === 0 ? "  Every check holds." : `  ${faults.length} faults.`);
  if (faults.length > 0) process.exitCode = 1;
}
