import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { ESLint } from "eslint";
import ts from "typescript-eslint";
import { CLI, cli, node, tempProject, tsc } from "../support/processes.js";
import { onEachDatabase } from "../support/site.js";

const FIELD_TYPES = `Data, Select, Link, Dynamic Link, Read Only, Autocomplete, Color, Icon, Phone, Small Text, Text,
  Password, Attach, Attach Image, Long Text, Text Editor, Code, HTML Editor, Markdown Editor, Signature, Barcode,
  Geolocation, JSON, Int, Long Int, Check, Float, Currency, Percent, Duration, Rating, Date, Datetime, Time, Table,
  Table MultiSelect, Section Break, Column Break, Tab Break, HTML, Heading, Button, Image, Fold`.split(/,\s+/);
const OPTIONS = {
  Select: ":A,B",
  Link: ":User",
  "Dynamic Link": ":a_link",
  Table: ":Loan Item",
  "Table MultiSelect": ":Loan Item",
};
const everyType = FIELD_TYPES.flatMap((type) => [
  "--field",
  `a_${type.replace(" ", "_").toLowerCase()}:${type}${OPTIONS[type] ?? ""}`,
]);
const DESIGNS = [
  ["Loan Item", "--child"],
  ["Library Loan", "--submittable", ...everyType],
  ["Library Settings", "--single"],
  [
    "Document",
    "--autoname",
    "field:code",
    "--field",
    "code:Int",
    "--field",
    "submit:Check",
    "--field",
    "mail:data:Email",
  ],
  ["Ticket", "--autoname", "autoincrement", "--submittable", "--no-layers", "--field", "status:Select:Open|Shut"],
  ["Shelf", "--autoname", "prompt"],
];

describe("frappino init and new-doctype", () => {
  // No "type": "module", as after npm init.
  const root = tempProject({
    "package.json": { name: "library" },
    "ormconfig.js": "module.exports = { type: 'better-sqlite3', database: 'real.sqlite' };",
  });
  const run = (...args) => cli(args, { cwd: root });

  before(async () => {
    await run("init");
    for (const design of DESIGNS)
      expect(await run("new-doctype", ...design, "--yes")).to.include({ code: 0, stderr: "" });
  });

  it("overwrites nothing, and hides nothing", async () => {
    expect(readFileSync(join(root, "package.json"), "utf8")).to.equal('{"name":"library"}');
    expect(existsSync(join(root, "ormconfig.ts"))).to.equal(false);
    expect((await run("init")).stdout).to.not.include("Created");
  });

  it("writes layers and a test only where they belong", () => {
    const files = (folder) => readdirSync(join(root, "doctypes", folder)).map((name) => name.replace(folder, ""));
    expect(files("loan_item")).to.have.members([".json", ".ts"]);
    expect(files("ticket")).to.have.members([".json", ".ts", ".test.ts"]);
    expect(files("shelf")).to.have.members([".json", ".ts", ".test.ts", "_service.ts", "_repository.ts"]);
  });

  it("writes code that compiles and lints", async () => {
    expect(await tsc(root)).to.include({ stdout: "", code: 0 });
    const results = await new ESLint({
      cwd: root,
      overrideConfigFile: true,
      baseConfig: ts.configs.recommended,
    }).lintFiles("**/*.ts");
    expect(
      results.flatMap(({ filePath, messages }) => messages.map(({ message }) => `${filePath}: ${message}`)),
    ).to.deep.equal([]);
  });

  it("writes an app that passes check", async () => {
    expect(await run("check")).to.include({ stdout: "No problems found.\n", code: 0 });
  });

  onEachDatabase("the tests that it writes", (database) => {
    it("pass, away from the app's own database", async () => {
      const { code, stdout, stderr } = await run("run-tests", "--db", database.kind);
      expect(stdout, stderr).to.include("17 passing");
      expect([code, existsSync(join(root, "real.sqlite"))]).to.deep.equal([0, false]);
    });
  });

  it("runs the tests of one DocType, and passes mocha's verdict on", async () => {
    expect((await run("run-tests", "--doctype", "Library Loan")).stdout).to.include("4 passing");
    expect((await run("run-tests", "--doctype", "Shelf", "--", "--grep", "absent", "--fail-zero")).code).to.equal(1);
  });

  it("previews, and writes nothing without a terminal or for a wrong design", async () => {
    const refused = await run("new-doctype", "Book");
    expect(refused.stdout)
      .to.include("doctypes/book/book.json")
      .and.match(/title +Data +required/);
    expect(refused.stderr).to.include("--yes");
    for (const [args, message] of [
      [["Shelf"], "exists already"],
      [["../Book"], "no DocType name"],
      [["Book", "--child", "--single"], "Choose one"],
      [["Book", "--field", "pages:Intt"], 'Did you mean "Int"'],
      [["Book", "--field", "title:Data:required"], 'Did you mean "reqd"'],
      [["Book", "--field", "title:Data:reqd,unique"], "Each flag follows a colon"],
      [["Book", "--field", "shelf:Link:Shelf:uniqe"], 'Did you mean "unique"'],
      [["Book", "--field", "shelf:Link:reqd"], "needs its options"],
      [["Book", "--field", "name:Data"], "already"],
      [["Book", "--autoname", "field:isbn"], "names no field"],
      [["Book", "--autoname", "B-###"], "InvalidNamingSeriesError"],
    ]) {
      const { code, stderr } = await run("new-doctype", ...args, "--yes");
      expect(stderr).to.include(message);
      expect(code).to.equal(1);
    }
    expect(existsSync(join(root, "doctypes/book"))).to.equal(false);
  });
});

describe("new-doctype with flags on its fields", () => {
  it("sets them, and writes tests that make what is required", async () => {
    const cwd = tempProject();
    const fields = ["title:Data:reqd:unique", "at:Select:9:00,9:30:reqd", "by:Link:User:reqd", "rows:Table:Row:reqd"];
    await cli(["init"], { cwd });
    await cli(["new-doctype", "Row", "--child", "--yes"], { cwd });
    await cli(["new-doctype", "Visit", ...fields.flatMap((field) => ["--field", field]), "--yes"], { cwd });
    const [, title, at, by] = JSON.parse(readFileSync(join(cwd, "doctypes/visit/visit.json"))).fields;
    expect(title).to.deep.equal({ fieldname: "title", fieldtype: "Data", label: "Title", reqd: 1, unique: 1 });
    expect([at.options, at.reqd, by.options, by.reqd]).to.deep.equal(["9:00\n9:30", 1, "User", 1]);
    expect((await cli(["run-tests", "--", "--parallel", "--jobs", "2"], { cwd })).stdout).to.include(" 3 passing");
    expect(await tsc(cwd)).to.include({ stdout: "", code: 0 });
  });
});

describe("--help", () => {
  it("loads nothing of the framework", async () => {
    const hook = "export function load(url, context, next) { process._rawDebug(url); return next(url, context); }";
    const preload = `import { register } from "node:module"; register(${JSON.stringify(`data:text/javascript,${hook}`)});`;
    const { stderr } = await node(["--import", `data:text/javascript,${preload}`, CLI, "--help"]);
    expect(stderr.match(/(?<=\/dist\/).*/g)).to.have.members(["cli/main.js", "cli/commands.js", "cli/trace.js"]);
  });

  it("shows an example for every command", async () => {
    const commands = (await cli(["--help"])).stdout.match(/(?<=^ {2})[a-z][a-z-]+(?= \[options\])/gm);
    expect(commands).to.have.length.of.at.least(13);
    for (const name of commands)
      expect((await cli([name, "--help"])).stdout).to.match(
        new RegExp(`--root.*--db.*Example:\\s+frappino ${name}`, "s"),
      );
  });
});
