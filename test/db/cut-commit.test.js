import { once } from "node:events";
import { connect, createServer } from "node:net";
import { expect } from "chai";
import { frappe, UnknownOutcomeError } from "frappino";
import { doctype, insert, onMariaDB, useSite } from "../support/site.js";

onMariaDB("a connection lost during the commit", (database) => {
  const fixture = useSite(database, { doctypes: [doctype("Note")] });

  /** Passes everything on, but for the answer to the first COMMIT. */
  async function startProxy() {
    const url = new URL(fixture.url);
    const target = [url.port || 3306, url.hostname];
    let isArmed = true;
    const proxy = createServer((client) => {
      const server = connect(...target);
      let swallows = false;
      client.on("data", (data) => {
        if (isArmed && data.toString().endsWith("COMMIT")) [isArmed, swallows] = [false, true];
        server.write(data);
      });
      server.on("data", (data) => (swallows ? client.destroy() : client.write(data)));
      for (const [one, other] of [
        [client, server],
        [server, client],
      ])
        one.on("error", () => {}).on("close", () => other.destroy());
    });
    await once(proxy.listen(0, "127.0.0.1"), "listening");
    return { proxy, db: Object.assign(url, { hostname: "127.0.0.1", port: proxy.address().port }).href };
  }

  it("is an unknown outcome: not run again, and without its after_commit", async () => {
    const { proxy, db } = await startProxy();
    const calls = [];
    const after_insert = () => (calls.push("hook"), frappe.db.after_commit(() => calls.push("after_commit")));
    try {
      await fixture.reopen({ db, pool_size: 1, hooks: { doc_events: { Note: { after_insert } } } });
      await expect(insert("Note")).to.be.rejectedWith(UnknownOutcomeError, "may or may not be stored");
      expect([calls, await frappe.db.count("Note")]).to.deep.equal([["hook"], 1]);
    } finally {
      await fixture.reopen();
      proxy.close();
    }
  });
});
