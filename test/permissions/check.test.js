import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import { frappe, PermissionError } from "frappino";
import { addStaff, EXPENSE_DOCTYPES } from "../support/expenses.js";
import { insert, onEachDatabase, useSite } from "../support/site.js";

const as = (who, fn) => frappe.as_user(`${who}@example.com`, fn);
const refused = (promise, text) => expect(promise).to.be.rejectedWith(PermissionError, text);

onEachDatabase("permissions", (database) => {
  const fixture = useSite(database, { doctypes: EXPENSE_DOCTYPES });
  beforeEach(addStaff);

  it("refuses to filter, sort or group by a field that the user may not read", async () => {
    for (const options of [
      { filters: { approved: [">", 10] } },
      { or_filters: { cost: 1 } },
      { order_by: "approved" },
      { group_by: "approved" },
      { fields: ["max(approved)"] },
    ]) {
      await refused(
        as("viewer", () => frappe.get_list("Expense", options)),
        "No permission to read the field",
      );
    }
  });

  it("needs the amend right for an amendment, and the write right for a rename", async () => {
    const { name } = await as("clerk", async () => (await insert("Expense", { docstatus: 1 })).cancel());
    await refused(
      as("clerk", () => insert("Expense", { amended_from: name })),
      "amend",
    );
    await refused(
      as("viewer", () => frappe.rename_doc("Expense", name, "Mine")),
      "write",
    );
    expect((await as("boss", () => insert("Expense", { amended_from: name }))).name).to.equal("EXP-001-1");
  });

  it("judges ownership by the stored owner", async () => {
    const doc = await as("boss", () => insert("Expense"));
    await refused(as("clerk", () => doc.update({ owner: "clerk@example.com" }).save()));
  });

  it("keeps concurrent users apart through their hooks", async () => {
    const validate = async (doc) => (await sleep(2), doc.set("title", frappe.session.user));
    await fixture.reopen({ hooks: { doc_events: { Expense: { validate } } } });
    const users = ["boss", "clerk", "boss", "clerk", "clerk", "boss"];
    const docs = await Promise.all(users.map((who) => as(who, () => insert("Expense"))));
    expect(docs.map(({ owner, title }) => [owner, title])).to.deep.equal(
      users.map((who) => Array(2).fill(`${who}@example.com`)),
    );
    expect(frappe.session.user).to.equal("Administrator");
  });

  it("asks a has_permission hook about the stored document too, and waits for its answer", async () => {
    const has_permission = { Expense: async (doc) => (await sleep(1), doc.title !== "Secret") };
    await fixture.reopen({ hooks: { has_permission } });
    const doc = await insert("Expense", { title: "Secret" });
    await refused(as("boss", () => doc.set("title", "Mine").save()));
    expect(await frappe.db.get_value("Expense", doc.name, "title")).to.equal("Secret");
  });

  it("takes has_permission's arguments as Python passes them", async () => {
    const [doc, user] = [await insert("Expense"), "viewer@example.com"];
    const answers = [
      await frappe.has_permission("Expense", { ptype: "write", doc, user }),
      await frappe.has_permission(doc, { user }),
      await frappe.has_permission({ doctype: "Expense", doc: doc.name, user }),
    ];
    expect(answers).to.deep.equal([false, true, true]);
    await refused(frappe.has_permission("Expense", "write", { user, throw: 1 }), user);
  });

  it("takes a disabled user's roles away at once", async () => {
    expect(await as("boss", () => frappe.has_permission("Expense", "create"))).to.equal(true);
    await frappe.db.set_value("User", "boss@example.com", "enabled", 0);
    await refused(as("boss", () => insert("Expense")));
  });
});
