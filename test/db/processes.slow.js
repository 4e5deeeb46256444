import { fork } from "node:child_process";
import { once } from "node:events";
import { expect } from "chai";
import { ROOT } from "../support/needs.js";
import { onEachDatabase } from "../support/site.js";

const nextMessage = (child) => {
  const exit = once(child, "close").then(([code]) => Promise.reject(new Error(`A process ended with code ${code}.`)));
  return Promise.race([once(child, "message").then(([message]) => message), exit]);
};

onEachDatabase("several processes", (database) => {
  it("migrate together, then store 60 names sent four times over once each, without a gap", async () => {
    const { url, drop } = await database.create();
    const children = [0, 1, 2, 3].map((n) => fork(new URL("racer.js", import.meta.url), [url, n], { cwd: ROOT }));
    try {
      await Promise.all(children.map(nextMessage));
      const outcomes = (await Promise.all(children.map((child) => (child.send("go"), nextMessage(child)))))
        .flat()
        .sort();
      const ids = Array.from({ length: 60 }, (_, n) => `SPACO${String(n + 1).padStart(3, "0")}`);
      expect(outcomes).to.deep.equal([...Array(180).fill("DuplicateEntryError"), ...ids]);
    } finally {
      for (const child of children) child.kill();
      await drop();
    }
  });
});
