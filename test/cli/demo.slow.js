import { expect } from "chai";
import { cli, tempApp } from "../support/processes.js";
import { doctype } from "../support/site.js";

describe("frappino demo --root", () => {
  it("inserts each DocType of an app without Customers, and traces the one with hooks", async () => {
    const root = tempApp({
      "doctypes/ward/ward.json": doctype("Ward", {}, { autoname: "W-.#" }),
      "doctypes/visit/visit.json": doctype(
        "Visit",
        { ward: ["Link", { options: "Ward", reqd: 1 }] },
        { autoname: "V-.#" },
      ),
      "hooks.ts": "function greet() {}\nexport default { doc_events: { Visit: { validate: greet } } };",
    });
    const { code, stdout } = await cli(["demo", "--root", "."], { cwd: root });
    expect(code).to.equal(0);
    expect(stdout).to.match(/Visit +V-1 +runs validate\n.*The insert of Visit V-1.*Visit validate +greet.*COMMIT/s);
  });

  it("says how to begin in an app without DocTypes", async () => {
    const { stdout } = await cli(["demo", "--root", tempApp({ "hooks.ts": "export default {};" })]);
    expect(stdout).to.include("frappino new-doctype");
  });
});
