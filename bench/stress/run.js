import { fork } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { frappe } from "frappino";
import { mariadb, MYSQL_SERVER, mysqlQuery } from "../../test/support/databases.js";
import { createdAt, load } from "../../test/support/legacy.js";
import { ROOT } from "../../test/support/needs.js";
import { tempApp } from "../../test/support/processes.js";
import { withSite } from "../support/sites.js";
import { check } from "./check.js";
import { DOCTYPES, ITEMS, LEGACY, legacyName } from "./operations.js";
import { seeded } from "./random.js";

const MAX_MINUTES = 15;
const CUT_EVERY_MS = 150;

/** Runs the workers under faults on a database of their own, then checks it. `tamper` may change it before the check. */
export async function stress({ database, processes, operations, seed, without, kills = 25, tamper }) {
  const root = tempApp({ ticks: "" }, { doctypes: join(ROOT, "doctypes") });
  const { url: db, drop } = await database.create();
  const shared = { root, db, seed, without, ticks: join(root, "ticks"), quota: Math.ceil(operations / processes) };
  const names = [...Array.from({ length: processes }, (_, n) => `w${n}`), "migration"];
  const start = performance.now();
  let workers = [];
  try {
    await withSite({ root, db, doctypes: DOCTYPES }, prepare);
    workers = names.map((name) => new Worker({ ...shared, name, log: join(root, `${name}.log`) }));
    const inflicted = await inflictFaults(workers, { ...shared, operations, kills, cuts: database === mariadb });
    writeFileSync(`${shared.ticks}.done`, "");
    await workers.at(-1).ended;

    const entries = workers.flatMap((worker) => worker.entries());
    const ops = new Map();
    for (const entry of entries) if (entry.id) ops.set(entry.id, { outcome: "killed", ...ops.get(entry.id), ...entry });
    const tally = { operations: ops.size, acknowledged: 0, refused: 0, unknown: 0, killed: 0, ...inflicted };
    for (const { outcome } of ops.values()) tally[outcome]++;
    const surprises = entries.flatMap(({ surprise }) => (surprise ? `unexpected error: ${surprise}` : []));
    return await withSite({ root, db }, async () => {
      const [{ migrated }] = await frappe.db.sql("SELECT count(*) AS migrated FROM __IdJournal");
      await tamper?.();
      const seconds = Math.round((performance.now() - start) / 1000);
      return { tally: { ...tally, migrated, seconds }, faults: [...(await check(ops)), ...surprises] };
    });
  } finally {
    await Promise.all(workers.map((worker) => worker.stop()));
    await drop();
  }
}

async function prepare(site) {
  await site.migrate();
  for (const item_code of ITEMS) await frappe.get_doc({ doctype: "Item", item_code }).insert();
  const legacy = (_, n) => {
    const stamps = { creation: createdAt(n), modified: createdAt(n), owner: "Administrator" };
    return { name: legacyName(n), customer_name: `Spar Legacy ${n}`, notes: `legacy-${n}>${legacyName(n)}`, ...stamps };
  };
  await load("Customer", Array.from({ length: LEGACY }, legacy));
  await site.migrate();
}

/** Until the operations are done, kills workers at even steps of progress and cuts connections at even times. */
async function inflictFaults(workers, { db, seed, ticks, operations, kills, cuts }) {
  const random = seeded(seed, "faults");
  const done = Promise.all(workers.slice(0, -1).map((worker) => worker.ended)).then(() => "done");
  const deadline = performance.now() + MAX_MINUTES * 60_000;
  const inflicted = { kills: 0, cuts: 0 };
  while ((await Promise.race([done, workers.at(-1).ended, sleep(CUT_EVERY_MS)])) !== "done") {
    if (performance.now() > deadline) throw new Error(`The workers did not finish in ${MAX_MINUTES} minutes.`);
    const progress = statSync(ticks).size / operations;
    // The first victim is the migration, while it has most to do.
    const victim = inflicted.kills === 0 ? workers.at(-1) : workers[random(workers.length)];
    if (progress > (inflicted.kills + 1) / (kills + 1) && victim.kill()) inflicted.kills++;
    if (cuts && progress > 0) inflicted.cuts += await cutConnection(db, random);
  }
  return inflicted;
}

/** Only a connection to this run's own database. */
async function cutConnection(db, random) {
  const sql = "SELECT id FROM information_schema.processlist WHERE db = ? ORDER BY id";
  const connections = await mysqlQuery(MYSQL_SERVER, sql, [new URL(db).pathname.slice(1)]);
  if (connections.length === 0) return 0;
  return mysqlQuery(MYSQL_SERVER, "KILL CONNECTION ?", [connections[random(connections.length)].id]).then(
    () => 1,
    () => 0,
  );
}

/** A process that starts again after a kill, behind the operation that it was in. */
class Worker {
  constructor(settings) {
    this.settings = settings;
    this.ended = this.run();
    this.ended.catch(() => undefined);
  }

  async run() {
    while (!this.isStopped) {
      const first = this.entries().filter((entry) => entry.kind).length;
      this.child = fork(new URL("worker.js", import.meta.url), [JSON.stringify({ ...this.settings, first })], {
        execArgv: [],
      });
      this.child.once("message", () => (this.isReady = true));
      const [code, signal] = await once(this.child, "exit");
      this.isReady = false;
      if (code === 0) return;
      if (signal !== "SIGKILL") throw new Error(`The worker ${this.settings.name} crashed.`);
    }
  }

  entries() {
    const { log } = this.settings;
    return existsSync(log)
      ? readFileSync(log, "utf8")
          .split("\n")
          .filter(Boolean)
          .map((line) => JSON.parse(line))
      : [];
  }

  kill() {
    return this.isReady && this.child.kill("SIGKILL");
  }

  stop() {
    this.isStopped = true;
    this.child.kill("SIGKILL");
    return this.ended.catch(() => undefined);
  }
}
