import { expect } from "chai";
import { cli, tempApp, tempProject } from "../support/processes.js";
import { doctype } from "../support/site.js";

const LOAN = `{
  "name": "Loan",
  "fields": [
    { "fieldname": "fee", "fieldtype": "Currency" },
    { "fieldname": "member", "fieldtype": "Link", "options": "Membr" }
  ]
}`;

const CONTROLLER = `import { Document, frappe } from "frappino";
export class Loan extends Document {
  override async validate() {
    if (await frappe.get_all("Loan")) this.fee = 1;
    await frappe.get_all("Laon");
    await frappe.db.count("Loan", { feee: 1 });
    this.has_value_changed("feee");
    frappe.get_doc({ doctype: "Loan", feee: 1 });
    await this.db_set({ feee: 1 });
    // eslint-disable-next-line frappino/list-as-condition
    if (await frappe.get_all("Loan")) await frappe.get_all("User");
  }
}`;

describe("frappino check", () => {
  it("passes the example app", async () => {
    expect(await cli(["check"])).to.deep.equal({ code: 0, stdout: "No problems found.\n", stderr: "" });
  });

  it("passes an empty app", async () => {
    const cwd = tempProject();
    await cli(["init"], { cwd });
    expect(await cli(["check"], { cwd })).to.include({ code: 0, stdout: "No problems found.\n" });
  });

  it("gives the file and line of each problem, in an app without a linter's settings", async () => {
    const cwd = tempProject({
      "tsconfig.json": {
        compilerOptions: {
          target: "ES2023",
          module: "preserve",
          strict: true,
          skipLibCheck: true,
          rootDir: "doctypes",
          outDir: "out",
        },
      },
      "doctypes/loan/loan.json": LOAN,
      "doctypes/loan/loan.ts": CONTROLLER,
    });
    const { code, stdout } = await cli(["check"], { cwd });
    const expected = [
      /^doctypes\/loan\/loan.json:5: .*"Membr"/,
      /^doctypes\/generated.d.ts:1: .*frappino types/,
      /^doctypes\/loan\/loan.ts:5:\d+: There is no DocType "Laon". Did you mean "Loan"/,
      /^doctypes\/loan\/loan.ts:6:\d+: .*feee/,
      /^doctypes\/loan\/loan.ts:7:\d+: Loan has no field "feee". Did you mean "fee"/,
      /^doctypes\/loan\/loan.ts:8:\d+: .*feee/,
      /^doctypes\/loan\/loan.ts:9:\d+: .*feee/,
      /^doctypes\/loan\/loan.ts:4:9: An empty list is true/,
      /^8 problems/,
    ];
    const lines = stdout.split("\n").filter((line) => /^\S/.test(line));
    expect(lines, stdout).to.have.length(expected.length);
    lines.forEach((line, n) => expect(line).to.match(expected[n]));
    expect(stdout).to.not.include("Overload");
    expect(code).to.equal(1);
  });

  it("lints a controller in JavaScript, and obeys the app's own settings", async () => {
    const cwd = tempProject({
      "package.json": { type: "module" },
      "eslint.config.js": 'export default [{ rules: { "frappino/list-as-condition": "off" } }];',
      "doctypes/loan/loan.json": doctype("Loan"),
      "doctypes/loan/loan.js": `import { Document, frappe } from "frappino";
        export class Loan extends Document {
          async validate() {
            if (!frappe.db.exists("Loan", "L") && (await frappe.get_all("Loan"))) return;
          }
        }`,
    });
    await cli(["types"], { cwd });
    expect((await cli(["check"], { cwd })).stdout).to.match(
      /^doctypes\/loan\/loan.js:4:.*misused-promises\)\n\n1 problem/,
    );
  });
});

describe("a controller that does not load", () => {
  it("is named, and does not stop the types", async () => {
    const cwd = tempApp({
      "doctypes/loan/loan.json": doctype("Loan"),
      "doctypes/book/book.json": doctype("Book"),
      "doctypes/loan/loan.ts": "export class Loan extends {",
    });
    const { code, stdout, stderr } = await cli(["types"], { cwd });
    expect([code, stdout]).to.deep.equal([0, "Wrote doctypes/generated.d.ts\n"]);
    expect(stderr).to.match(/^Warning: .*doctypes\/loan\/loan.ts/);
    expect((await cli(["check"], { cwd })).stdout).to.match(/^doctypes\/loan\/loan.ts:1: It does not load/);
  });
});
