import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import Sqlite from "better-sqlite3";
import { expect } from "chai";
import { ROOT } from "../support/needs.js";
import { cli, tempApp } from "../support/processes.js";
import { doctype } from "../support/site.js";

describe("a command that writes", () => {
  it("records the new storage format with the tables that it adds", async () => {
    const file = join(tempApp(), "old.sqlite");
    const stored = new Sqlite(file).exec(readFileSync(join(ROOT, "test/stored/format-1/sqlite.sql"), "utf8"));
    const { code, stderr } = await cli(["insert", "Customer", "customer_name=Spade", "--db", `sqlite:${file}`]);
    const version = stored.prepare("SELECT max(version) FROM __Format").pluck().get();
    stored.close();
    expect([code, stderr.includes("Create table tabUser Permission"), version]).to.deep.equal([0, true, 2]);
  });

  it("makes only additions, reports each, and leaves the rest to migrate", async () => {
    const patient = (born) => doctype("Patient", { born });
    const cwd = tempApp({ "doctypes/patient/patient.json": patient("Date") });
    expect(await cli(["insert", "Patient"], { cwd })).to.include({ code: 0, stderr: "" });

    writeFileSync(join(cwd, "doctypes/patient/patient.json"), JSON.stringify(patient("Datetime")));
    mkdirSync(join(cwd, "doctypes/doctor"));
    writeFileSync(
      join(cwd, "doctypes/doctor/doctor.json"),
      JSON.stringify(doctype("Doctor", {}, { autoname: "D-.#" })),
    );
    const { stdout, stderr } = await cli(["insert", "Doctor"], { cwd });
    expect(stdout).to.equal("D-1\n");
    expect(stderr)
      .to.include("Create table tabDoctor")
      .and.include("Left to `frappino migrate`: Patient: change column born");
    expect((await cli(["migrate"], { cwd })).stdout).to.equal(
      "Patient: change column born from date to datetime(6)\n1 change made.\n",
    );
  });
});
