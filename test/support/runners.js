const suite = (imports) => `${imports}
import assert from "node:assert/strict";
import { frappe, ValidationError } from "frappino";
import { make, rejects, use_site } from "frappino/testing";
import { Visit } from "./doctypes/visit/visit.js";
import { seen } from "./events.js";

describe("Visit", () => {
  const site = use_site({ now: "2031-03-01" });
  it("fails by a job that nobody waits for", () => frappe.enqueue("events.jam"));
  it("fails by a deadlock that never comes", () => site.deadlock_once());
  for (const turn of ["first", "second"]) {
    it("starts the " + turn + " test afresh, with the classes and modules that it imports", async () => {
      const visit = await make("Visit");
      assert.ok(visit instanceof Visit);
      assert.deepEqual([visit.name, frappe.utils.today(), seen.pop()], ["V-1", "2031-03-01", visit]);
      await rejects(make("Visit", { pet: "Wolf" }), ValidationError, "No wolves");
      site.set_user("Guest");
    });
  }
});
`;

/** An app with one suite for each test runner. Two of its tests must pass, and two must fail. */
export const VISIT_APP = {
  "doctypes/visit/visit.json": JSON.stringify({
    name: "Visit",
    autoname: "V-.#",
    fields: [{ fieldname: "pet", reqd: 1 }],
  }),
  "doctypes/visit/visit.ts": `import { Document, frappe } from "frappino";
    export class Visit extends Document {
      override validate() { if (this.get("pet") === "Wolf") frappe.throw("No wolves."); }
    }`,
  "hooks.ts": 'export default { doc_events: { Visit: { on_update: "events.note" } } };',
  "events.ts": `export const seen: unknown[] = [];
    export function note(doc: unknown) { seen.push(doc); }
    export function jam() { throw new Error("Paper jam."); }`,
  "mocha.test.ts": suite(""),
  "vitest.test.ts": suite('import { describe, it } from "vitest";'),
  "node.test.ts": suite('import { describe, it } from "node:test";'),
};

const REASONS = [/The job events.jam failed: Paper jam/, /Nothing ran twice/];

/** For each runner, node's arguments and what the output must hold. `modules` is the folder of the packages. */
export function runners(modules) {
  return {
    mocha: [
      ["--import", "tsx", `${modules}/mocha/bin/mocha.js`, "--no-config", "mocha.test.ts"],
      [/✔ starts the first.*✔ starts the second/s, /2 failing/, ...REASONS],
    ],
    vitest: [
      [`${modules}/vitest/vitest.mjs`, "run", "vitest.test.ts"],
      [/2 failed \| 2 passed/, ...REASONS],
    ],
    "node:test": [
      ["--import", "tsx", "--test", "--test-reporter", "tap", "node.test.ts"],
      [/# pass 2\n# fail 2/, ...REASONS],
    ],
  };
}
