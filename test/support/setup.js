import { use } from "chai";
import chaiAsPromised from "chai-as-promised";
import fc from "fast-check";
import { trace_assertions } from "frappino/testing";
import { register } from "tsx/esm/api";
import { skipped } from "./needs.js";

register(); // For the example app's tests.
use(chaiAsPromised);
use(trace_assertions);
fc.configureGlobal({ seed: 20250314, numRuns: 200 });

// The developer's own settings must not reach the sites that tests open.
for (const name of ["FRAPPINO_DB", "FRAPPINO_REDIS", "FRAPPINO_ENCRYPTION_KEY"]) delete process.env[name];

export function mochaGlobalTeardown() {
  for (const reason of skipped) console.log(`Skipped: the suites that need ${reason}.`);
}
