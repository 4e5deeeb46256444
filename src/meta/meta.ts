import { ConfigurationError, DataError } from "../errors.js";
import { cstr, show, suggest } from "../utils/text.js";
import type { Catalog } from "./catalog.js";
import { Column } from "./column.js";
import type { Definition, DocField, DocPerm } from "./definition.js";
import { castCheck, FIELD_TYPES, type FieldTypeName } from "./field-types.js";

const standard = (fieldname: string, fieldtype: FieldTypeName): Column => new Column({ fieldname, fieldtype });

const TEXT_NAME = standard("name", "Data");
const NUMBER_NAME = standard("name", "Long Int");
const STANDARD = [
  standard("creation", "Datetime"),
  standard("modified", "Datetime"),
  standard("modified_by", "Data"),
  standard("owner", "Data"),
  standard("docstatus", "Int"),
  standard("idx", "Int"),
];
const OF_CHILD = ["parent", "parentfield", "parenttype"].map((fieldname) => standard(fieldname, "Data"));

/** Columns of Frappe's desk. frappino leaves them empty in its own tables, so that Frappe can open those. */
export const DESK_COLUMNS = ["_user_tags", "_comments", "_assign", "_liked_by"];

/** A loaded DocType, with its custom fields and property setters applied. Every key of its JSON is a property. */
export class Meta {
  readonly [property: string]: unknown;
  readonly name: string;
  readonly fields: readonly DocField[];
  readonly permissions: readonly DocPerm[];
  readonly autoname: string;
  readonly istable: 0 | 1;
  readonly issingle: 0 | 1;
  readonly is_virtual: 0 | 1;
  readonly is_submittable: 0 | 1;
  readonly track_changes: 0 | 1;
  readonly allow_rename: 0 | 1;
  readonly is_tree: 0 | 1;
  /** The Link to a node's parent, if the DocType is a tree. */
  readonly nsm_parent_field: string | undefined;
  readonly title_field: string | undefined;
  readonly show_title_field_in_link: 0 | 1;

  /** @internal Whether its definition and its table belong to another program. */
  readonly is_foreign: 0 | 1;
  /** @internal */
  readonly table: string;
  /** @internal The DocType's own stored fields. */
  readonly ownColumns: readonly Column[];
  /** @internal The desk's columns, where Frappe fills them. */
  readonly deskColumns: readonly Column[];
  /** @internal The standard columns, then the DocType's own, then the desk's. */
  readonly columns: readonly Column[];
  /** @internal Columns with `unique_ignore_case`. */
  readonly keyed: readonly Column[];
  /** @internal */
  readonly passwords: readonly Column[];
  /** @internal Stored Links and Dynamic Links. */
  readonly links: readonly Column[];
  /** @internal */
  readonly tables: readonly DocField[];

  readonly #definition: Definition;
  readonly #catalog: Catalog;
  readonly #fields: Map<string, DocField>;
  readonly #columns: Map<string, Column>;

  /** @internal */
  constructor(definition: Definition, catalog: Catalog) {
    for (const [key, value] of Object.entries(definition)) if (!(key in this)) Reflect.set(this, key, value);
    this.#definition = definition;
    this.#catalog = catalog;
    this.name = definition.name;
    this.fields = definition.fields;
    this.permissions = definition.permissions;
    this.autoname = cstr(definition.autoname).trim();
    this.istable = definition.istable ?? 0;
    this.issingle = definition.issingle ?? 0;
    this.is_virtual = definition.is_virtual ?? 0;
    this.is_submittable = definition.is_submittable ?? 0;
    this.track_changes = definition.track_changes ?? 0;
    this.allow_rename = definition.allow_rename ?? 0;
    this.is_tree = castCheck(definition.is_tree) ?? 0;
    this.nsm_parent_field = cstr(definition.nsm_parent_field) || undefined;
    this.title_field = cstr(definition.title_field) || undefined;
    this.show_title_field_in_link = castCheck(definition.show_title_field_in_link) ?? 0;

    this.is_foreign = definition.is_foreign ? 1 : 0;
    this.table = `tab${this.name}`;
    const name = this.autoname === "autoincrement" && !this.issingle ? NUMBER_NAME : TEXT_NAME;
    const fixed = [name, ...STANDARD, ...(this.istable ? OF_CHILD : [])];
    const stored = this.fields.filter(
      (field) => !field.is_virtual && !fixed.some((column) => column.name === field.fieldname),
    );
    this.ownColumns = stored.filter((field) => FIELD_TYPES[field.fieldtype].column).map((field) => new Column(field));
    this.deskColumns = (this.is_foreign && this.hasTable && !this.istable ? DESK_COLUMNS : [])
      .filter((name) => !this.fields.some(({ fieldname }) => fieldname === name))
      .map((name) => standard(name, "Text"));
    this.columns = [...fixed, ...this.ownColumns, ...this.deskColumns];
    this.keyed =
      this.hasTable && !this.is_foreign ? this.ownColumns.filter(({ field }) => field.unique_ignore_case) : [];
    this.passwords = this.ownColumns.filter(({ field }) => field.fieldtype === "Password");
    this.links = this.ownColumns.filter(({ field }) => field.fieldtype.endsWith("Link"));
    // Frappe stores no rows of rows.
    this.tables = this.istable ? [] : stored.filter((field) => FIELD_TYPES[field.fieldtype].kind === "table");
    this.#fields = new Map(this.fields.map((field) => [field.fieldname, field]));
    this.#columns = new Map(this.columns.map((column) => [column.name, column]));
  }

  /** The field of that name, or null. */
  get_field(fieldname: string): DocField | null {
    return this.#fields.get(fieldname) ?? null;
  }

  /** Whether the DocType has a field of that name. */
  has_field(fieldname: string): boolean {
    return this.#fields.has(fieldname);
  }

  /** A field's label. */
  get_label(fieldname: string): string {
    return this.#columns.get(fieldname)?.label ?? this.get_field(fieldname)?.label ?? fieldname;
  }

  /** The Table and Table MultiSelect fields. */
  get_table_fields(): DocField[] {
    return [...this.tables];
  }

  /** The Link fields. */
  get_link_fields(): DocField[] {
    return this.fields.filter((field) => field.fieldtype === "Link");
  }

  /** The Dynamic Link fields. */
  get_dynamic_link_fields(): DocField[] {
    return this.fields.filter((field) => field.fieldtype === "Dynamic Link");
  }

  /** The Select fields. */
  get_select_fields(): DocField[] {
    return this.fields.filter((field) => field.fieldtype === "Select");
  }

  /** A field's `options`, or null if it has none. */
  get_options(fieldname: string): string | null {
    const field = this.get_field(fieldname) ?? this.column(fieldname).field;
    return field.options ?? null;
  }

  /** The field that holds a document's title: `title_field`, else `title`, else `name`. */
  get_title_field(): string {
    return this.title_field ?? (this.has_field("title") ? "title" : "name");
  }

  /** The names of all stored fields, standard ones included. */
  get_valid_columns(): string[] {
    return [...this.#columns.keys()];
  }

  /** @internal */
  get definition(): Definition {
    return this.#definition;
  }

  /** @internal Whether documents are rows of `table`. */
  get hasTable(): boolean {
    return !this.issingle && !this.is_virtual;
  }

  /** @internal */
  findColumn(fieldname: string): Column | undefined {
    return this.#columns.get(fieldname);
  }

  /** @internal The column of that name: every identifier in SQL comes from here. */
  column(fieldname: string): Column {
    const column = this.#columns.get(fieldname);
    if (column) return column;
    if (this.#catalog.isWithheld(this.name, fieldname))
      throw new DataError(`${this.name}.${fieldname} has no column yet: run \`frappino migrate\`.`);
    if (this.has_field(fieldname)) throw new DataError(`${this.name}.${fieldname} is not stored in a column.`);
    throw new DataError(`${this.name} has no field ${show(fieldname)}.${suggest(fieldname, this.#columns.keys())}`);
  }

  /** @internal The DocType of a table field's rows. */
  child(field: DocField): Meta {
    const child = this.#catalog.find(field.options);
    if (child?.istable) return child;
    const problem = child ? "is no child table (istable)" : "is not installed";
    throw new ConfigurationError(`${this.name}.${field.fieldname} holds rows of ${field.options}, which ${problem}.`);
  }

  /** @internal The installed DocTypes of its rows, each once. */
  get children(): Meta[] {
    const found = this.tables.map((field) => this.#catalog.find(field.options));
    return [...new Set(found)].filter((child): child is Meta => Boolean(child?.istable));
  }
}
