import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { expect } from "chai";
import { frappe } from "frappino";
import { mariadb } from "../support/databases.js";
import { danglingOrders, load, loadCustomers } from "../support/legacy.js";
import { ROOT } from "../support/needs.js";
import { CLI, cli, tempApp } from "../support/processes.js";
import { doctype, names, onEachDatabase, useSite } from "../support/site.js";

const files = {
  "visits/doctype/visit/visit.json": doctype("Visit", { customer: ["Link", { options: "Customer" }] }),
  "tasks.ts": "export const add = (a: number, b: number, { times = 1 } = {}) => (a + b) * times;",
  // Stops inside a transaction whose links are already changed.
  "hooks.ts": `export default { doc_events: { Customer: { async after_rename(doc: unknown, method: string, old: string) {
    if (old !== process.env.PAUSE_AT) return;
    console.log("paused");
    await new Promise((resolve) => setTimeout(resolve, 50_000));
  } } } };`,
};

onEachDatabase("frappino migrate-ids and execute", (database) => {
  const root = tempApp(files, { doctypes: join(ROOT, "doctypes") });
  const fixture = useSite(database, { root });
  const run = (...args) => cli([...args, "--db", fixture.url], { cwd: root });

  async function visitIndexes() {
    const sql = database === mariadb ? "SHOW INDEX FROM tabVisit" : "SELECT name FROM pragma_index_list('tabVisit')";
    return (await frappe.db.sql(sql)).length;
  }

  it("refuses without a terminal and --yes, prints the pairs of a dry run, and exits 1 on a failed record", async () => {
    await loadCustomers(["a", "Spar"], ["b", ""]);
    const refused = await run("migrate-ids", "Customer");
    expect(refused.code).to.equal(1);
    expect(refused.stderr).to.include("--yes");
    expect((await run("migrate-ids", "Customer", "--dry-run")).stdout).to.include("a -> SPACO001");
    expect(await names("Customer")).to.deep.equal(["a", "b"]);

    const { code, stdout, stderr } = await run("migrate-ids", "Customer", "-y");
    expect(code).to.equal(1);
    expect(stdout).to.include("1 renamed, 0 skipped, 1 failed");
    expect(stderr).to.include("b failed: MandatoryError");
  });

  it("executes the migration and the app's own functions", async () => {
    await loadCustomers(["a", "Spar"]);
    const dry = await run(
      "execute",
      "frappino.custom_naming.run_migration",
      "--args",
      '{"doctype":"Customer","dry_run":true}',
    );
    expect(JSON.parse(dry.stdout)).to.include({ dry_run: true, renamed: 1 });
    expect(await run("execute", "tasks.add", "--args", "[1, 2]", "--kwargs", '{"times": 2}')).to.include({
      code: 0,
      stdout: "6\n",
    });
    expect((await run("execute", "tasks.ad")).stderr).to.include('Did you mean "add"?');
  });

  it("survives kill -9 in batch 21 of 5,000 Customers with 50,000 links, and finishes as a new run", async () => {
    await loadCustomers(...Array.from({ length: 5000 }, (_, n) => [`C${n}`, `Spar ${n}`]));
    const links = (count) => Array.from({ length: count }, (_, n) => ({ name: `L${n}`, customer: `C${n % 5000}` }));
    await load("Sales Order", links(45_000));
    await load("Visit", links(5000));
    const indexes = await visitIndexes();

    const args = [CLI, "migrate-ids", "Customer", "--yes", "--db", fixture.url];
    const first = spawn(process.execPath, args, { cwd: root, env: { ...process.env, PAUSE_AT: "C2050" } });
    const ended = once(first, "exit");
    try {
      await new Promise((resolve) => first.stdout.on("data", (text) => String(text).includes("paused") && resolve()));
      expect((await run("migrate-ids", "Customer", "--yes")).stderr).to.include(
        "Another migration of Customer is running",
      );
    } finally {
      first.kill("SIGKILL");
      await ended;
    }
    expect(await danglingOrders()).to.equal(0);
    expect(await visitIndexes()).to.equal(indexes + 1);

    const { code, stdout } = await run("migrate-ids", "Customer", "--yes");
    expect(stdout).to.include("Run 2 of Customer:\n3000 renamed, 2000 skipped, 0 failed, 30000 links updated.");
    expect([code, await danglingOrders(), await visitIndexes()]).to.deep.equal([0, 0, indexes]);
    expect(await frappe.db.get_value("Visit", "L4999", "customer")).to.equal("SPACO5000");
  });
});
