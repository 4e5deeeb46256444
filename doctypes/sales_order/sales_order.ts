import { Document, frappe } from "frappino";

const { flt } = frappe.utils;

export class SalesOrder extends Document {
  override validate(): void {
    if (this.delivery_date && this.transaction_date && this.delivery_date < this.transaction_date) {
      frappe.throw("The delivery date cannot be before the date of the order.");
    }
    for (const item of this.items) {
      if (item.qty <= 0) frappe.throw(`Row ${item.idx}: the quantity must be above zero.`);
      item.amount = flt(flt(item.qty) * flt(item.rate), 2);
    }
    this.total = flt(
      this.items.reduce((sum, item) => sum + item.amount, 0),
      2,
    );
  }

  override before_save(): void {
    this.status = "Draft";
  }

  override before_submit(): void {
    this.status = "Submitted";
  }

  override before_cancel(): void {
    this.status = "Cancelled";
  }
}
