import { expect } from "chai";
import { frappe } from "frappino";
import { insert, onEachDatabase, useSite } from "../support/site.js";
import { addBasics, allow, as, DOCTYPES, email, listed, refused } from "./visits.js";

onEachDatabase("User Permissions", (database) => {
  const fixture = useSite(database, { doctypes: DOCTYPES });
  const visit = async (values) => (await insert("Visit", values)).name;
  beforeEach(async () => {
    await addBasics();
    await allow("rep", "Depot", "Alpha");
  });

  it("keep a user from taking over a forbidden document by changing its Link", async () => {
    const doc = await insert("Visit", { depot: "Beta" });
    await refused(as("rep", () => doc.set("depot", "Alpha").save()));
    expect(await frappe.db.get_value("Visit", doc.name, "depot")).to.equal("Beta");
  });

  it("refuse a forbidden Link that validate sets, in the document or in a row", async () => {
    const own = await insert("Visit", { depot: "Alpha" });
    const validate = (doc) =>
      doc.status === "row" ? doc.append("stops", { depot: "Beta" }) : doc.set("depot", "Beta");
    await fixture.reopen({ hooks: { doc_events: { Visit: { validate } } } });
    await refused(as("rep", () => insert("Visit")));
    await refused(as("rep", () => insert("Visit", { status: "row" })));
    await refused(as("rep", async () => (await frappe.get_doc("Visit", own.name)).save()));
    expect(await frappe.get_all("Visit", { pluck: "depot" })).to.deep.equal(["Alpha"]);
  });

  it("hide from lists and counts a document that a row's Link forbids, and its rows", async () => {
    const open = await visit({ stops: [{ depot: "Alpha", remark: "open" }] });
    await visit({ stops: [{ depot: "Alpha", remark: "hidden" }, { depot: "Beta" }] });
    expect(await listed("rep", "Visit")).to.deep.equal([open]);
    expect(await listed("rep", "Visit", { pluck: "count(*)" })).to.deep.equal([1]);
    expect(await listed("rep", "Stop", { pluck: "remark", parent_doctype: "Visit" })).to.deep.equal(["open"]);
  });

  it("hold for a row that is saved by itself", async () => {
    const [own, other] = [
      await insert("Visit", { stops: [{}] }),
      await insert("Visit", { depot: "Beta", stops: [{}] }),
    ];
    const save = ({ stops }, values) =>
      as("rep", async () => (await frappe.get_doc("Stop", stops[0].name)).update(values).save());
    await refused(save(other, { remark: "mine" }));
    await refused(save(own, { depot: "Beta" }));
    expect((await save(own, { depot: "Alpha" })).depot).to.equal("Alpha");
  });

  it("give null for a forbidden target's values, which no filter finds either", async () => {
    for (const spare of ["Alpha", "Beta"]) await visit({ spare });
    expect(await listed("rep", "Visit", { pluck: "spare.city" })).to.deep.equal(["Alphaville", null]);
    expect(await listed("rep", "Visit", { filters: { "spare.city": "Betaville" } })).to.deep.equal([]);
    await refused(listed("rep", "Visit", { filters: { "spare.rent": 5 } }), "rent of Depot");
  });

  it("end the access to a subtree with the commit that moves it away", async () => {
    const name = await visit({ region: "Rome" });
    await allow("rep", "Region", "South");
    const access = async () => [
      await listed("rep", "Visit"),
      await as("rep", () => frappe.has_permission("Visit", "read", name)),
    ];
    expect(await access()).to.deep.equal([[name], true]);
    await (await frappe.get_doc("Region", "Rome")).set("parent_region", "North").save();
    expect(await access()).to.deep.equal([[], false]);
  });

  it("fill a page", async () => {
    const names = [];
    for (let n = 0; n < 9; n++) names.push(await visit({ depot: n % 3 === 0 ? "Alpha" : "Beta" }));
    expect(await listed("rep", "Visit", { start: 1, limit: 2 })).to.deep.equal([names[3], names[6]]);
  });

  it("leave out a fixed default that they forbid, and choose no node that has descendants", async () => {
    await allow("rep", "Depot", "Beta");
    await allow("rep", "Region", "South");
    expect((await as("rep", () => insert("Check"))).depot).to.equal(null);
    expect((await as("rep", () => frappe.new_doc("Check").insert())).depot).to.equal(null);
    expect((await as("rep", () => insert("Visit"))).region).to.equal(null);
    await allow("rep", "Depot", "Gamma");
    expect((await as("rep", () => insert("Check"))).depot).to.equal("Gamma");
  });

  it("forbid an empty Link too where System Settings are strict", async () => {
    const [own, empty] = [await visit({ depot: "Alpha" }), await visit()];
    await frappe.db.set_single_value("System Settings", "apply_strict_user_permissions", 1);
    expect(await listed("rep", "Visit")).to.deep.equal([own]);
    expect(await frappe.has_permission("Visit", "read", empty, { user: email("rep") })).to.equal(false);
  });

  it("are not all cleared for a user that is undefined", async () => {
    await expect(frappe.permissions.clear_user_permissions_for_doctype("Depot", undefined)).to.be.rejectedWith(
      "undefined",
    );
    await frappe.permissions.clear_user_permissions_for_doctype("Depot", email("rep"));
    expect(await listed("rep", "Depot")).to.have.length(3);
  });
});
