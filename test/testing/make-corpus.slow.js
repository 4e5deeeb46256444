import { join } from "node:path";
import { expect } from "chai";
import { make, use_site } from "frappino/testing";
import { describeWithShared, SHARED } from "../support/needs.js";
import { tempApp } from "../support/processes.js";

describeWithShared("make, on the corpus of real DocTypes", () => {
  const fixture = use_site({ root: tempApp(), db: "sqlite::memory:", doctypes: [join(SHARED, "corpus")] });

  it("makes two of all but two, where the required targets are installed", async () => {
    const [made, lacking, failed] = [[], [], []];
    const stored = fixture.site.runtime.catalog.all.filter((meta) => !meta.is_virtual);
    for (const { name } of stored) {
      try {
        await make(name);
        made.push(await make(name));
      } catch (error) {
        (/^Cannot make a value .* is not installed/.test(error.message) ? lacking : failed).push(`${name}: ${error}`);
      }
    }
    // A Form Tour fetches a module that is not stored into a Link.
    const names = failed.map((text) => text.split(":")[0]);
    expect(names, failed.join("\n")).to.have.members(["Form Tour", "Form Tour Step"]);
    expect([made.length, lacking.length]).to.deep.equal([305, 90]);
  });
});
