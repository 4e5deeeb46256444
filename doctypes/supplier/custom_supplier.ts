import { SUPPLIER, next_party_id, refuse_duplicate, reserve_party_id } from "frappino/custom-naming";
import { Supplier } from "./supplier.js";

export class CustomSupplier extends Supplier {
  override async autoname(): Promise<void> {
    this.name = await next_party_id(this, SUPPLIER);
  }

  override async validate(): Promise<void> {
    await super.validate();
    await refuse_duplicate(this, "supplier_name");
    await reserve_party_id(this, SUPPLIER);
  }

  override async after_rename(): Promise<void> {
    await reserve_party_id(this, SUPPLIER);
  }

  override async on_trash(): Promise<void> {
    await reserve_party_id(this, SUPPLIER);
  }
}
