import { join } from "node:path";
import { expect } from "chai";
import { make, use_site } from "frappino/testing";
import { describeWithShared, SHARED } from "../support/needs.js";
import { tempApp } from "../support/processes.js";

describeWithShared("make, on the corpus of real DocTypes", () => {
  const fixture = use_site({ root: tempApp(), db: "sqlite::memory:", doctypes: [join(SHARED, "corpus")] });

  it("makes two of all but one, where the required targets are installed", async () => {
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
    console.log(made.length, lacking.length, failed);
    // A Form Tour fetches the module of a DocType into a Link, and no such Module Def is stored.
    expect(failed)
      .to.have.length(1)
      .and.match(/^Form Tour: LinkValidationError/);
    expect([made.length, lacking.length]).to.deep.equal([210, 56]);
  });
});
