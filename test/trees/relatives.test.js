import { expect } from "chai";
import { DataError, DoesNotExistError, frappe, get_descendants_of } from "frappino";
import { doctype, insert, onEachDatabase, useSite } from "../support/site.js";
import { plant, REGION } from "./regions.js";

const VISIT = doctype("Visit", { region: ["Link", { options: "Region" }], title: "Data" }, { autoname: "prompt" });
const visits = async (filters) =>
  (await frappe.get_all("Visit", { filters, pluck: "name", order_by: "name" })).join(" ");

onEachDatabase("the relatives of a node", (database) => {
  useSite(database, { doctypes: [REGION, VISIT] });
  beforeEach(async () => {
    await plant();
    for (const region of ["Ostia", "South", null]) await insert("Visit", { name: region ?? "none", region });
  });

  it("are no empty Links, whether the node is a leaf or is missing", async () => {
    for (const node of ["Ostia", "Atlantis", null]) {
      expect(await visits({ region: ["descendants of", node] })).to.equal("");
      expect(await visits({ region: ["not descendants of", node] })).to.equal("none Ostia South");
    }
    expect(await visits({ region: ["ancestors of", "World"] })).to.equal("");
    expect(await visits({ region: ["Descendants Of (Inclusive)", "ostia"] })).to.equal("Ostia");
  });

  it("are found through a Link of a Link's target", async () => {
    expect(await visits({ "region.parent_region": ["descendants of", "World"] })).to.equal("Ostia");
  });

  it("are refused for a field that names no node, and for a node that is no name", async () => {
    await expect(visits({ title: ["descendants of", "South"] })).to.be.rejectedWith(
      DataError,
      "Visit.title is neither",
    );
    await expect(visits({ region: ["ancestors of", ["Rome"]] })).to.be.rejectedWith(DataError, "no name of a Region");
    await expect(get_descendants_of("Region", "Atlantis")).to.be.rejectedWith(DoesNotExistError);
  });
});
