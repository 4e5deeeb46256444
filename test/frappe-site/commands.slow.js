import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { frappe } from "frappino";
import { CLI, cli, tempApp } from "../support/processes.js";
import { describeShop } from "./fixture.js";
import { dangling, grow } from "./grown.js";
import { schemaOf } from "./shop.js";

describeShop("The commands on a Frappe site, with no app", (shop) => {
  const run = async (args, cwd = shop.root) => {
    const { code, stdout, stderr } = await cli([...args, "--site", shop.folder], { cwd });
    expect(code, stderr).to.equal(0);
    return stdout + stderr;
  };

  it("migrate-ids rehearses, runs and undoes", async () => {
    const rehearsal = await run(["migrate-ids", "Customer", "--dry-run"]);
    expect(rehearsal).to.include("Café Zéphyrine -> CAFKT001").and.include("after_rename of Python's Customer");
    expect(rehearsal).to.not.include("clear-cache");
    const live = await run(["migrate-ids", "Customer", "--yes", "--batch-size", "10"]);
    expect(live.match(/bench clear-cache/g)).to.have.length(1);
    await run(["migrate-ids", "Customer", "--yes", "--undo"]);
    expect(Object.keys(await shop.changes())).to.have.members(["tabComment", "tabSingles"]);
  });

  it("migrate-ids leaves no reference dangling when it is killed, and finishes at the next run", async () => {
    const before = await schemaOf(shop.connection);
    await grow(shop.connection, 1500);
    const args = ["migrate-ids", "Customer", "--yes"];
    const child = spawn(process.execPath, [CLI, ...args, "--site", shop.folder], { cwd: shop.root });
    const ended = once(child, "exit");
    await Promise.race([once(child.stdout, "data"), ended]);
    child.kill("SIGKILL");
    await ended;
    const left = () => frappe.db.count("Customer", { name: ["like", "Grown %"] });
    expect(await left()).to.be.within(1, 1499);
    expect(await dangling(shop.connection)).to.equal(0);

    await run(args);
    expect([await left(), await dangling(shop.connection)]).to.deep.equal([0, 0]);
    expect(await frappe.db.count("Comment", { comment_type: "Edit" })).to.equal(1540);
    expect(await schemaOf(shop.connection)).to.deep.equal(before);
  });

  it("add-user stores a token as Frappe does", async () => {
    const output = await run(["add-user", "fay@example.com", "--role", "Sales User"]);
    const user = await frappe.get_doc("User", "fay@example.com");
    expect(output).to.include(`\n${user.api_key}:${await user.get_password("api_secret")}\n`);
  });

  it("types declares the site's DocTypes with their custom fields", async () => {
    const root = tempApp();
    await run(["types"], root);
    expect(readFileSync(join(root, "doctypes", "generated.d.ts"), "utf8")).to.include("custom_loyalty_tier");
  });
});
