import type { Filters } from "../db/query/filters.js";
import type { Document } from "./document.js";
import type { ListOptions } from "./reading/query-options.js";
import type { AnyDocument, AnyValue, Values } from "./types.js";

// The types that `frappino types` brings to life. For a DocType without generated types, each falls back to anything.

/** The document type of each DocType, by name. `frappino types` fills it in. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface DocTypes {}

/** The stored fields and tables of each DocType, by name. `frappino types` fills it in. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface DocTypeFields {}

/**
 * Further checks, which a program that compiles without them may fail. `frappino check` turns them on.
 * @example declare module "frappino" { interface TypeChecks { names: true } }
 */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface TypeChecks {}

/** `Strict` where names are checked, and else `Loose`. */
export type Checked<Strict, Loose> = TypeChecks extends { names: true } ? Strict : Loose;

type BuiltIn =
  | ("DocType" | "User" | "Has Role" | "DefaultValue" | "Version" | "Deleted Document")
  | ("User Permission" | "DocShare" | "Comment" | "Error Log");
type Installed = keyof DocTypes | BuiltIn;

/** `Given`, unless it is a literal that is not among `Allowed`. A plain `string` passes. */
export type Among<Given extends string, Allowed> = Given extends Allowed
  ? Given
  : Record<never, never> extends Record<Given, true>
    ? Given
    : Allowed;

/** The name of a DocType as an argument. */
export type Known<Name extends string> = TypeChecks extends { names: true } ? Among<Name, Installed> : Name;

/** A field or table of a DocType where names are checked, and else any text. */
export type FieldName<Name> = Checked<keyof Fields<Name> & string, string>;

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

// The two mapped types have names of their own so that the compiler's messages are short.

type FieldValues<Name> = { [Field in keyof Fields<Name>]?: Given<Fields<Name>[Field]> | null };

/** Filters in object form, on a DocType's fields and those of its rows. */
export type FieldFilters<Name> = {
  readonly [Field in ColumnOf<Name> | ChildColumn<Name>]?: Field extends ColumnOf<Name>
    ? Given<ColumnsOf<Name>[Field]> | Date | null | readonly unknown[]
    : unknown;
};

/** Values for a document or row, all optional. */
export type ValuesOf<Name> = Name extends keyof DocTypeFields ? FieldValues<Name> : Values;

/** What may be written to a field: to a Check also true and false, and to a date also a Date. */
export type Given<Value> = unknown extends Value
  ? Value
  : [Value] extends [Rows]
    ? readonly ValuesOf<Value[number]["doctype"]>[]
    : [Value] extends [0 | 1]
      ? Value | boolean
      : [keyof NonNullable<Value> & ("__date" | "__datetime")] extends [never]
        ? Value
        : Value | Date;

type ChildColumn<Name> = Fields<Name>[keyof Fields<Name>] extends infer Value
  ? Value extends Rows
    ? ColumnOf<Value[number]["doctype"]>
    : never
  : never;

/** Filters whose object form knows the fields. The list form is not checked. */
export type FiltersOf<Name> = Name extends keyof DocTypeFields ? readonly unknown[] | FieldFilters<Name> : Filters;

/** A document's name, or filters that choose documents. */
export type Which<Name = string> = string | number | FiltersOf<Name> | null;

/** A field, "*", an alias, an aggregate, or several of them in one text. */
export type TermOf<Name> = ColumnOf<Name> | "*" | `${string}${" as " | "(" | "," | "."}${string}`;

/** A fieldname as an argument. Where names are checked, a literal must be one of the DocType's. */
export type CheckedField<Name, Field extends string> = TypeChecks extends { names: true }
  ? Among<Field, NoInfer<ColumnOf<Name>> | "*">
  : Field;

/** The value of a field, or of an aggregate or alias. */
export type FieldValue<Name, Term> = Term extends ColumnOf<Name> ? ColumnsOf<Name>[Term] : AnyValue;

type Key<Name, Term> = Term extends "*"
  ? ColumnOf<Name>
  : Term extends `${string}${"," | "."}${string}`
    ? string
    : Term extends `${string} as ${infer Alias}`
      ? Alias
      : Term;

type RowOf<Name, Term> = { [Each in Key<Name, Term> & string]: FieldValue<Name, Each> };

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
    ? AsList extends true | 1
      ? AnyValue[]
      : RowOf<Name, Term>
    : FieldValue<Name, Pluck>
  : AnyValue;

/** What `get_value` gives for a field, or for a list of them. */
export type ValueResult<Name, Terms, AsDict> = Name extends keyof DocTypeFields
  ? | null
    | (Terms extends readonly unknown[]
        ? AsDict extends true | 1
          ? RowOf<Name, Terms[number]>
          : { -readonly [Place in keyof Terms]: FieldValue<Name, Terms[Place]> }
        : true extends (AsDict extends true | 1 ? true : never) | (Terms extends "*" ? true : never)
          ? RowOf<Name, Terms>
          : FieldValue<Name, Terms>)
  : AnyValue;
