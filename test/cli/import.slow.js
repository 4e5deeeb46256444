import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { sqlite } from "../support/databases.js";
import { cli, tempApp } from "../support/processes.js";
import { names, useSite } from "../support/site.js";

describe("frappino import and export", () => {
  const fixture = useSite(sqlite);
  const run = (...args) => cli([...args, "--db", fixture.url]);

  it("takes a customer list from its first refusal to an export", async () => {
    const folder = tempApp({ "list.csv": "Customer Name\nSpar Retail\nSPAR RETAIL\nOak, Ash and Thorn\n" });
    const [list, out] = [join(folder, "list.csv"), join(folder, "out.json")];
    const refused = await run("import", "Customer", list);
    expect(refused).to.include({ code: 1, stdout: "" });
    expect(refused.stderr).to.match(
      /Nothing was imported: 1 of 3 records failed.\n.*list.csv, line 3: Customer "SPAR RETAIL" already exists/,
    );

    const rehearsed = await run("import", "Customer", list, "--skip-errors", "--dry-run");
    expect(rehearsed.stdout).to.match(/^line 2: SPACO001\nline 4: OAKCO001\nDry run: nothing was stored/);
    expect(await names("Customer")).to.deep.equal([]);

    const skipped = await run("import", "Customer", list, "--skip-errors");
    expect(skipped.stdout).to.include("Imported 2 documents. Skipped 1.").and.include("list.errors.csv");
    expect(readFileSync(join(folder, "list.errors.csv"), "utf8")).to.equal("\ufeffCustomer Name\r\nSPAR RETAIL\r\n");

    expect((await run("export", "Customer", out, "--filters", '{"name": "OAKCO001"}')).stdout).to.include(
      "Exported 1 document",
    );
    expect((await run("import-doc", out, "--update", "--no-hooks")).stdout).to.equal(
      "Imported 1 document: 1 updated.\n",
    );
  });
});
