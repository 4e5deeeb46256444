import type { Filters } from "../db/query/filters.js";
import type { Document } from "./document.js";
import type { ListOptions } from "./reading/query.js";
import type { AnyDocument, AnyValue, Values } from "./types.js";

// The types that `frappino types` brings to life. For a DocType without generated types, each falls back to anything.

/** The document type of each DocType, by name. `frappino types` fills it in. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface DocTypes {}

/** The stored fields and tables of each DocType, by name. `frappino types` fills it in. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface DocTypeFields {}

/** The document type of a DocType. */
export type DocOf<Name extends string> = Name extends keyof DocTypes ? DocTypes[Name] : AnyDocument;

type Standard = Pick<Document, "name" | "owner" | "creation" | "modified" | "modified_by" | "docstatus" | "idx">;
type Fields<Name> = Name extends keyof DocTypeFields ? Standard & DocTypeFields[Name] : Values;
type Rows = readonly Document[];

/** A DocType's fields without its tables: what a list can show. */
export type ColumnsOf<Name> = Name extends keyof DocTypeFields
  ? { [Field in keyof Fields<Name> as Fields<Name>[Field] extends Rows ? never : Field]: Fields<Name>[Field] }
  : Values;

export type ColumnOf<Name> = keyof ColumnsOf<Name> & string;

/** Values for a document or row, all optional. */
export type ValuesOf<Name> = Name extends keyof DocTypeFields
  ? { [Field in keyof Fields<Name>]?: Given<Fields<Name>[Field]> | null }
  : Values;

type Given<Value> = [Value] extends [Rows] ? readonly ValuesOf<Value[number]["doctype"]>[] : Value;

type ChildColumn<Name> = Fields<Name>[keyof Fields<Name>] extends infer Value
  ? Value extends Rows
    ? ColumnOf<Value[number]["doctype"]>
    : never
  : never;

/** Filters whose object form knows the fields. The list form is not checked. */
export type FiltersOf<Name> = Name extends keyof DocTypeFields
  ? | readonly unknown[]
    | ({ readonly [Field in ColumnOf<Name>]?: ColumnsOf<Name>[Field] | Date | null | readonly unknown[] } & {
        readonly [Field in Exclude<ChildColumn<Name>, ColumnOf<Name>>]?: unknown;
      })
  : Filters;

/** A document's name, or filters that choose documents. */
export type Which<Name = string> = string | number | FiltersOf<Name> | null;

/** A field, "*", an alias, an aggregate, or several of them in one text. */
export type TermOf<Name> = ColumnOf<Name> | "*" | `${string}${" as " | "(" | "," | "."}${string}`;

type ValueOf<Name, Term> = Term extends ColumnOf<Name> ? ColumnsOf<Name>[Term] : AnyValue;

type Key<Name, Term> = Term extends "*"
  ? ColumnOf<Name>
  : Term extends `${string}${"," | "."}${string}`
    ? string
    : Term extends `${string} as ${infer Alias}`
      ? Alias
      : Term;

type RowOf<Name, Term> = { [Each in Key<Name, Term> & string]: ValueOf<Name, Each> };

/** The options of `get_all` and `get_list`, with a DocType's fields. */
export interface ListOptionsOf<Name, Term, Pluck, AsList> extends Omit<
  ListOptions,
  "fields" | "pluck" | "as_list" | "filters" | "or_filters"
> {
  fields?: Term | readonly Term[];
  filters?: FiltersOf<Name>;
  or_filters?: FiltersOf<Name>;
  pluck?: Pluck;
  as_list?: AsList;
}

/** One item of a list. */
export type ListItem<Name, Term, Pluck, AsList> = Name extends keyof DocTypeFields
  ? [Pluck] extends [never]
    ? AsList extends true
      ? AnyValue[]
      : RowOf<Name, Term>
    : ValueOf<Name, Pluck>
  : AnyValue;

/** What `get_value` gives for a field, or for a list of them. */
export type ValueResult<Name, Terms, AsDict> = Name extends keyof DocTypeFields
  ? | null
    | (Terms extends readonly unknown[]
        ? AsDict extends true
          ? RowOf<Name, Terms[number]>
          : { -readonly [Place in keyof Terms]: ValueOf<Name, Terms[Place]> }
        : true extends AsDict | (Terms extends "*" ? true : never)
          ? RowOf<Name, Terms>
          : ValueOf<Name, Terms>)
  : AnyValue;
