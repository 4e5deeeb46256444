import { expect } from "chai";
import { frappe, ValidationError } from "frappino";
import { insert, onEachDatabase, useSite } from "../support/site.js";
import { addBasics, allow, as, DOCTYPES, email, listed, refused } from "./visits.js";

onEachDatabase("shares", (database) => {
  useSite(database, { doctypes: DOCTYPES });
  const may = (who, right) => frappe.has_permission("Visit", right, name, { user: email(who) });
  let name;
  beforeEach(async () => {
    await addBasics();
    ({ name } = await insert("Visit"));
  });

  it("open only the shared document to a user with no role and a User Permission", async () => {
    await allow("none", "Depot", "Alpha");
    await frappe.share.add("Depot", "Beta", email("none"));
    expect(await listed("none", "Depot")).to.deep.equal(["Beta"]);
  });

  it("let nobody share a right that they lack", async () => {
    await refused(
      as("sharer", () => frappe.share.add("Visit", name, email("sharer"), { write: 1 })),
      "write",
    );
    await refused(
      as("sharer", () => frappe.share.set_permission("Visit", name, email("none"), "write")),
      "write",
    );
    await as("sharer", () => frappe.share.add("Visit", name, email("none")));
    expect([await may("sharer", "write"), await may("none", "write"), await may("none", "read")]).to.deep.equal([
      false,
      false,
      true,
    ]);
  });

  it("cannot be pointed at someone else with rights that the editor lacks", async () => {
    const share = await frappe.share.add("Visit", name, email("none"), { write: 1 });
    await refused(
      as("sharer", () => share.set("user", email("sharer")).save({ ignore_permissions: true })),
      "write",
    );
  });

  it("are made by the app for any user with ignore_share_permission", async () => {
    const flags = { ignore_share_permission: true };
    await as("none", () => frappe.share.add_docshare("Visit", name, email("none"), { write: 1, flags }));
    expect(await may("none", "write")).to.equal(true);
  });

  it("change one right at a time, end with read, and leave comments", async () => {
    const set = (right, value) => frappe.share.set_permission("Visit", name, email("none"), right, { value });
    await set("write", 1);
    expect([await may("none", "read"), await may("none", "write")]).to.deep.equal([true, true]);
    await set("write", 0);
    expect([await may("none", "read"), await may("none", "write")]).to.deep.equal([true, false]);
    await expect(set("delete", 1)).to.be.rejectedWith(ValidationError, "no right that can be shared");
    expect([await set("read", 0), await frappe.db.count("DocShare")]).to.deep.equal([null, 0]);
    expect(await frappe.get_all("Comment", { pluck: "comment_type", order_by: "comment_type" })).to.deep.equal([
      "Shared",
      "Unshared",
    ]);
  });

  it("give a disabled user nothing", async () => {
    await frappe.share.add("Visit", name, email("none"));
    await frappe.share.add("Visit", name, { everyone: 1 });
    expect(await listed("none", "Visit")).to.deep.equal([name]);
    await frappe.db.set_value("User", email("none"), "enabled", 0);
    expect(await may("none", "read")).to.equal(false);
    await refused(listed("none", "Visit"));
  });

  it("open no field above level 0", async () => {
    await frappe.share.add("Depot", "Beta", email("none"));
    const rows = await as("none", () => frappe.get_list("Depot", { fields: ["city", "rent"] }));
    expect(rows).to.deep.equal([{ city: "Betaville" }]);
  });

  it("do not tell who may not share which names exist", async () => {
    for (const each of [name, 999]) await refused(as("none", () => frappe.share.add("Visit", each, email("rep"))));
  });

  it("are not made where System Settings disable them", async () => {
    await frappe.db.set_single_value("System Settings", "disable_document_sharing", 1);
    await refused(
      as("sharer", () => frappe.share.add("Visit", name, email("none"))),
      "share",
    );
  });
});
