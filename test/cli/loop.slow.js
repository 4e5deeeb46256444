import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "chai";
import { cli, tempApp, tempProject } from "../support/processes.js";
import { start } from "../support/server.js";
import { doctype } from "../support/site.js";

const APP = {
  "doctypes/note/note.json": doctype(
    "Note",
    { title: "Data", about: ["Link", { options: "Absent" }] },
    { autoname: "N-.#" },
  ),
  "doctypes/note/note.ts": `import { Document, frappe } from "frappino";
    export class Note extends Document {
      override async validate() {
        if (this.get("title") === "bug") this.get("nothing").length;
        if (this.get("title") === "query") await frappe.get_all("Note", { fields: ["titel"] });
        if (this.get("title") === "refusal") frappe.throw("Not that.");
        if (this.get("title") === "doctype") await frappe.db.count("Noet");
        if (this.get("title") === "await") frappe.utils.flt(frappe.db.count("Note"));
      }
    }`,
};
const WARNING = /^Warning: .*"Absent".*\n/;

describe("what a command says of an app", () => {
  const cwd = tempApp(APP);
  const failure = async (title) =>
    (await cli(["insert", "Note", `title=${title}`], { cwd })).stderr.replace(WARNING, "");

  it("places a bug in a hook, and not a refusal", async () => {
    expect(await failure("bug")).to.match(/^TypeError: .*\n {4}at Note.validate \(doctypes\/note\/note.ts:4:\d+\)\n$/);
    expect(await failure("query")).to.match(
      /^DataError: .*\n {4}at Note.validate \(doctypes\/note\/note.ts:5:\d+\)\n$/,
    );
    expect(await failure("doctype")).to.match(/^DoesNotExistError: .*\n.*note.ts:7:/);
    expect(await failure("await")).to.match(/^ValidationError: .*"await".*\n.*note.ts:8:/);
    expect(await failure("refusal")).to.equal("ValidationError: Not that.\n");
  });

  for (const args of [["migrate"], ["types"], ["run-tests"], ["new-doctype", "Book", "--yes"]]) {
    it(`prints its warnings in ${args[0]}`, async () => {
      expect((await cli(args, { cwd })).stderr).to.match(WARNING);
    });
  }

  it("makes no database in a folder that is no app", async () => {
    const empty = tempApp();
    for (const args of [["migrate"], ["insert", "User", "email=ann@example.com"]]) {
      const { code, stderr } = await cli(args, { cwd: empty });
      expect([code, stderr.includes("frappino init")]).to.deep.equal([1, true]);
    }
    expect(readdirSync(empty)).to.deep.equal(["node_modules"]);
  });
});

describe("frappino console, with piped input", () => {
  const cwd = tempApp(APP);
  const piping = async (input) => {
    const { code, stdout, stderr } = await cli(["console", "--db", "sqlite::memory:"], { cwd, input });
    return { code, stdout, stderr: stderr.replace(WARNING, "") };
  };

  it("runs each statement after the last, and prints its value", async () => {
    const script = `const note = await frappe
        .new_doc("Note", { title: "First" })
        .insert();
      for (const title of ["a", "b"]) {
        await frappe.new_doc("Note", { title }).insert();
      }

      note.name // a comment
      frappe.db.count("Note")`;
    expect(await piping(script)).to.deep.equal({ code: 0, stdout: "'N-1'\n3\n", stderr: "" });
  });

  it("stops at an error, with its place", async () => {
    const { code, stdout, stderr } = await piping('1\nawait frappe.new_doc("Note", { title: "bug" }).insert()\n2\n');
    expect([code, stdout]).to.deep.equal([1, "1\n"]);
    expect(stderr).to.match(/^TypeError: .*\n.*note.ts:4/);
  });

  it("fails if the input breaks off", async () => {
    expect(await piping("if (true) {\n")).to.include({ code: 1, stdout: "" });
  });
});

describe("frappino run-tests --watch", () => {
  it("runs the tests on the new code after each change, also after a syntax error", async () => {
    const cwd = tempProject({
      "package.json": { type: "module" },
      "word.ts": 'export const word = "one";',
      "word.test.ts": 'import { word } from "./word.js"; it("says " + word, () => {});',
    });
    const watcher = await start(["run-tests", "--", "--watch"], /says one/, { cwd });
    try {
      writeFileSync(join(cwd, "word.ts"), "export const = ;");
      await watcher.printed(/Expected identifier/);
      writeFileSync(join(cwd, "word.ts"), 'export const word = "two";');
      await watcher.printed(/says two/);
    } finally {
      expect(await watcher.stop()).to.equal(0);
    }
  });
});
