import { expect } from "chai";
import { DuplicateEntryError } from "frappino";
import { make, rejects, use_site } from "frappino/testing";

describe("Supplier", () => {
  use_site();

  it("gets its ID from its name, its company and a counter", async () => {
    const { name: company } = await make("Company", { abbr: "XYZ" });
    expect((await make("Supplier", { supplier_name: "Global Supplies", company })).name).to.equal("GLOXYZ001");
  });

  it("counts apart from the Customers, and may share a name with one", async () => {
    await make("Customer", { customer_name: "Globex" });
    expect((await make("Supplier", { supplier_name: "Globex" })).name).to.equal("GLOCO001");
  });

  it("cannot be given the name of another Supplier", async () => {
    await make("Supplier", { supplier_name: "Globex" });
    const other = await make("Supplier");
    await rejects(other.update({ supplier_name: "GLOBEX" }).save(), DuplicateEntryError, "GLOCO001");
  });
});
