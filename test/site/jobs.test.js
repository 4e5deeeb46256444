import { once } from "node:events";
import { createServer } from "node:net";
import { expect } from "chai";
import { ConfigurationError, frappe, ValidationError } from "frappino";
import { captureErrors } from "../support/helpers.js";
import { describeIf } from "../support/needs.js";
import { cli, tempApp } from "../support/processes.js";
import { start } from "../support/server.js";
import { doctype, insert, onEachDatabase, useSite } from "../support/site.js";

const REDIS = process.env.FRAPPINO_TEST_REDIS;
const permissions = [{ role: "All", create: 1 }];
const files = {
  "doctypes/order/order.json": doctype("Order", { title: "Data" }, { permissions }),
  "doctypes/note/note.json": doctype("Note", { title: "Data" }, { permissions }),
  "doctypes/order/order.ts": `
    import { Document, frappe } from "frappino";
    export class Order extends Document {
      after_insert() { frappe.enqueue("tasks.confirm", { order: this.name }); }
      on_update() { if (this.title === "refused") frappe.throw("Refused."); }
    }`,
  "tasks.ts": `
    import { frappe } from "frappino";
    export async function confirm({ order }) {
      const { title } = await frappe.get_doc("Order", order);
      await frappe.get_doc({ doctype: "Note", title }).insert();
      if (title === "failing") throw new Error("The job broke.");
      if (process.env.ANNOUNCE) frappe.db.after_commit(() => console.log("confirmed", title));
    }`,
};

onEachDatabase("jobs", (database) => {
  const root = tempApp(files);
  const fixture = useSite(database, { root, pool_size: 1 });
  afterEach(() => delete process.env.FRAPPINO_REDIS);

  async function placeOrders() {
    await expect(insert("Order", { title: "refused" })).to.be.rejected;
    await insert("Order", { title: "failing" });
    await frappe.db.transaction(async () => {
      await expect(insert("Order", { title: "refused" })).to.be.rejected;
      await frappe.as_user("ann@example.com", () => insert("Order", { title: "good" }));
    });
    await fixture.reopen();
  }
  const notes = () => frappe.get_all("Note", { fields: ["title", "owner"], as_list: true });

  it("run after the commit as their user, never after a rollback, and close waits for them", async () => {
    const logged = await captureErrors(placeOrders);
    expect(await notes()).to.deep.equal([["good", "ann@example.com"]]);
    expect(logged.match(/the job tasks.confirm failed\. .*/g)).to.deep.equal([
      "the job tasks.confirm failed. Error: The job broke.",
    ]);
  });

  it("are refused at once for a wrong path or wrong arguments", async () => {
    await expect(frappe.enqueue("tasks.confrim")).to.be.rejectedWith(ConfigurationError, 'Did you mean "confirm"');
    await expect(frappe.enqueue("tasks.confirm", { id: 1n })).to.be.rejectedWith(ValidationError, "JSON");
  });

  it("run in the process if Redis cannot be reached, and a worker says why it cannot start", async () => {
    const hangsUp = createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
    await once(hangsUp, "listening");
    try {
      process.env.FRAPPINO_REDIS = `redis://:hunter2@127.0.0.1:${hangsUp.address().port}`;
      await fixture.reopen();
      expect(await captureErrors(placeOrders))
        .to.include("runs in this process instead")
        .and.not.include("hunter2");
      expect(await notes()).to.deep.equal([["good", "ann@example.com"]]);
      const { code, stderr } = await cli(["worker", "--db", fixture.url], { cwd: root });
      expect([code, stderr.startsWith("ConfigurationError: Cannot connect to Redis")]).to.deep.equal([1, true]);
    } finally {
      hangsUp.close();
    }
  });

  describeIf(REDIS, "Redis (set FRAPPINO_TEST_REDIS)", "through Redis", () => {
    afterEach(async () => {
      const [{ Queue }, { Redis }] = await Promise.all([import("bullmq"), import("ioredis")]);
      const connection = new Redis(REDIS);
      await new Queue(fixture.site.runtime.jobs.redis.name, { connection }).obliterate({ force: true });
      await connection.quit();
    });

    it("wait for a worker, which goes on after a failure and stops at SIGTERM", async () => {
      process.env.FRAPPINO_REDIS = REDIS;
      await fixture.reopen();
      await placeOrders();
      expect(await notes()).to.deep.equal([]);

      const worker = await start(["worker", "--db", fixture.url], /confirmed good/, {
        cwd: root,
        env: { ANNOUNCE: "1" },
      });
      expect(await worker.stop()).to.equal(0);
      expect(await notes()).to.deep.equal([["good", "ann@example.com"]]);
      expect(worker.output.match(/the job tasks.confirm failed/g)).to.have.length(1);
    });
  });
});
