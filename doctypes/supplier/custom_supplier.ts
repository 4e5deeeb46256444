import { SUPPLIER, next_party_id, refuse_duplicate } from "frappino/custom-naming";
import { Supplier } from "./supplier.js";

export class CustomSupplier extends Supplier {
  override async autoname(): Promise<void> {
    this.name = await next_party_id(this, SUPPLIER);
  }

  override async validate(): Promise<void> {
    await super.validate();
    await refuse_duplicate(this, "supplier_name");
  }
}
