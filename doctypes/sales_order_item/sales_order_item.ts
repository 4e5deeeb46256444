import { Document } from "frappino";

export class SalesOrderItem extends Document {}
