import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { DuplicateEntryError, frappe, LinkExistsError, TimestampMismatchError } from "frappino";
import { insert } from "../support/site.js";
import { describeShop } from "./fixture.js";

const CAFE = "Café Zéphyrine";
const customer = (customer_name, values) => insert("Customer", { customer_name, ...values });
const times = (count, make) => Promise.allSettled(Array.from({ length: count }, (_, n) => make(n)));

describeShop("Writing to a Frappe site", (shop) => {
  const values = async (sql, ...bound) => (await shop.python(sql, bound)).map((row) => Object.values(row).join("|"));
  const counter = (key) => values("SELECT value FROM tabSingles WHERE doctype = ?", key);

  it("keeps one row for each field of a Single, under races too", async () => {
    await shop.python("DELETE FROM tabSingles WHERE doctype = 'Shop Settings' AND field = 'max_discount'");
    await times(8, (n) => frappe.db.set_single_value("Shop Settings", "max_discount", n));
    const copies = await Promise.all([0, 1, 2].map(() => frappe.get_doc("Shop Settings")));
    const saves = await times(3, (n) => copies[n].set("shop_title", "New").save());
    expect(saves.filter(({ reason }) => reason instanceof TimestampMismatchError)).to.have.length(2);
    expect(await values("SELECT field FROM tabSingles GROUP BY doctype, field HAVING count(*) > 1")).to.deep.equal([]);
    expect(Object.keys(await shop.changes())).to.deep.equal(["tabSingles"]);
  });

  it("gives simultaneous inserts one new counter, and each its own ID", async () => {
    const results = await times(20, (n) => customer(`Racer ${n}`));
    expect(new Set(results.map(({ value, reason }) => reason ?? value.name)).size).to.equal(20);
    expect(await counter("CUSTRACKT")).to.deep.equal(["20"]);
  });

  for (const [key, name, write, id] of [
    ["CUSTSPIKT", "Spiral", "UPDATE tabSingles SET value = 3 WHERE doctype = ?", "SPIKT004"],
    ["CUSTNEWKT", "Newt", "INSERT INTO tabSingles VALUES (?, 'current_value', 1)", "NEWKT002"],
  ]) {
    it(`waits for the original app's lock on ${key}, and goes on behind its number`, async () => {
      await shop.python("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; BEGIN");
      await shop.python("SELECT value FROM tabSingles WHERE doctype = ? AND field = 'current_value' FOR UPDATE", [key]);
      const ours = customer(name);
      await sleep(200);
      await shop.python(`${write}; COMMIT`, [key]);
      expect((await ours).name).to.equal(id);
      expect(new Set(await counter(key))).to.deep.equal(new Set([id.slice(-1)]));
    });
  }

  it("refuses a duplicate of what Python stored, by the rule of unique_ignore_case", async () => {
    const stored = [" Lead Space", "Tail Tab\t", "\u00a0Both\n", "Straße", "Shop 🍎"];
    await shop.python("INSERT INTO tabCustomer (name, customer_name) VALUES ?", [stored.map((name, n) => [n, name])]);
    for (const name of ["CAFÉ ZÉPHYRINE ", "Cafe\u0301 Zéphyrine", "lead space", "TAIL TAB", "both", "STRASSE"]) {
      await expect(customer(name), name).to.be.rejectedWith(DuplicateEntryError);
      await expect(frappe.db.set_value("Customer", "SPIKT001", "customer_name", name)).to.be.rejectedWith(
        DuplicateEntryError,
      );
    }
    for (const name of ["Cafe Zephyrine", "Shop 🍌"]) await customer(name);
    await (await frappe.get_doc("Customer", CAFE)).set("customer_name", CAFE.toUpperCase()).save();
  });

  it("stores one of simultaneous duplicates that share no counter", async () => {
    const companies = ["Karoo Trading", "Kelp Wholesale"];
    const results = await times(8, (n) => customer(n < 4 ? "Twin" : "TWIN ", { company: companies[n % 2] }));
    expect(results.filter(({ reason }) => reason instanceof DuplicateEntryError)).to.have.length(7);
    expect(await shop.changes()).to.not.have.property("tabSeries");
  });

  it("leaves the tags that Python set while a document was open", async () => {
    const doc = await frappe.get_doc("Customer", CAFE);
    await shop.python("UPDATE tabCustomer SET _user_tags = ',new' WHERE name = ?", [CAFE]);
    await doc.set("notes", "x").save();
    expect(await values("SELECT _user_tags FROM tabCustomer WHERE name = ?", CAFE)).to.deep.equal([",new"]);
  });

  it("takes numbers from the sequence, and moves it past those that it did not give", async () => {
    const entry = async (options) => (await insert("Ledger Entry", { amount: 1 }, options)).name;
    await shop.python("SELECT nextval(ledger_entry_id_seq); INSERT INTO `tabLedger Entry` (name) VALUES (12), (15)");
    expect([await entry(), await entry(), await entry({ set_name: 40 })]).to.deep.equal([11, 16, 40]);
    expect(await values("SELECT nextval(ledger_entry_id_seq)")).to.deep.equal(["41"]);
  });

  it("counts a format: rule where Frappe does", async () => {
    await shop.python("UPDATE tabDocType SET autoname = 'format:V-{###}' WHERE name = 'Site Visit'");
    await shop.python("INSERT INTO tabSeries VALUES ('', 6)");
    await shop.reopen();
    expect((await insert("Site Visit", { customer: CAFE })).name).to.equal("V-007");
    expect((await shop.changes()).tabSeries).to.deep.equal({ added: [{ name: "", current: "7" }] });
  });

  it("follows a Document Naming Rule whose conditions hold", async () => {
    const rule = { name: "r", document_type: "Site Visit", prefix: "G-.outcome.-", prefix_digits: 3, counter: 4 };
    const condition = { parent: "r", parenttype: "Document Naming Rule", field: "outcome", condition: "=" };
    await shop.python("INSERT INTO `tabDocument Naming Rule` SET ?", rule);
    await shop.python("INSERT INTO `tabDocument Naming Rule Condition` SET ?", {
      ...condition,
      name: "c",
      value: "Good",
    });
    const visit = async (outcome) => (await insert("Site Visit", { customer: CAFE, outcome })).name;
    expect([await visit("Good"), await visit(""), await visit("Good")]).to.deep.equal([
      "G-Good-005",
      "VIS-0005",
      "G-Good-006",
    ]);
  });

  it("cleans up after a delete as Frappe does", async () => {
    await expect(frappe.delete_doc("Customer", CAFE)).to.be.rejectedWith(LinkExistsError);
    await frappe.delete_doc("Customer", CAFE, { force: true });
    const changes = await shop.changes();
    const removed = Object.entries(changes).flatMap(([table, { removed }]) =>
      removed ? [[table, removed.length]] : [],
    );
    expect(Object.fromEntries(removed)).to.deep.equal({
      ...{ __Auth: 1, tabComment: 5, tabCustomer: 1, "tabDelivery Window": 2, tabDocShare: 1, tabFile: 1 },
      ...{ "tabTag Link": 2, tabToDo: 1, tabVersion: 2 },
    });
    expect(Object.values(changes.tabCommunication.changed)).to.deep.equal([
      { reference_doctype: ["Customer", null], reference_name: [CAFE, null] },
    ]);
    expect(changes["tabDeleted Document"].added.map((row) => row.deleted_doctype)).to.have.members([
      "Customer",
      "File",
    ]);
  });

  it("carries the global search and the assignments through a rename, a merge and a delete", async () => {
    await shop.python("UPDATE tabDocType SET show_name_in_global_search = 1 WHERE name = 'Customer'");
    await shop.python("DELETE FROM __global_search; INSERT INTO __global_search (doctype, name) VALUES ?", [
      [CAFE, "Umberfold Paints"].map((name) => ["Customer", name]),
    ]);
    await shop.reopen();
    await frappe.rename_doc("Customer", "Umberfold Paints", "Umber & Co");
    await frappe.rename_doc("Customer", CAFE, "SPIKT001", { merge: true });
    expect(await values("SELECT name FROM __global_search")).to.deep.equal(["Umber & Co"]);
    expect(await values("SELECT _assign FROM tabCustomer WHERE name = 'SPIKT001'")).to.deep.equal([
      '["ben@example.com"]',
    ]);
    expect(await values("SELECT content FROM tabComment WHERE comment_type = 'Edit' ORDER BY creation")).to.deep.equal([
      "renamed from <strong>Umberfold Paints</strong> to <strong>Umber &amp; Co</strong>",
      `merged <strong>${CAFE}</strong> into <strong>SPIKT001</strong>`,
    ]);
  });

  it("writes a User that Frappe can go on with", async () => {
    const user = await insert("User", { email: "Fay@Example.com", last_name: "Ray", roles: [{ role: "Sales User" }] });
    expect(user).to.include({ name: "fay@example.com", full_name: "fay Ray", user_type: "System User" });
    await expect(user.set("new_password", "secret").save()).to.be.rejectedWith("bench set-password");
    await expect(frappe.delete_doc("User", "Guest", { force: true })).to.be.rejectedWith("Guest");
    await frappe.rename_doc("User", "ben@example.com", "benno@example.com");
    expect(await frappe.db.get_value("User", "benno@example.com", "email")).to.equal("benno@example.com");
    expect(await values("SELECT user FROM `tabNotification Settings` WHERE name = 'benno@example.com'")).to.have.length(
      1,
    );
  });
});
