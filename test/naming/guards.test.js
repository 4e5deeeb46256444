import { expect } from "chai";
import { frappe, NameError, PermissionError, ValidationError } from "frappino";
import { doctype, insert, names, onEachDatabase, useSite } from "../support/site.js";

const SLIP = doctype(
  "Slip",
  {
    naming_series: ["Select", { options: "S-.#\nP-.pay.-.#" }],
    desk: "Data",
    pay: ["Int", { permlevel: 1, default: 7 }],
  },
  { autoname: "naming_series:", permissions: [{ role: "All", read: 1, create: 1 }] },
);
const TAG = doctype("Tag", {}, { autoname: "prompt", allow_rename: 1 });

onEachDatabase("What a name may be", (database) => {
  useSite(database, { doctypes: [SLIP, TAG] });

  it("has no control character if it is new, while a stored one can still be saved and renamed", async () => {
    await insert("Tag", { name: "plain" });
    for (const name of ["a\nb", "a\tb", "a\u001b[2Jb", "a\u009bb", "a\u2028b", "a\0b"]) {
      await expect(insert("Tag", { name })).to.be.rejectedWith(NameError, /^\P{Cc}*control character\.$/u);
      await expect(frappe.rename_doc("Tag", "plain", name)).to.be.rejectedWith(NameError);
    }
    await frappe.db.sql("UPDATE tabTag SET name = ?", ["old\nname"]);
    await (await frappe.get_doc("Tag", "old\nname")).save();
    await frappe.rename_doc("Tag", "old\nname", "mended");
  });

  it("shows no field that the user may not read, unless the DocType's own series says so", async () => {
    const slip = (naming_series) => frappe.as_user("ann@x.org", () => insert("Slip", { naming_series, desk: "D" }));
    for (const series of ["X-.pay.-.#", "X-.{pay}.-.#", "pay"])
      await expect(slip(series)).to.be.rejectedWith(PermissionError, "Slip.pay");
    for (const series of ["X-.desk.-.#", "P-.pay.-.#"]) await slip(series);
    expect(await names("Slip")).to.deep.equal(["P-7-1", "X-D-1"]);
  });

  it("is never Administrator or Guest by a rename or a merge", async () => {
    await insert("User", { email: "ann@x.org" });
    for (const name of ["Administrator", " administrator ", "GUEST", "Ádministrator"]) {
      for (const merge of [false, true])
        await expect(frappe.rename_doc("User", "ann@x.org", name, { merge })).to.be.rejectedWith(
          ValidationError,
          "built-in",
        );
    }
  });
});
