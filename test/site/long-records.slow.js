import { randomBytes } from "node:crypto";
import { expect } from "chai";
import { frappe } from "frappino";
import { doctype, insert, onMariaDB, useSite } from "../support/site.js";

const text = (megabytes) => randomBytes(megabytes * 750_000).toString("base64");
const DOCTYPES = [
  doctype("Line", { body: "Long Text" }, { istable: 1 }),
  doctype("Order", { body: "Long Text", lines: ["Table", { options: "Line" }] }, { track_changes: 1 }),
];

onMariaDB("Records larger than a statement may be", (database) => {
  useSite(database, { doctypes: DOCTYPES });

  it("deletes a document of 20 MB, restores it whole, and leaves no piece once its record goes", async () => {
    const bodies = [...Array.from({ length: 18 }, () => text(1)), "🍎".repeat(3e6), `x${"🍌".repeat(3e6)}`];
    const order = await insert("Order", { lines: bodies.map((body) => ({ body })) });
    await order.delete();
    const restored = await frappe.restore_doc("Order", order.name);
    expect(restored.lines.map((line, n) => line.body === bodies[n])).to.deep.equal(Array(20).fill(true));
    await frappe.delete_doc("Deleted Document", await frappe.db.get_value("Deleted Document", {}, "name"));
    expect(await frappe.db.count("Version")).to.equal(0);
  });

  it("tracks the edit of a text of 9 MB, and loses neither value", async () => {
    const [old, now] = [text(9), text(9)];
    const order = await insert("Order", { body: old });
    await order.set("body", now).save();
    const [head] = await frappe.get_all("Version", { fields: ["name", "data"], filters: { docname: order.name } });
    expect(JSON.parse(head.data).changed).to.deep.equal([["body", `${old.slice(0, 1000)}…`, `${now.slice(0, 1000)}…`]]);
    const filters = { docname: `<${head.name}>` };
    const pieces = await frappe.get_all("Version", { pluck: "data", filters, order_by: "idx asc" });
    expect(JSON.parse(pieces.join("")).changed[0].join() === ["body", old, now].join()).to.equal(true);
    await frappe.delete_doc("Order", order.name, { delete_permanently: true });
    expect(await frappe.db.count("Version")).to.equal(0);
  });
});
