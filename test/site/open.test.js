import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { inspect } from "node:util";
import { expect } from "chai";
import { ConfigurationError, DatabaseConnectionError, DoesNotExistError, frappe, open_site } from "frappino";
import { node, tempApp } from "../support/processes.js";
import { doctype, insert, names } from "../support/site.js";

const NOTE = doctype(
  "Note",
  { title: ["Data", { reqd: 1, length: 5 }], kind: ["Select", { options: "A\nB" }], secret: "Password" },
  { autoname: "N-.#" },
);
const PATH = "doctypes/note/note.json";

describe("opening a site", () => {
  const sites = [];
  const open = async (options) => sites[sites.push(await open_site({ db: "sqlite::memory:", ...options })) - 1];
  afterEach(() => Promise.all(sites.splice(0).map((site) => site.close())));

  const text = JSON.stringify(NOTE, null, 1);
  const SAVED_AS = {
    "with a byte-order mark": `\uFEFF${text}`,
    "as UTF-16": Buffer.from(`\uFEFF${text}`, "utf16le"),
    "as big-endian UTF-16 without a mark": Buffer.from(text, "utf16le").swap16(),
    "with CRLF": text.replaceAll("\n", "\r\n").replace("A\\nB", "A\\r\\nB"),
    "with true for 1 and numbers as strings": text
      .replace('"reqd": 1', '"reqd": true')
      .replace('"length": 5', '"length": "5"'),
  };
  for (const [how, content] of Object.entries(SAVED_AS)) {
    it(`reads a DocType saved ${how}`, async () => {
      await open({ root: tempApp({ [PATH]: content }) });
      expect(frappe.get_meta("Note").fields).to.deep.equal(NOTE.fields);
    });
  }

  const BROKEN = [
    ['{\n "name": "Note",\n "fields": [,]\n}', /note\.json:3:\d+: broken JSON on line 3/],
    ["", /note\.json:1:1/],
    [Buffer.from('{"name": "Caf\xe9"}', "latin1"), /Save it as UTF-8/],
    [" ".repeat(6 * 1024 * 1024), /limit of 5 MB/],
    ["[".repeat(1_000_000), /broken JSON/],
    [doctype("Note", { title: "Dta" }), /note\.json: field "title".*Did you mean "Data"/],
    [doctype("Note", { "a`b": "Data" }), /a fieldname is/],
    [doctype("Note", { title: ["Data", { reqd: "perhaps" }] }), /reqd must be 0 or 1/],
    [doctype("Note`"), /is no DocType name/],
  ];
  it("names the file and the fault of a broken DocType", async () => {
    for (const [content, message] of BROKEN)
      await expect(open({ root: tempApp({ [PATH]: content }) })).to.be.rejectedWith(ConfigurationError, message);
  });

  it("loads Frappe's own layout with its controller, and lets an app replace a built-in DocType", async () => {
    const root = tempApp({
      "desk/doctype/note/note.json": NOTE,
      "desk/doctype/note/test_records.json": "[broken",
      "desk/doctype/note/note.ts":
        'import { Document } from "frappino"; export class Note extends Document { validate(): void { this.set("kind", "B"); } }',
      "doctypes/user/user.json": doctype("User", { nickname: "Data" }),
    });
    await (await open({ root })).migrate();
    expect([(await insert("Note", { title: "a" })).kind, frappe.get_meta("User").has_field("nickname")]).to.deep.equal([
      "B",
      true,
    ]);
    expect(() => frappe.new_doc("Noet")).to.throw(
      DoesNotExistError,
      'There is no DocType "Noet". Did you mean "Note"?',
    );
  });

  it("warns of a condition outside the grammar, and fails only the save that needs it", async () => {
    const doctypes = [doctype("Odd", { why: ["Data", { mandatory_depends_on: "eval:frappe.boot.x" }] })];
    const site = await open({ root: tempApp(), doctypes });
    await site.migrate();
    expect(site.warnings.join()).to.include("Odd.why");
    await insert("Odd", { why: "given" });
    await expect(insert("Odd")).to.be.rejectedWith(ConfigurationError, "Odd.why");
  });

  it("needs site.run while several sites are open, and keeps their transactions apart", async () => {
    await expect(names("Note")).to.be.rejectedWith("No site is open");
    const root = tempApp({ [PATH]: NOTE });
    const [a, b] = [await open({ root }), await open({ root })];
    await Promise.all([a.migrate(), b.migrate()]);
    await expect(names("Note")).to.be.rejectedWith("site.run");
    const add = () => insert("Note", { title: "x" });
    const work = a.run(() =>
      frappe.db.transaction(() =>
        b.run(() => frappe.db.transaction(() => add().then(() => a.run(add)))).then(() => frappe.throw("Undo.")),
      ),
    );
    await expect(work).to.be.rejectedWith("Undo.");
    expect([await a.run(() => names("Note")), await b.run(() => names("Note"))]).to.deep.equal([[], ["N-1"]]);
  });

  it("shows no password when the database is unreachable or its URL is wrong", async () => {
    const server = createServer((socket) => socket.destroy());
    await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
    const host = `127.0.0.1:${server.address().port}`;
    const failure = (db) =>
      open({ root: tempApp(), db }).then(
        () => expect.fail("It opened."),
        (error) => error,
      );
    const hungUp = await failure(`mysql://ann:hunter2@${host}/shop`);
    await new Promise((resolve) => server.close(resolve));
    const errors = [hungUp, await failure(`mysql://ann:hunter2@${host}/shop`)];
    for (const error of errors)
      expect(error).to.be.instanceOf(DatabaseConnectionError).with.property("message").that.includes(host);
    for (const db of [
      `postgres://ann:hunter2@${host}/shop`,
      `mysql://ann:hunter2/x@${host}/shop`,
      `mysql://ann:hunter2@${host}`,
    ])
      errors.push(await failure(db));
    expect(inspect(errors, { depth: 9 })).not.to.include("hunter2");
  });

  it("refuses a file that is no database, and leaves it as it was", async () => {
    const root = tempApp({ "notes.txt": "Not a database, but long enough to be read as one." });
    await expect(open({ root, db: "sqlite:notes.txt" })).to.be.rejectedWith(DatabaseConnectionError, "notes.txt");
    expect(readFileSync(join(root, "notes.txt"), "utf8")).to.include("Not a database");
  });

  it("takes FRAPPINO_DB before ormconfig.ts, keeps a key file out of git, and lets the process end", async () => {
    const root = tempApp({
      [PATH]: NOTE,
      "ormconfig.ts": 'export default { type: "better-sqlite3", database: "data/configured.sqlite" };',
      "main.mjs": `
        import { frappe, open_site } from "frappino";
        const site = await open_site();
        await site.migrate();
        const { name } = await frappe.get_doc({ doctype: "Note", title: "a", secret: "s" }).insert();
        console.log(name, await (await frappe.get_doc("Note", "N-1")).get_password("secret"));
        await site.close();`,
    });
    const run = async (env) => (await node(["main.mjs"], { cwd: root, env })).stdout.trim();
    expect([await run(), await run(), await run({ FRAPPINO_DB: "sqlite:other.sqlite" })]).to.deep.equal([
      "N-1 s",
      "N-2 s",
      "N-1 s",
    ]);
    expect(
      ["data/configured.sqlite", "other.sqlite", ".frappino/.gitignore"].map((file) => existsSync(join(root, file))),
    ).to.deep.equal([true, true, true]);
  });
});
