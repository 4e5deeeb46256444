import { Document } from "frappino";

export class Supplier extends Document {}
