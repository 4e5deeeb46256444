import { expect } from "chai";
import { frappe, MigrationError, TransactionError, UniqueValidationError } from "frappino";
import { trace } from "frappino/testing";
import { mariadb } from "../../support/databases.js";
import { tempApp } from "../../support/processes.js";
import { doctype, insert, onEachDatabase } from "../../support/site.js";
import { described, useVersions } from "./versions.js";

const member = (fields, properties) => [doctype("Member", fields, { autoname: "M-.#", ...properties })];

onEachDatabase("indexes", (database) => {
  const app = useVersions(database);

  /** How the database runs the one query of `read`. */
  async function planOf(read) {
    const [{ sql, values }] = (await trace(read)).events.filter(({ type }) => type === "sql");
    const rows = await frappe.db.sql(`EXPLAIN ${database === mariadb ? "" : "QUERY PLAN "}${sql}`, values);
    return rows.map((row) => row.detail ?? `${row.type} ${row.key} ${row.Extra}`).join("; ");
  }

  for (const sort_field of ["modified", "creation"]) {
    it(`give a filtered first page by ${sort_field} without sorting, and find a unique_ignore_case value`, async () => {
      const fields = { club: ["Data", { search_index: 1 }], city: "Data", nick: ["Data", { unique_ignore_case: 1 }] };
      await app.migrate(member(fields, { sort_field }));
      const rows = Array.from(
        { length: 900 },
        (_, n) => `('${n}', 'c${n % 9}', 'c${n % 9}', 'n${n}', '2031-03-01', '2031-03-01')`,
      );
      await frappe.db.sql(`INSERT INTO tabMember (name, club, city, nick, modified, creation) VALUES ${rows}`);
      if (database === mariadb) await frappe.db.sql("ANALYZE TABLE tabMember");
      const page = (filters) => planOf(() => frappe.get_all("Member", { fields: ["nick"], filters, limit: 20 }));
      expect(await page({ club: "c1" }))
        .to.match(/club.(modified|creation)/)
        .and.not.match(/TEMP|filesort/);
      // MariaDB would rather read so small a table whole.
      if (database !== mariadb)
        expect(await page({ city: "c1" }))
          .to.include(sort_field)
          .and.not.match(/TEMP|filesort/);
      expect(await planOf(() => frappe.db.exists("Member", { nick: "N7" }))).to.match(/^ref nick|SEARCH.*nick=/);
      expect(await frappe.db.exists("Member", { nick: "N7" })).to.equal("7");
    });
  }

  it("stay if somebody else made them, whatever their name and the DocType's changes", async () => {
    await app.migrate(member({ email: "Data" }));
    await frappe.db.sql(
      database === mariadb
        ? "ALTER TABLE tabMember ADD UNIQUE (email)"
        : "CREATE UNIQUE INDEX email ON tabMember (email)",
    );
    expect(await app.migrate(member({ email: "Data" }))).to.deep.include({ changes: [], warnings: [] });
    await app.migrate(member({ email: ["Data", { unique: 1 }] }));
    await app.migrate(member({ email: ["Data", { length: 200 }] }));
    await insert("Member", { email: "a" });
    await expect(insert("Member", { email: "a" })).to.be.rejectedWith(UniqueValidationError);
  });

  it("get a name that is free, and still tell which field repeats", async () => {
    await app.migrate(member({ email: "Data", primary: "Data", kind: "Data" }));
    await frappe.db.sql("CREATE INDEX email ON tabMember (kind)");
    await app.migrate(member({ email: ["Data", { unique: 1 }], primary: ["Data", { unique: 1 }], kind: "Data" }));
    await insert("Member", { email: "a", primary: "a" });
    await expect(insert("Member", { email: "a" })).to.be.rejectedWith(UniqueValidationError, "(email) must be unique");
    await expect(insert("Member", { primary: "a" })).to.be.rejectedWith(
      UniqueValidationError,
      "(primary) must be unique",
    );
  });

  it("follow a field into a type that is too long for them, and back", async () => {
    await app.migrate(member({ primary: ["Data", { search_index: 1 }] }));
    await insert("Member", { primary: "a" });
    for (const type of [["Long Text"], ["Data", { length: 700 }], ["Data", { length: 2000 }], ["Data"]])
      await app.migrate(member({ primary: [type[0], { ...type[1], search_index: 1 }] }));
    expect(await frappe.db.count("Member", { primary: "a" })).to.equal(1);
  });

  it("are added by on_doctype_update, once, and outlast the DocType's own", async () => {
    const [json] = member({ club: "Data", seat: "Int", notes: "Text" });
    const root = tempApp({
      "doctypes/member/member.json": json,
      "doctypes/member/member.mjs": `import { Document, frappe } from "frappino";
        export class Member extends Document {}
        export async function on_doctype_update() {
          await frappe.db.add_unique("Member", ["club", "seat"]);
          await frappe.db.add_index("Member", ["notes(100)", "club"], "by_notes");
        }`,
    });
    expect(described(await app.migrate({ root })).slice(-2)).to.deep.equal([
      "Member: add the index unique_club_seat on club, seat",
      "Member: add the index by_notes on notes, club",
    ]);
    expect((await app.migrate([json])).changes).to.deep.equal([]);
    await insert("Member", { club: "a", seat: 1 }).then(() => insert("Member", { club: "a", seat: 2 }));
    await expect(insert("Member", { club: "a", seat: 1 })).to.be.rejectedWith(UniqueValidationError);

    await expect(frappe.db.add_unique("Member", "club")).to.be.rejectedWith(MigrationError, '2 rows hold "a"');
    await expect(frappe.db.add_index("Member", ["seat"], "by_notes")).to.be.rejectedWith('"by_notes" already');
    await expect(frappe.db.add_index("Member", ["clubb"])).to.be.rejectedWith('Did you mean "club"?');
    await expect(frappe.db.transaction(() => frappe.db.add_index("Member", ["seat"]))).to.be.rejectedWith(
      TransactionError,
    );
  });

  if (database === mariadb) {
    it("are refused beyond MariaDB's limit, before any change", async () => {
      const fields = Object.fromEntries(Array.from({ length: 63 }, (_, n) => [`q${n}`, ["Int", { search_index: 1 }]]));
      await expect(app.migrate(member(fields))).to.be.rejectedWith(MigrationError, /Nothing was changed.*65 indexes/);
    });
  }
});
