import { expect } from "chai";
import { frappe, QueryDeadlockError } from "frappino";
import { mysqlQuery } from "../support/databases.js";
import { signal } from "../support/helpers.js";
import { doctype, insert, names, onMariaDB, useSite } from "../support/site.js";

const doctypes = [
  doctype("Item", { code: "Data", stock: "Int" }, { autoname: "field:code" }),
  doctype("Order", { title: "Data", item: ["Link", { options: "Item" }] }, { autoname: "ORD-.####" }),
];

onMariaDB("conflicts between transactions", (database) => {
  const fixture = useSite(database, { doctypes });

  it("reruns the whole loser of a deadlock, even if its hook catches the error", async () => {
    for (const code of ["BOLT", "NUT"]) await insert("Item", { code });
    const holds = { BOLT: signal(), NUT: signal() };
    const [caught, committed] = [[], []];
    const addOne = async (code) => {
      const item = await frappe.get_doc("Item", code, { for_update: true });
      await item.set("stock", item.stock + 1).save();
    };
    const after_insert = async (doc) => {
      if (doc.flags.done) return;
      doc.flags.done = true;
      const [first, second] = doc.title.split(" ");
      frappe.db.after_commit(() => committed.push(doc.title));
      await addOne(first);
      holds[first].send();
      await holds[second].received;
      await frappe.db
        .transaction(() => addOne(second))
        .catch((error) => (caught.push(error.name), insert("Item", { code: "NOTE" })).catch(() => {}));
    };
    await fixture.reopen({ hooks: { doc_events: { Order: { after_insert } } } });
    await Promise.all(["BOLT NUT", "NUT BOLT"].map((title) => insert("Order", { title }, { set_name: title })));

    expect(caught).to.deep.equal(["QueryDeadlockError"]);
    expect(committed.sort()).to.deep.equal(["BOLT NUT", "NUT BOLT"]);
    expect(await frappe.get_all("Item", { fields: ["name", "stock"], order_by: "name", as_list: true })).to.deep.equal([
      ["BOLT", 2],
      ["NUT", 2],
    ]);
  });

  it("takes the next number under snapshot isolation, after another insert has committed", async () => {
    await insert("Item", { code: "BOLT" });
    await insert("Order");
    const [paused, overtaken] = [signal(), signal()];
    let commits = 0;
    const before_insert = async (doc) => {
      if (doc.title !== "A") return;
      await frappe.db.sql("SET SESSION innodb_snapshot_isolation = ON");
      await frappe.get_doc("Item", "BOLT");
      frappe.db.after_commit(() => commits++);
      paused.send();
      await overtaken.received;
    };
    await fixture.reopen({ hooks: { doc_events: { Order: { before_insert } } } });
    const slow = insert("Order", { title: "A" });
    await paused.received;
    await insert("Order").then(overtaken.send);
    expect([(await slow).name, commits]).to.deep.equal(["ORD-0003", 1]);
  });

  it("gives a named error when error 1020 outlasts the reruns", async () => {
    let attempts = 0;
    const work = frappe.db.transaction(async () => {
      attempts++;
      await insert("Order");
      await frappe.db.sql("SIGNAL SQLSTATE 'HY000' SET MYSQL_ERRNO = 1020, MESSAGE_TEXT = 'Record has changed'");
    });
    await expect(work).to.be.rejectedWith(QueryDeadlockError, "Gave up after 20 attempts");
    expect([attempts, await names("Order")]).to.deep.equal([20, []]);
  });

  it("holds a Link's target from the check to the commit", async () => {
    await insert("Item", { code: "BOLT" });
    const [checked, go] = [signal(), signal()];
    await fixture.reopen({ hooks: { doc_events: { Order: { validate: () => (checked.send(), go.received) } } } });
    const order = insert("Order", { item: "BOLT" });
    await checked.received;
    await expect(
      mysqlQuery(fixture.url, "SELECT name FROM tabItem WHERE name = 'BOLT' FOR UPDATE NOWAIT"),
    ).to.be.rejectedWith("Lock wait");
    const deletion = expect(frappe.delete_doc("Item", "BOLT")).to.be.rejectedWith(frappe.LinkExistsError);
    go.send();
    await Promise.all([order, deletion]);
  });

  it("reports a connection cut in mid-transaction, and goes on with a new one", async () => {
    await fixture.reopen({ pool_size: 1 });
    const doc = frappe.new_doc("Order");
    const cut = async () =>
      mysqlQuery(fixture.url, `KILL ${(await frappe.db.sql("SELECT connection_id() AS id"))[0].id}`);
    const work = frappe.db.transaction(() =>
      doc
        .insert()
        .then(cut)
        .then(() => insert("Order")),
    );
    await expect(work).to.be.rejectedWith(frappe.DatabaseConnectionError);
    await cut();
    expect((await doc.insert()).name).to.equal("ORD-0001");
  });
});
