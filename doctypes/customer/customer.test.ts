import { expect, use } from "chai";
import { DuplicateEntryError, frappe, PermissionError } from "frappino";
import { make, rejects, trace, trace_assertions, use_site } from "frappino/testing";
import { CustomCustomer } from "./custom_customer.js";

use(trace_assertions);

describe("Customer", () => {
  const site = use_site();
  const customer = (customer_name: string) => make("Customer", { customer_name, company: "ABC Ltd" });
  beforeEach(() => make("Company", { company_name: "ABC Ltd", abbr: "ABC" }));

  it("gets its ID from its name, its company and a counter", async () => {
    const retail = await customer("Spar Retail");
    expect(retail).to.be.instanceOf(CustomCustomer).and.include({ name: "SPAABC001" });
    expect((await customer("Spar Wholesale")).name).to.equal("SPAABC002");
  });

  it("refuses a name that is taken in any letter case, and gives the number back", async () => {
    await customer("Spar Retail");
    const run = await trace(() => customer(" SPAR retail"));
    expect(run.error).to.be.instanceOf(DuplicateEntryError);
    expect(run).to.have.fired("validate").and.rolled_back();
    expect(run).to.not.have.fired("after_insert");
    expect((await customer("Spar Wholesale")).name).to.equal("SPAABC002");
  });

  it("never gets the ID of a deleted Customer", async () => {
    await frappe.delete_doc("Customer", (await customer("Spar Retail")).name);
    expect((await customer("Spar Retail")).name).to.equal("SPAABC002");
  });

  it("takes one number although a deadlock runs its hooks twice", async () => {
    site.deadlock_once();
    expect((await customer("Spar Retail")).name).to.equal("SPAABC001");
  });

  it("cannot be made by a guest", async () => {
    site.set_user("Guest");
    await rejects(customer("Spar Retail"), PermissionError);
  });
});
