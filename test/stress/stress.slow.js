import { expect } from "chai";
import { frappe } from "frappino";
import { stress } from "../../bench/stress/run.js";
import { mariadb, sqlite } from "../support/databases.js";
import { onEachDatabase } from "../support/site.js";

const TIMEOUT_MS = 180_000;
const rulesOf = (faults) => [...new Set(faults.map((fault) => fault.split(":")[0]))];

onEachDatabase("the stress test, in short", (database) => {
  it("leaves the database sound", async () => {
    const { tally, faults } = await stress({
      database,
      processes: database === mariadb ? 8 : 4,
      operations: 1200,
      seed: 1,
      kills: 4,
    });
    expect(faults).to.deep.equal([]);
    for (const count of ["acknowledged", "refused", "kills", "migrated"]) expect(tally[count], count).to.be.above(0);
  }).timeout(TIMEOUT_MS);
});

describe("the stress test's checker", () => {
  const small = { database: sqlite, processes: 2, operations: 400, seed: 1, kills: 0 };

  it("fails when rollbacks are taken out", async () => {
    expect(rulesOf((await stress({ ...small, without: "rollback" })).faults)).to.include("refused write present");
  }).timeout(TIMEOUT_MS);

  it("names each rule that a damaged database breaks", async () => {
    async function tamper() {
      for (const sql of [
        "INSERT INTO tabCustomer (name, customer_name, notes) SELECT 'twin', upper(customer_name), notes FROM tabCustomer WHERE notes LIKE 'legacy%' LIMIT 1",
        "UPDATE `tabSales Order` SET customer = 'nobody'",
        "UPDATE `tabSales Order Item` SET parent = 'nothing'",
        "UPDATE tabSingles SET value = value - 1",
        "UPDATE tabRegion SET rgt = rgt + 1",
        "DELETE FROM `tabDeleted Document`",
      ]) {
        await frappe.db.sql(sql);
      }
    }
    expect(rulesOf((await stress({ ...small, tamper })).faults)).to.include.members([
      ...["duplicate name", "ID issued twice", "dangling link", "orphan row"],
      ...["counter behind its IDs", "acknowledged write missing", "node misnumbered"],
    ]);
  }).timeout(TIMEOUT_MS);
});
