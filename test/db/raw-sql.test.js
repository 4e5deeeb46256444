import { expect } from "chai";
import fc from "fast-check";
import { DataError, frappe, TransactionError } from "frappino";
import { doctype, insert, names, onEachDatabase, onMariaDB, useSite } from "../support/site.js";

const doctypes = [doctype("Note", { title: "Data", size: "Int" }, { autoname: "field:title" })];
const sql = (...args) => frappe.db.sql(...args);
const where = (condition, values) =>
  sql(`SELECT name FROM tabNote WHERE ${condition} ORDER BY name`, values, { pluck: true });

onEachDatabase("frappe.db.sql", (database) => {
  useSite(database, { doctypes });
  beforeEach(async () => {
    for (const [size, title] of ["ash", "elm", "oak%s"].entries()) await insert("Note", { title, size });
  });

  const FORMS = [
    ["size > %s AND title <> %s", [0, "elm"], ["oak%s"]],
    ["title = %s", "elm", ["elm"]],
    ["size = %s", 0, ["ash"]],
    ["size = %(n)s OR size = %(n)s + 1", { n: 0, unused: 1 }, ["ash", "elm"]],
    ["name IN %s", [["ash", "elm"]], ["ash", "elm"]],
    ["name IN (%(names)s)", { names: new Set(["ash", "elm"]) }, ["ash", "elm"]],
    ["name IN (?)", [["elm"]], ["elm"]],
    ["name IN %s", [[]], []],
    ["name NOT IN %s AND size %% 2 = %s", [[], 1], ["elm"]],
    ["title LIKE '%%l%%' AND size = %s", [1], ["elm"]],
    ["title LIKE '%s%' AND size = ?", [0], ["ash"]],
    ["title = 'oak%s' /* %s? */ AND size = %s -- isn't %s\n", [2], ["oak%s"]],
    ["title LIKE '%sh'", undefined, ["ash"]],
  ];
  for (const [condition, values, expected] of FORMS) {
    it(`binds ${JSON.stringify(condition)}`, async () =>
      expect(await where(condition, values)).to.deep.equal(expected));
  }

  it("binds a limit", async () => {
    expect(await sql("SELECT name FROM tabNote ORDER BY name LIMIT %s OFFSET %s", [1, 1], { pluck: 1 })).to.deep.equal([
      "elm",
    ]);
  });

  it("refuses values that do not fit the placeholders", async () => {
    await expect(where("size = %s", [1, 2])).to.be.rejectedWith(DataError, "1 placeholders for 2 values");
    await expect(where("title = '%s'", ["elm"])).to.be.rejectedWith(DataError, "no quotes");
    await expect(where("title = %(title)s", ["elm"])).to.be.rejectedWith(DataError, "an object for %(name)s");
    await expect(where("title = %(title)s", { titel: "elm" })).to.be.rejectedWith(DataError, 'Did you mean "titel"');
    await expect(where("title = %s", [undefined])).to.be.rejectedWith(DataError, "Value 1");
    await expect(where("title = %s", [names("Note")])).to.be.rejectedWith("await");
    await expect(sql("SELECT 1", [], { as_dic: 1 })).to.be.rejectedWith('Did you mean "as_dict"');
  });

  it("gives objects, lists or one column", async () => {
    const query = "SELECT a.name, b.name, a.size FROM tabNote a JOIN tabNote b ON b.size = a.size + 1 WHERE a.size = 0";
    expect(await sql(query, [], { as_list: true })).to.deep.equal([["ash", "elm", 0]]);
    expect(await sql(query, [], { as_dict: 1, update: { kind: "x" } })).to.deep.equal([
      { name: "elm", size: 0, kind: "x" },
    ]);
    expect(await sql(query, [], { pluck: "size" })).to.deep.equal([0]);
  });

  it("lets an object be read by position, as Python's tuple is", async () => {
    const rows = await sql("SELECT sum(size) AS total, max(name) AS last FROM tabNote");
    expect([rows[0][0], rows[0][1], JSON.stringify(rows)]).to.deep.equal([3, "oak%s", '[{"total":3,"last":"oak%s"}]']);
  });

  it("escapes any text to itself", async () => {
    const text = fc.string({ unit: fc.constantFrom(..."'\"\\%s?#-/*\0\n\x1a`é🍎") });
    const check = async (value) => {
      const rows = await sql(`SELECT ${frappe.db.escape(value, false)}, ?`, [1], { as_list: true });
      expect(rows).to.deep.equal([[value, 1]]);
    };
    await fc.assert(fc.asyncProperty(text, check), { seed: 1, numRuns: 60 });
  });

  const ENDINGS = [
    ...[
      "SET autocommit = 0",
      "set @@session.AUTOCOMMIT=1",
      "SET @a = 1, autocommit = 0",
      "/*!40101 SET autocommit=0 */",
    ],
    ...["SET `autocommit` = 0", "SET completion_type = 1", "START/**/TRANSACTION", "USE mysql"],
    ...["BEGIN NOT ATOMIC COMMIT; END", "SET STATEMENT sort_buffer_size = 100000 FOR CREATE TABLE extra (a int)"],
    ...["EXECUTE IMMEDIATE 'COMMIT'", "RESET QUERY CACHE"],
  ];
  for (const statement of ENDINGS) {
    it(`refuses ${statement} in a transaction`, async () => {
      const work = frappe.db.transaction(() => insert("Note", { title: "new" }).then(() => sql(statement)));
      await expect(work).to.be.rejectedWith(TransactionError);
      expect(await frappe.db.exists("Note", "new")).to.equal(null);
    });
  }
});

onMariaDB("statements that hide what they do", (database) => {
  useSite(database, { doctypes });
  beforeEach(() => insert("Note", { title: "ash" }));

  it("drop the cache", async () => {
    await sql("CREATE OR REPLACE PROCEDURE grow() UPDATE tabNote SET size = size + 1");
    const sizes = [];
    for (const write of [
      "SELECT 1",
      "SET STATEMENT max_statement_time = 9 FOR UPDATE tabNote SET size = 1",
      "CALL grow()",
      "BEGIN NOT ATOMIC UPDATE tabNote SET size = 3; END",
    ]) {
      await sql(write);
      sizes.push(await frappe.get_cached_value("Note", "ash", "size"));
    }
    expect(sizes).to.deep.equal([0, 1, 2, 3]);
  });

  it("fail a transaction that they have committed", async () => {
    await sql("CREATE OR REPLACE PROCEDURE settle() COMMIT");
    const work = frappe.db.transaction(() => sql("CALL settle()").catch(() => {}));
    await expect(work).to.be.rejectedWith(TransactionError, "ended the transaction by itself");
  });
});
