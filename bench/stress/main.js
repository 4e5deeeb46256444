// npm run stress [-- --operations N --seed N --model-seconds N --without GUARD]. docs/performance.md describes it.
import { spawnSync } from "node:child_process";
import { Command, Option } from "commander";
import { wholeNumber } from "../../dist/cli/command.js";
import { mariadb, MYSQL_SERVER, sqlite } from "../../test/support/databases.js";
import { ROOT } from "../../test/support/needs.js";
import { GUARDS } from "./guards.js";
import { stress } from "./run.js";

const MAX_SHOWN = 10;

const options = new Command("npm run stress --")
  .option("--operations <count>", "on each database", wholeNumber(100, 200_000), 20_000)
  .option("--seed <number>", "chooses the operations and the faults", wholeNumber(0), 1)
  .option("--model-seconds <count>", "how long the model test runs; 0 leaves it out", wholeNumber(0, 3600), 120)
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

if (options.modelSeconds > 0 && !options.without) {
  const env = { ...process.env, FRAPPINO_MODEL_SECONDS: options.modelSeconds, FRAPPINO_MODEL_SEED: options.seed };
  const mocha = ["node_modules/mocha/bin/mocha.js", "test/model/model.slow.js"];
  if (spawnSync(process.execPath, mocha, { cwd: ROOT, env, stdio: "inherit" }).status !== 0) process.exitCode = 1;
}
