import { expect } from "chai";
import { CancelledLinkError, Document, frappe, PermissionError } from "frappino";
import { doctype, insert, onEachDatabase, useSite } from "../support/site.js";

const all = { role: "All", read: 1, write: 1, create: 1, delete: 1, submit: 1, cancel: 1 };
const hidden = (fieldtype, more) => [fieldtype, { permlevel: 1, ...more }];
const doctypes = [
  doctype("Note", { locked: "Check" }, { autoname: "prompt", allow_rename: 1, permissions: [all] }),
  doctype(
    "Claim",
    { title: ["Data", { unique_ignore_case: 1 }], note: ["Link", { options: "Note" }] },
    { is_submittable: 1, permissions: [{ ...all, amend: 1, if_owner: 1 }] },
  ),
  doctype(
    "Deal",
    { claim: hidden("Link", { options: "Claim" }), grade: hidden("Select", { options: "\nA" }) },
    { is_submittable: 1, permissions: [all] },
  ),
];
const asAnn = (fn) => frappe.as_user("ann@example.com", fn);
const messageOf = (promise) => promise.then(expect.fail, (error) => error.message);

class Note extends Document {
  async has_permission(ptype) {
    return (ptype === "read" || !this.locked) && super.has_permission(ptype);
  }
}

onEachDatabase("the rights that operations need", (database) => {
  useSite(database, { doctypes, hooks: { override_doctype_class: { Note } } });

  it("include a controller's has_permission, on the stored values too, and for Administrator", async () => {
    await insert("Note", { name: "open" });
    await insert("Note", { name: "shut", locked: 1 }, { ignore_permissions: true });
    const shut = () => frappe.get_doc("Note", "shut");
    for (const refused of [
      () => insert("Note", { name: "new", locked: 1 }),
      async () => (await shut()).check_permission("write"),
      async () => (await shut()).set("locked", 0).save(),
      () => frappe.delete_doc("Note", "shut"),
      () => frappe.rename_doc("Note", "shut", "other"),
      () => frappe.rename_doc("Note", "open", "shut", { merge: true }),
    ]) {
      await expect(refused()).to.be.rejectedWith(PermissionError);
      await expect(asAnn(refused)).to.be.rejectedWith(PermissionError);
    }
    await (await shut()).set("locked", 0).save({ ignore_permissions: true });
  });

  it("include the right to amend the source, in an insert and in a save", async () => {
    const cancelled = async () => (await (await insert("Claim", { docstatus: 1 })).cancel()).name;
    const [theirs, own] = [await cancelled(), await asAnn(cancelled)];
    await asAnn(async () => {
      await expect(insert("Claim", { amended_from: theirs })).to.be.rejectedWith(PermissionError, "amend");
      const amendment = await insert("Claim", { amended_from: own });
      await expect(amendment.set("amended_from", theirs).save()).to.be.rejectedWith(PermissionError, "amend");
    });
  });

  it("keep hidden values out of refusals", async () => {
    const claim = await insert("Claim", { docstatus: 1 });
    const deal = await insert("Deal", { claim: claim.name });
    await claim.cancel();
    await expect(deal.save()).to.be.rejectedWith(CancelledLinkError, claim.name);
    await expect(asAnn(() => deal.save())).to.be.rejectedWith(CancelledLinkError, "(claim)");
    expect(await messageOf(asAnn(() => deal.save()))).to.not.include(claim.name);

    await deal.db_set({ claim: null, grade: "secret" });
    expect(await messageOf(asAnn(() => deal.save())))
      .to.include("(grade)")
      .and.not.include("secret");
  });

  it("keep the names of documents that a user may not read out of refusals", async () => {
    await insert("Note", { name: "memo" });
    const { name } = await insert("Claim", { title: "Roof", note: "memo" });
    const refusals = [() => frappe.delete_doc("Note", "memo"), () => insert("Claim", { title: "roof" })];
    for (const refused of refusals) {
      expect(await messageOf(refused())).to.include(name);
      expect(await messageOf(asAnn(refused)))
        .to.include("Claim")
        .and.not.include(name);
    }
  });
});
