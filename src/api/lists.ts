import type {
  ColumnOf,
  DocTypeFields,
  FieldFilters,
  FiltersOf,
  Known,
  ListItem,
  ListOptionsOf,
  TermOf,
} from "../document/doctype-types.js";
import { listDocs } from "../document/reading/query.js";
import { listOptions } from "../document/reading/query-options.js";
import type { Values } from "../document/types.js";
import type { Switch } from "../utils/options.js";
import { reading } from "./ambient.js";

/** Filters that cannot be taken for a list of fields. */
type Conditions<Name> =
  | (Name extends keyof DocTypeFields ? FieldFilters<Name> : Values & { length?: never })
  | readonly (readonly unknown[])[];

/** The one argument after the DocType. Filters alone are allowed only where types can tell them from options. */
type Choice<Name, Term, Pluck, AsList> =
  | ListOptionsOf<NoInfer<Name>, Term, Pluck, AsList>
  | (ArrayLike<Term> & object)
  | (Name extends keyof DocTypeFields ? FieldFilters<NoInfer<Name>> : never);

/** `get_all` or `get_list`, typed by what its arguments choose. A call of two arguments meets only the last form. */
export interface Listing {
  <
    Name extends string,
    Term extends TermOf<Name> | "name" = "name",
    Pluck extends ColumnOf<Name> = never,
    AsList extends Switch = false,
  >(
    doctype: Known<Name>,
    fields: Term | readonly Term[],
    filters: FiltersOf<NoInfer<Name>> | ListOptionsOf<NoInfer<Name>, Term, Pluck, AsList> | null,
    options?: ListOptionsOf<NoInfer<Name>, Term, Pluck, AsList>,
  ): Promise<ListItem<Name, Term, Pluck, AsList>[]>;
  <
    Name extends string,
    Term extends TermOf<Name> | "name" = "name",
    Pluck extends ColumnOf<Name> = never,
    AsList extends Switch = false,
  >(
    doctype: Known<Name>,
    filters: NoInfer<Conditions<Name>>,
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
    options?: Choice<Name, Term, Pluck, AsList>,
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
