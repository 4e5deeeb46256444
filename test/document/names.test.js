import { expect } from "chai";
import { DoesNotExistError, frappe, ValidationError } from "frappino";
import { doctype, insert, names, onEachDatabase, useSite } from "../support/site.js";

onEachDatabase("finding a document by name", (database) => {
  useSite(database, { doctypes: [doctype("Tag", { note: "Data" }, { autoname: "prompt" })] });

  it("never takes one name for another that only looks alike to the database", async () => {
    await insert("Tag", { name: "🍎", note: "apple" });
    await insert("Tag", { name: "café", note: "coffee" });
    for (const other of ["🍌", "cafe", "café "]) {
      await expect(frappe.get_doc("Tag", other)).to.be.rejectedWith(DoesNotExistError);
      expect(await frappe.db.get_value("Tag", other, "note")).to.equal(null);
      await frappe.db.set_value("Tag", other, "note", "changed");
      expect(await frappe.delete_doc("Tag", other)).to.equal(false);
    }
    expect(await names("Tag")).to.have.members(["🍎", "café"]);
    expect(await frappe.db.get_value("Tag", "CAFé", ["note"], { as_dict: true })).to.deep.equal({ note: "coffee" });
  });

  it("names an argument of the wrong kind", async () => {
    await expect(frappe.db.transaction(Promise.resolve())).to.be.rejectedWith(ValidationError, "takes a function");
    await expect(frappe.defaults.get_user_default()).to.be.rejectedWith(ValidationError, "no key");
    expect(() => frappe.db.after_commit("later")).to.throw(ValidationError, "takes a function");
    expect(() => frappe.as_user("Guest")).to.throw(ValidationError, "takes a function");
    expect(() => frappe.copy_doc(null)).to.throw(ValidationError, "takes a document");
    expect(() => frappe.generate_hash(-1)).to.throw(ValidationError, "length");
    expect(frappe.generate_hash("Tag", 10)).to.match(/^[0-9a-f]{10}$/);
  });
});
