import { expect } from "chai";
import { frappe, LinkExistsError, UpdateAfterSubmitError } from "frappino";
import { trace, use_site } from "frappino/testing";
import { ROOT } from "../support/needs.js";
import { insert, onEachDatabase } from "../support/site.js";

onEachDatabase("the example's Sales Order", (database) => {
  use_site({ root: ROOT, db: database.kind, now: "2031-03-01" });

  const order = (values) =>
    insert("Sales Order", { customer: "SPACO001", items: [{ item_code: "PEN", qty: 3 }], ...values });
  beforeEach(async () => {
    await insert("Customer", { customer_name: "Spar Retail" });
    await insert("Item", { item_code: "PEN", standard_rate: 19.75 });
  });

  it("fetches its rates and adds up its rows", async () => {
    expect(await order()).to.include({
      name: "SO-2031-00001",
      customer_name: "Spar Retail",
      total: 59.25,
      status: "Draft",
    });
  });

  it("refuses a delivery before the order, before anything is written", async () => {
    const run = await trace(() => order({ delivery_date: "2031-02-28" }));
    expect(run)
      .to.have.fired(["before_insert", "before_naming", "autoname", "before_validate", "validate"], {
        doctype: "Sales Order",
      })
      .and.rolled_back();
    expect(run.error.message).to.include("delivery date");
  });

  it("is frozen and holds its Customer once submitted, until it is cancelled", async () => {
    const doc = await order();
    expect(await trace(() => doc.submit())).to.have.fired([
      "before_validate",
      "validate",
      "before_submit",
      "on_update",
      "after_save",
      "on_submit",
      "on_change",
    ]);
    await expect(doc.update({ total: 1 }).save()).to.be.rejectedWith(UpdateAfterSubmitError);
    await expect(frappe.delete_doc("Customer", "SPACO001")).to.be.rejectedWith(LinkExistsError);
    expect(await (await doc.reload()).cancel()).to.include({ docstatus: 2, status: "Cancelled" });
  });
});
