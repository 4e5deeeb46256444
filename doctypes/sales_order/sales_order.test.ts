import { expect, use } from "chai";
import { frappe, LinkExistsError, UpdateAfterSubmitError, ValidationError } from "frappino";
import { make, make_values, rejects, trace, trace_assertions, use_site } from "frappino/testing";

use(trace_assertions);

describe("Sales Order", () => {
  use_site({ now: "2031-03-01" });

  it("fetches its rates and adds up its rows", async () => {
    const { name: customer } = await make("Customer", { customer_name: "Spar Retail" });
    await make("Item", { item_code: "PEN", standard_rate: 19.75 });
    expect(await make("Sales Order", { customer, items: [{ item_code: "PEN", qty: 3 }] })).to.include({
      name: "SO-2031-00001",
      customer_name: "Spar Retail",
      total: 59.25,
      status: "Draft",
    });
  });

  it("refuses a row without a quantity", async () => {
    await rejects(make("Sales Order", { items: [{ qty: 1 }, { qty: 0 }] }), ValidationError, "Row 2");
  });

  it("refuses a delivery before the order, before anything is written", async () => {
    const order = frappe.new_doc("Sales Order", await make_values("Sales Order", { delivery_date: "2031-02-28" }));
    const run = await trace(() => order.insert());
    expect(run)
      .to.have.fired(["before_insert", "before_naming", "autoname", "before_validate", "validate"], {
        doctype: "Sales Order",
      })
      .and.rolled_back();
    expect(String(run.error)).to.include("delivery date");
  });

  it("is frozen and holds its Customer once submitted, until it is cancelled", async () => {
    const order = await make("Sales Order");
    expect(await trace(() => order.submit())).to.have.fired([
      "before_validate",
      "validate",
      "before_submit",
      "on_update",
      "after_save",
      "on_submit",
      "on_change",
    ]);
    await rejects(order.update({ total: 1 }).save(), UpdateAfterSubmitError);
    await rejects(frappe.delete_doc("Customer", order.customer), LinkExistsError);
    expect(await (await order.reload()).cancel()).to.include({ docstatus: 2, status: "Cancelled" });
  });
});
