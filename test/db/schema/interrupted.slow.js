import { expect } from "chai";
import { frappe, UniqueValidationError } from "frappino";
import { mysqlQuery } from "../../support/databases.js";
import { doctype, insert, onMariaDB } from "../../support/site.js";
import { useVersions } from "./versions.js";

const BEFORE = [
  doctype(
    "Client",
    { a: ["Data", { unique: 1 }], b: "Password", c: "Data", rows: ["Table", { options: "Line" }] },
    { autoname: "autoincrement" },
  ),
  doctype("Line", { qty: "Int" }, { istable: 1 }),
];
const AFTER = [
  doctype(
    "Patron",
    {
      size: ["Int", { unique: 1, renamed_from: "a" }],
      pin: ["Password", { renamed_from: "b" }],
      c: ["Data", { unique_ignore_case: 1 }],
      lines: ["Table", { options: "Line", renamed_from: "rows" }],
    },
    { autoname: "autoincrement", renamed_from: "Client" },
  ),
  BEFORE[1],
];

onMariaDB("a migration that stopped", (database) => {
  const app = useVersions(database);

  it("is finished by the next, after whichever statement", async () => {
    for (let done = 1, total = Infinity; done < total; done++) {
      await app.migrate(BEFORE);
      const { name } = await insert("Client", { a: "12.0", b: "secret", c: "Ann", rows: [{ qty: 3 }] });
      const { changes } = await (await app.open(AFTER)).migrate({ dry_run: true });
      const statements = changes.flatMap(({ sql }) => sql);
      total = statements.length;
      await mysqlQuery({ uri: app.url, multipleStatements: true }, statements.slice(0, done).join(";"));

      const { warnings } = await app.migrate(AFTER);
      const doc = await frappe.get_doc("Patron", name);
      const found = [
        doc.size,
        await doc.get_password("pin"),
        doc.lines[0]?.qty,
        warnings,
        (await insert("Patron")).name,
      ];
      expect(found, statements[done - 1]).to.deep.equal([12, "secret", 3, [], name + 1]);
      await expect(insert("Patron", { size: 12 })).to.be.rejectedWith(UniqueValidationError, "(size)");
      await expect(insert("Patron", { size: 1, c: "ANN" })).to.be.rejectedWith("already exists");
      await frappe.db.delete("Patron");
      for (const sql of ["DROP TABLE tabPatron", "DELETE FROM tabSeries"]) await frappe.db.sql(sql);
    }
  });
});
