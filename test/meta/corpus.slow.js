import { join } from "node:path";
import { expect } from "chai";
import { frappe, open_site } from "frappino";
import { describeWithShared, SHARED } from "../support/needs.js";
import { tempApp } from "../support/processes.js";
import { onEachDatabase } from "../support/site.js";

const BY_OPTIONS = { Email: "ann@example.com", Phone: "555-0100", URL: "https://example.com" };
const BY_TYPE = {
  ...{ Int: 7, Check: 1, Float: 1.5, Currency: 19.75, Percent: 12.5, Duration: 90, Rating: 0.6, JSON: '{"a":1}' },
  ...{ Date: "2031-03-01", Datetime: "2031-03-01 00:15:00.000001", Time: "07:08:09.000000" },
};

/** A value for every stored field, and a row for every table whose DocType is installed. */
function generate(meta, installed, serial) {
  const values = {};
  for (const { fieldname, fieldtype, options, length, is_virtual } of meta.fields) {
    if (
      fieldtype.startsWith("Table") &&
      !is_virtual &&
      installed.has(options) &&
      !frappe.get_meta(options).is_virtual
    ) {
      values[fieldname] = [generate(frappe.get_meta(options), installed, serial)];
    } else if (
      meta.get_valid_columns().includes(fieldname) &&
      !["idx", "amended_from", "naming_series"].includes(fieldname) &&
      !(meta.is_tree && ["lft", "rgt", "old_parent", meta.nsm_parent_field].includes(fieldname))
    ) {
      const choice = fieldtype === "Select" ? options?.trim().split("\n").at(-1).trim() : undefined;
      const format = fieldtype === "Data" ? BY_OPTIONS[options] : undefined;
      values[fieldname] = choice ?? format ?? BY_TYPE[fieldtype] ?? `é${serial.next++}`.slice(0, length || undefined);
    }
  }
  return values;
}

async function expectHolds(doc, values) {
  for (const [fieldname, value] of Object.entries(values)) {
    const place = `${doc.doctype}.${fieldname}`;
    if (Array.isArray(value)) await expectHolds(doc.get(fieldname)[0], value[0]);
    else if (doc.meta.get_field(fieldname).fieldtype === "Password")
      expect(await doc.get_password(fieldname), place).to.equal(value);
    else expect(doc.get(fieldname), place).to.equal(value);
  }
}

describeWithShared("the corpus of real DocTypes", () => {
  onEachDatabase("all 409", (database) => {
    it("load, migrate once, and round-trip a generated document each", async function () {
      this.timeout(180_000);
      const { url, drop } = await database.create();
      const site = await open_site({ root: tempApp(), db: url, doctypes: [join(SHARED, "corpus")] });
      try {
        const metas = site.runtime.catalog.all;
        expect(metas).to.have.length(409);
        expect(site.warnings).to.include('Appraisal.employee: links to "Employee", which is not installed.');
        // A slip starts with its file.
        expect(site.warnings.filter((warning) => /^\S+\.\w+:\d+: /.test(warning))).to.deep.equal([]);
        await site.migrate();
        expect((await site.migrate()).changes).to.deep.equal([]);

        const [installed, serial] = [new Set(metas.map((meta) => meta.name)), { next: 0 }];
        for (const meta of metas.filter((meta) => !meta.is_virtual)) {
          const values = generate(meta, installed, serial);
          const place = meta.istable ? { parent: "none", parenttype: "None", parentfield: "rows" } : {};
          const doc = frappe.get_doc({ ...values, ...place, doctype: meta.name, name: `given ${serial.next++}` });
          await doc.insert({ ignore_links: true, ignore_mandatory: true });
          await expectHolds(await await frappe.get_doc(meta.name, doc.name), values);
        }
      } finally {
        await site.close();
        await drop();
      }
    });
  });
});
