// npm run conformance -- DIR [TOPIC...]
import { randomUUID } from "node:crypto";
import { resolve } from "node:path";
import { mariadb, MYSQL_SERVER } from "../support/databases.js";
import { readSuite, runCase } from "./runner.js";

// Without a key, a Password field would make a key file in the folder of the cases.
process.env.FRAPPINO_ENCRYPTION_KEY ||= randomUUID();

async function main(folder, ...topics) {
  if (!folder) throw new Error("Name a folder that holds cases/ and doctypes/: npm run conformance -- DIR [TOPIC...]");
  // npm runs scripts in the package's folder, and tells where it was called from.
  const suite = readSuite(resolve(process.env.INIT_CWD ?? ".", folder));
  const isOf = (topic) => (testCase) => `${testCase.id}/`.startsWith(`${topic}/`);
  const unknown = topics.find((topic) => !suite.cases.some(isOf(topic)));
  if (unknown) throw new Error(`There is no topic or case "${unknown}" in ${folder}.`);
  if (topics.length > 0) suite.cases = topics.flatMap((topic) => suite.cases.filter(isOf(topic)));
  if (suite.cases.length === 0) throw new Error(`There are no cases in ${folder}.`);
  const database = MYSQL_SERVER ? await mariadb.create() : { url: "sqlite::memory:", drop() {} };
  let failed = 0;
  try {
    for (const testCase of suite.cases) {
      const fault = await runCase(suite, testCase, database.url);
      if (fault) console.log(`FAIL ${testCase.id}: ${fault}`);
      if (fault) failed++;
    }
  } finally {
    await database.drop();
  }
  console.log(`${suite.cases.length - failed} passed, ${failed} failed`);
  return failed === 0;
}

try {
  process.exitCode = (await main(...process.argv.slice(2))) ? 0 : 1;
} catch (error) {
  console.error(error.message || error.code);
  process.exitCode = 1;
}
