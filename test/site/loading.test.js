import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { ROOT } from "../support/needs.js";
import { node, tempProject } from "../support/processes.js";

const PROGRAM = `
  import { frappe, open_site } from "frappino";
  open_site({ db: "sqlite::memory:" }).then(async (site) => {
    await site.migrate();
    console.log((await frappe.get_doc({ doctype: "Customer", customer_name: "Spar" }).insert()).name);
    await site.close();
  });`;

describe("a copy of the example app", () => {
  for (const [kind, manifest] of Object.entries({
    "no type": {},
    commonjs: { type: "commonjs" },
    module: { type: "module" },
  })) {
    it(`loads under node and tsx, in a package of ${kind}`, async () => {
      const cwd = tempProject({ "package.json": manifest, "main.mjs": PROGRAM, "main.ts": PROGRAM });
      for (const path of ["doctypes", "hooks.ts", "ormconfig.ts"])
        cpSync(join(ROOT, path), join(cwd, path), { recursive: true });
      for (const args of [["main.mjs"], ["--import=tsx", "main.mjs"], ["--import=tsx", "main.ts"]]) {
        expect(await node(args, { cwd }), args.join(" ")).to.deep.equal({ code: 0, stdout: "SPACO001\n", stderr: "" });
      }
    });
  }
});
