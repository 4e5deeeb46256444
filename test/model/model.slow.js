import { expect } from "chai";
import fc from "fast-check";
import { mariadb } from "../support/databases.js";
import { onMariaDB } from "../support/site.js";
import { openMachine } from "./machine.js";
import { programs } from "./programs.js";

const SECONDS = Number(process.env.FRAPPINO_MODEL_SECONDS ?? 20);
const SEED = Number(process.env.FRAPPINO_MODEL_SEED ?? 1);
const BATCH = 20;

/** Checks batches of programs, each with the next seed, until the time is up. */
async function holdsFor(seconds, property) {
  const deadline = Date.now() + seconds * 1000;
  for (let batch = 0; batch === 0 || Date.now() < deadline; batch++) {
    const options = { seed: SEED * 100_000 + batch, numRuns: BATCH, unbiased: true, includeErrorInReport: true };
    await fc.assert(fc.asyncProperty(programs, property), options);
  }
}

/** Runs a program plainly, without its failed operations, and with deadlocks. Returns the plain run. */
async function checked(machine, program) {
  const plain = await machine.run(program);
  expect(plain.faults, "a saved object equals a reload").to.deep.equal([]);
  if (plain.failures.size > 0) {
    const spared = await machine.run(program, { skipped: plain.failures });
    expect(plain.end, "a caught failure leaves no trace").to.deep.equal(spared.end);
  }
  const rerun = await machine.run(program, { deadlocks: true });
  expect(rerun.end, "a rerun ends as the plain run does").to.deep.equal(plain.end);
  return plain;
}

describe("generated apps and programs", function () {
  this.timeout(SECONDS * 1000 + 300_000);
  let sqlite;
  before(async () => void (sqlite = await openMachine("sqlite::memory:")));
  after(() => sqlite?.close());

  it("keep objects and storage in step through hooks, failures and reruns (SQLite)", () =>
    holdsFor(SECONDS / 2, async (program) => void (await checked(sqlite, program))));

  onMariaDB("on both databases", () => {
    let created, server;
    before(async () => {
      created = await mariadb.create();
      server = await openMachine(created.url);
    });
    after(async () => {
      await server?.close();
      await created?.drop();
    });

    it("do so too, and end with the same rows and error classes as on SQLite", () =>
      holdsFor(SECONDS / 2, async (program) => {
        expect(await checked(server, program)).to.deep.equal(await sqlite.run(program));
      }));
  });
});
