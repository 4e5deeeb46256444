import { Document } from "frappino";

export class SalesOrderItem extends Document {
  declare qty: number;
  declare rate: number;
  declare amount: number;
}
