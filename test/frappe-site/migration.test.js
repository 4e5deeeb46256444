import { expect } from "chai";
import { frappe, MigrationError } from "frappino";
import { get_new_id, run_migration } from "frappino/custom-naming";
import { describeShop } from "./fixture.js";
import { expected, schemaOf } from "./shop.js";

const migrate = (options) => run_migration({ doctype: "Customer", yes: true, ...options });

describeShop("Migrating a Frappe site's IDs with no app", (shop) => {
  beforeEach(() => shop.reopen({ hooks: undefined }));

  it("rehearses without a write, and foresees the run", async () => {
    const rehearsal = await migrate({ dry_run: true });
    expect([await shop.changes(), await shop.python("SHOW TABLES LIKE '\\_\\_Id%'")]).to.deep.equal([{}, []]);
    expect(rehearsal).to.include({ renamed: 40, skipped: 4, failed: 0 });
    expect(await migrate()).to.deep.equal({ ...rehearsal, dry_run: false, run: 1 });
  });

  it("changes every cell that Frappe's rename does, and no table", async () => {
    const before = await schemaOf(shop.connection);
    await migrate({ batch_size: 7 });
    const { old, new: id, diff } = expected.rename_doc;
    expect(await get_new_id("Customer", old)).to.equal(id);
    for (const [table, { changed }] of Object.entries(diff)) {
      for (const [column, [, to]] of Object.values(changed).flatMap(Object.entries)) {
        const count = "SELECT sum(?? = ?) AS stale, sum(?? = ?) AS moved FROM ??";
        const [{ stale, moved }] = await shop.python(count, [column, old, column, id, table]);
        if (to === id) expect([stale, moved > 0], `${table}.${column}`).to.deep.equal(["0", true]);
      }
    }
    expect(await schemaOf(shop.connection)).to.deep.equal(before);
    expect(await shop.python("SELECT value FROM tabSingles WHERE doctype = 'CUSTSPIKT'")).to.have.length(1);
    expect((await migrate()).renamed).to.equal(0);
  });

  it("leaves only comments, counters and a Single's time after an undo", async () => {
    await migrate();
    await migrate({ undo: true });
    const { tabComment, tabSingles, ...others } = await shop.changes();
    expect(others).to.deep.equal({});
    expect([Object.keys(tabComment), tabComment.added.length]).to.deep.equal([["added"], 80]);
    expect(Object.keys(tabSingles.changed).filter((key) => !key.startsWith("CUST"))).to.deep.equal([
      "Shop Settings/modified",
    ]);
  });

  it("follows fields that the site has made Links, in a Single and in its rows too", async () => {
    const setter = (doc_type, field_name, property, value) => [
      `${field_name}-${property}`,
      "DocField",
      doc_type,
      field_name,
      property,
      value,
    ];
    await shop.python(
      "INSERT INTO `tabProperty Setter` (name, doctype_or_field, doc_type, field_name, property, value) VALUES ?",
      [[setter("Sales Order", "po_no", "fieldtype", "Link"), setter("Sales Order", "po_no", "options", "Customer")]],
    );
    await shop.python("INSERT INTO `tabCustom Field` (name, dt, fieldname, fieldtype, options) VALUES ?", [
      [
        ["a", "Shop Settings", "kind", "Link", "DocType"],
        ["b", "Shop Settings", "favourite", "Dynamic Link", "kind"],
        ["c", "Shop Settings", "links", "Table", "Dynamic Link"],
      ],
    ]);
    await shop.python(
      `UPDATE \`tabSales Order\` SET po_no = 'Spintop Toys' WHERE name = 'WEB-00001';
       INSERT INTO tabSingles VALUES ('Shop Settings', 'kind', 'Customer'), ('Shop Settings', 'favourite', 'Spintop Toys');
       INSERT INTO \`tabDynamic Link\` (name, parent, parenttype, parentfield, link_doctype, link_name)
       VALUES ('x', 'Shop Settings', 'Shop Settings', 'links', 'Customer', 'Spintop Toys')`,
    );
    await shop.reopen({ hooks: undefined });
    await migrate();
    const { favourite, links } = await frappe.get_doc("Shop Settings");
    const id = await get_new_id("Customer", "Spintop Toys");
    expect([
      favourite,
      links[0].link_name,
      await frappe.db.get_value("Sales Order", "WEB-00001", "po_no"),
    ]).to.deep.equal([id, id, id]);
  });

  it("names the hooks of Python's that do not run", async () => {
    const script = { name: "Tell CRM", script_type: "DocType Event", doctype_event: "After Rename" };
    await shop.python("INSERT INTO `tabServer Script` SET ?", { ...script, reference_doctype: "Customer" });
    expect((await migrate({ dry_run: true })).hooks_not_run).to.deep.equal([
      "before_rename and after_rename of Python's Customer controller",
      "doc_events for before_rename and after_rename in the hooks.py of frappe, trading, entropy",
      'the Server Script "Tell CRM" (After Rename)',
    ]);
  });

  it("stops at a table of no DocType, unless Frappe left it behind", async () => {
    await shop.python("CREATE TABLE tabOld (name varchar(140))");
    await expect(migrate({ dry_run: true })).to.be.rejectedWith(MigrationError, /describes "tabOld", so/);
    const deleted = { name: "x", deleted_doctype: "DocType", deleted_name: "Old" };
    await shop.python("INSERT INTO `tabDeleted Document` SET ?", deleted);
    await migrate({ dry_run: true });
  });
});
