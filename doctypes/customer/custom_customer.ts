import { CUSTOMER, next_party_id, refuse_duplicate } from "frappino/custom-naming";
import { Customer } from "./customer.js";

export class CustomCustomer extends Customer {
  override async autoname(): Promise<void> {
    this.name = await next_party_id(this, CUSTOMER);
  }

  override async validate(): Promise<void> {
    await super.validate();
    await refuse_duplicate(this, "customer_name");
  }
}
