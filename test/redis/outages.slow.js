import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { frappe, open_site } from "frappino";
import { mysqlQuery, sqlite } from "../support/databases.js";
import { captureErrors } from "../support/helpers.js";
import { describeWithOwnMariaDB, describeWithOwnRedis, startMariaDB, startRedis } from "../support/own-server.js";
import { tempApp } from "../support/processes.js";
import { start } from "../support/server.js";
import { doctype } from "../support/site.js";

const root = tempApp({
  "package.json": { type: "module" },
  "doctypes/note/note.json": doctype("Note", { n: "Int" }),
  "tasks.ts": `
    import { frappe } from "frappino";
    export async function note({ n }) {
      await frappe.get_doc({ doctype: "Note", n }).insert();
      if (process.argv[2] === "worker") frappe.db.after_commit(() => console.log("noted", n));
    }
    export async function busy() {
      let ticks = 0;
      const timer = setInterval(() => ticks++, 100);
      for (const end = Date.now() + 1500; Date.now() < end; ) await frappe.db.count("Note");
      clearInterval(timer);
      console.log("ticks", ticks);
    }
    export function forgetful() { Promise.reject(new Error("Unheard")); }`,
});
const range = (length) => Array.from({ length }, (_, n) => n);
const noted = () => frappe.get_all("Note", { pluck: "n", order_by: "n" });
const queueNotes = (numbers) =>
  frappe.db.transaction(() => Promise.all(numbers.map((n) => frappe.enqueue("tasks.note", { n }))));

describeWithOwnRedis("jobs through a Redis of the test's own", () => {
  let redis, site, url, worker, scratch;

  async function open(db, { inRedis = true } = {}) {
    if (inRedis) process.env.FRAPPINO_REDIS = redis.url;
    site = await open_site({ root, db: (url = db ?? (scratch = await sqlite.create()).url) });
    await site.migrate();
  }
  const work = async (until, ...flags) =>
    (worker = await start(["worker", "--db", url, ...flags], until, { cwd: root }));

  beforeEach(async () => (redis = await startRedis()));
  afterEach(async () => {
    delete process.env.FRAPPINO_REDIS;
    await worker?.stop("SIGKILL");
    await site.close();
    await Promise.all([redis.remove(), scratch?.drop()]);
    worker = scratch = undefined;
  });

  it("hand a worker an exported function, in the queue that it serves", async () => {
    await open();
    const { note } = await import(`${root}/tasks.ts`);
    await frappe.enqueue(note, { n: 1 }, { queue: "long" });
    for (const n of [2, 3]) await frappe.enqueue(note, { n }, { queue: "short", job_id: "a", deduplicate: true });
    await frappe.enqueue(note, { n: 4 }, { queue: "short" });
    expect(await (await work(/noted 4/, "--queue", "short")).stop()).to.equal(0);
    expect(await noted()).to.deep.equal([2, 4]);
    await work(/noted 1/);
  });

  it("run in the process, with a warning, if no worker could find the function", async () => {
    await open();
    const { note } = await import(`${root}/tasks.ts`);
    expect(await captureErrors(() => frappe.enqueue(() => note({ n: 1 })))).to.include("runs in this process");
    await site.close();
    await open(url);
    expect(await noted()).to.deep.equal([1]);
  });

  it("wait once for a Redis that hangs, and run once each", async () => {
    await open();
    await queueNotes([0]);
    redis.signal("SIGSTOP");
    const began = Date.now();
    const logged = await captureErrors(() => queueNotes([1, 2, 3, 4, 5]));
    // Two waits would be six seconds.
    expect(Date.now() - began).to.be.below(5900);
    expect(logged.match(/runs in this process instead/g)).to.have.length(5);
    redis.signal("SIGCONT");
    await site.close();
    await open(url);
    await queueNotes([6]);
    await work(/noted 6/);
    expect(await noted()).to.deep.equal(range(7));
  });

  it("run once if Redis took them and its answer was lost", async () => {
    let isCut = false;
    const proxy = createServer((near) => {
      const far = connect(new URL(redis.url).port, "127.0.0.1");
      for (const socket of [near, far]) socket.on("error", () => {});
      near.pipe(far).pipe(near);
      near.on("data", (data) => {
        if (isCut || !data.includes("tasks.note")) return;
        isCut = true;
        far
          .unpipe(near)
          .once("data", () => near.end())
          .resume();
      });
    }).listen(0, "127.0.0.1");
    await once(proxy, "listening");
    process.env.FRAPPINO_REDIS = `redis://127.0.0.1:${proxy.address().port}`;
    await open(undefined, { inRedis: false });
    await queueNotes([0]);
    await site.close();
    proxy.close();
    await open(url);
    await queueNotes([1]);
    await work(/noted 1/);
    expect([isCut, await noted()]).to.deep.equal([true, [0, 1]]);
  });

  it("reach a worker again after Redis has restarted", async () => {
    await open();
    await queueNotes([0]);
    await work(/noted 0/);
    await redis.stop();
    await redis.start();
    await queueNotes([1]);
    await worker.printed(/noted 1/);
    expect(await noted()).to.deep.equal([0, 1]);
  });

  it("leave the worker's timers running on SQLite, by which BullMQ keeps its lock", async () => {
    await open();
    await frappe.enqueue("tasks.busy");
    expect(Number((await work(/(?<=ticks )\d+/)).ready)).to.be.above(1);
  });

  it("do not end the worker with a forgotten await", async () => {
    await open();
    await frappe.enqueue("tasks.forgetful");
    await queueNotes([0]);
    await (await work(/noted 0/)).printed(/the job tasks.forgetful started failed.*await.*\nError: Unheard/);
  });

  describeWithOwnMariaDB("and a MariaDB that restarts", () => {
    let mariadb;
    before(async () => (mariadb = await startMariaDB(["--innodb-flush-log-at-trx-commit=1"])));
    after(() => mariadb.remove());

    for (const place of ["worker", "process"]) {
      it(`run later in the ${place} if they had not begun`, async () => {
        await mysqlQuery(mariadb.url, `CREATE DATABASE ${place}`);
        await open(`${mariadb.url}/${place}`, { inRedis: place === "worker" });
        const logged = await captureErrors(async () => {
          await queueNotes(range(1500));
          if (place === "worker") await work(/noted 5\n/);
          await mariadb.stop();
          await sleep(2000);
          await mariadb.start();
          while ((await frappe.db.count("Note")) < 1499) await sleep(200);
          await worker?.stop();
          await site.close();
        });
        await open(url);
        const stored = await noted();
        expect(new Set(stored).size).to.equal(stored.length);
        // The one job that was running may have failed.
        expect(`${logged}${worker?.output}`.match(/tasks.note failed/g) ?? []).to.have.length.below(2);
      });
    }
  });
});
