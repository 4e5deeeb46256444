import type {
  ColumnOf,
  FieldFilters,
  FiltersOf,
  Known,
  ListItem,
  ListOptionsOf,
  TermOf,
} from "../document/doctype-types.js";
import { listDocs } from "../document/reading/query.js";
import { listOptions } from "../document/reading/query-options.js";
import type { Switch } from "../utils/options.js";
import { reading } from "./ambient.js";

/** `get_all` or `get_list`, typed by what its arguments choose. */
export interface Listing {
  <
    Name extends string,
    Term extends TermOf<Name> | "name" = "name",
    Pluck extends ColumnOf<Name> = never,
    AsList extends Switch = false,
  >(
    doctype: Known<Name>,
    filters: NoInfer<Exclude<FiltersOf<Name>, readonly unknown[]> | readonly (readonly unknown[])[]>,
    fields: Term | readonly Term[] | ListOptionsOf<NoInfer<Name>, Term, Pluck, AsList>,
    options?: ListOptionsOf<NoInfer<Name>, Term, Pluck, AsList>,
  ): Promise<ListItem<Name, Term, Pluck, AsList>[]>;
  <
    Name extends string,
    Term extends TermOf<Name> | "name" = "name",
    Pluck extends ColumnOf<Name> = never,
    AsList extends Switch = false,
  >(
    doctype: Known<Name>,
    fields: Term | readonly Term[],
    filters: NoInfer<FiltersOf<Name>> | ListOptionsOf<NoInfer<Name>, Term, Pluck, AsList> | null,
    options?: ListOptionsOf<NoInfer<Name>, Term, Pluck, AsList>,
  ): Promise<ListItem<Name, Term, Pluck, AsList>[]>;
  <
    Name extends string,
    Term extends TermOf<Name> | "name" = "name",
    Pluck extends ColumnOf<Name> = never,
    AsList extends Switch = false,
  >(
    doctype: Known<Name>,
    options?: ListOptionsOf<NoInfer<Name>, Term, Pluck, AsList> | readonly Term[] | NoInfer<FieldFilters<Name>>,
  ): Promise<ListItem<Name, Term, Pluck, AsList>[]>;
}

function listing(subject: "get_all" | "get_list"): Listing {
  const list = (doctype: string, ...rest: unknown[]): Promise<unknown[]> =>
    reading((runtime) => {
      const meta = runtime.catalog.get(doctype);
      return listDocs(runtime, meta, listOptions(subject, meta, rest), subject === "get_list");
    });
  return list as Listing;
}

/** Members of both `frappe` and `frappe.db`. */
export const lists = {
  /**
   * A list of documents, whoever asks. Fields and filters may also come before the options, as in Frappe.
   * @example await frappe.get_all("Person", { fields: ["name", "age"], filters: { age: [">", 30] }, order_by: "age desc" });
   */
  get_all: listing("get_all"),
  /** As `get_all`, cut down to the documents and fields that the current user may read. */
  get_list: listing("get_list"),
};
