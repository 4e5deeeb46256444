import { define_hooks } from "frappino";
import { CustomCustomer } from "./doctypes/customer/custom_customer.js";
import { CustomSupplier } from "./doctypes/supplier/custom_supplier.js";

export default define_hooks({
  override_doctype_class: {
    Customer: CustomCustomer,
    Supplier: CustomSupplier,
  },
});
