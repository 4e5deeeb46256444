import { Document } from "frappino";

export class Customer extends Document {}
