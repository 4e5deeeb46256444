import type { Counter } from "../db/storage/counters.js";
import type { Meta } from "../meta/meta.js";
import { namingSettings } from "./settings.js";

/** How a DocType takes part in custom naming. */
export interface Party {
  /** Starts the keys of its counters, which keeps them apart from other DocTypes'. */
  readonly series: string;
  /** The field whose first letters start an ID. */
  readonly field: string;
}

/** The Party of Customer. */
export const CUSTOMER: Party = { series: "CUST", field: "customer_name" };
/** The Party of Supplier. */
export const SUPPLIER: Party = { series: "SUPP", field: "supplier_name" };

export const PARTIES: ReadonlyMap<string, Party> = new Map([
  ["Customer", CUSTOMER],
  ["Supplier", SUPPLIER],
]);

export function counterOf(series: string, prefix: string): Required<Counter> {
  return { key: series + prefix, field: namingSettings().SERIES_FIELDNAME_KEY };
}

/** Where a DocType's IDs are reserved. Only its `autoname` knows its Party, and that does not run in a delete. */
export function homeSeries(meta: Meta): string {
  return PARTIES.get(meta.name)?.series ?? `${meta.name}:`;
}
