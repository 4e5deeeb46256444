import type { Column } from "../../meta/column.js";
import type { Value } from "../../meta/field-types.js";
import { DESK_COLUMNS, type Meta } from "../../meta/meta.js";
import { SERIES_KEY_LENGTH } from "../storage/counters.js";
import { indexesOf } from "./index-rules.js";
import type { Database } from "../database.js";
import { KEY_TYPE, keyColumn } from "../storage/keys.js";

export interface ColumnSpec {
  readonly name: string;
  readonly type: string;
  readonly notNull?: boolean;
  readonly default?: Value;
  /** Compared byte by byte, not by the table's collation. */
  readonly binary?: boolean;
  /** The field it stores, if any. */
  readonly field?: Column;
  /** For a key column, the field whose keys it holds. */
  readonly keyOf?: Column;
  /** For an existing column whose rename is planned, the name that it still has. */
  readonly storedName?: string;
}

export interface IndexSpec {
  /** Default: one made from its columns. */
  readonly name?: string;
  readonly columns: readonly string[];
  readonly unique: boolean;
  /** Whether `migrate` made it for a DocType, and so may drop it. */
  readonly isOwn?: boolean;
}

/** A table as it should be. */
export interface TableSpec {
  readonly name: string;
  /** What error messages call it. */
  readonly title: string;
  readonly columns: readonly ColumnSpec[];
  readonly primary: readonly string[];
  readonly indexes: readonly IndexSpec[];
}

export interface ExistingIndex extends IndexSpec {
  readonly name: string;
  readonly sql?: string;
}

/** A table as it is, or as the planned renames leave it. */
export interface ExistingTable {
  readonly columns: ColumnSpec[];
  readonly indexes: ExistingIndex[];
  /** If its rename is planned, the name that it still has. */
  readonly storedName?: string;
}

/** A map by table name. Where the database takes no notice of the letter case of one, neither does this. */
export class ByTable<T> extends Map<string, T> {
  private readonly folded = new Map<string, T>();

  constructor(readonly ignoresCase: boolean) {
    super();
  }

  override set(table: string, value: T): this {
    if (this.ignoresCase) this.folded.set(table.toLowerCase(), value);
    return super.set(table, value);
  }

  override get(table: string): T | undefined {
    return super.get(table) ?? this.folded.get(table.toLowerCase());
  }

  override delete(table: string): boolean {
    const value = this.get(table);
    this.folded.delete(table.toLowerCase());
    return super.delete([...this].find(([, other]) => other === value)?.[0] ?? table);
  }

  override has(table: string): boolean {
    return this.get(table) !== undefined;
  }
}

export type Tables = ByTable<ExistingTable>;

/** How one database describes and changes its tables. */
export interface SchemaDialect {
  /** All tables, or those of these that exist. */
  describe(db: Database, tables?: readonly string[]): Promise<Tables>;
  /** The columns of those of the tables that exist, in one statement. */
  columnsOf(db: Database, tables: readonly string[]): Promise<ByTable<ColumnSpec[]>>;
  hasTable(db: Database, table: string): Promise<boolean>;
  indexName(table: string, columns: readonly string[]): string;
  createTable(table: TableSpec): string[];
  addColumn(table: string, column: ColumnSpec): string;
  /** `indexes` are those that the table has at that point. */
  changeColumn(table: string, from: ColumnSpec, to: ColumnSpec, indexes: readonly ExistingIndex[]): string[];
  createIndex(table: TableSpec, index: IndexSpec): string;
  /** Makes existing indexes frappino's own. */
  adoptIndexes(table: TableSpec, indexes: readonly ExistingIndex[]): string[];
  dropIndex(table: string, name: string): string;
  /** Deletes all rows, whatever foreign keys an app's own tables have. */
  emptyTable(table: string): string[];
  /** Why the database cannot hold a table of these columns and so many indexes, if it cannot. */
  tooWide(columns: readonly ColumnSpec[], indexes: number): string | undefined;
  /** Runs `fn` in the current transaction while no other process migrates. */
  exclusively<T>(db: Database, fn: () => Promise<T>): Promise<T>;
}

const key = (name: string, length: number): ColumnSpec => ({ name, type: `varchar(${length})`, notNull: true });
const integer = (name: string): ColumnSpec => ({ name, type: "int(11)", notNull: true });
const table = (name: string, primary: string[], columns: ColumnSpec[], indexed: string[] = []): TableSpec => ({
  name,
  title: name,
  columns,
  primary,
  indexes: indexed.map((column) => ({ columns: [column], unique: false, isOwn: true })),
});

export const FORMAT_TABLE = "__Format";
export const LEDGER_TABLE = "__Migrations";
/** The tables that describe the database itself, and hold none of an app's data. */
export const OWN_RECORDS = [FORMAT_TABLE, LEDGER_TABLE];
export const JOURNAL_TABLE = "__IdJournal";
/** The system tables that Frappe has too. Where it made them, they stay as they are. */
export const FRAPPE_TABLES = ["tabSingles", "tabSeries", "__Auth"];

/** The tables that belong to no DocType. */
export const SYSTEM_TABLES: readonly TableSpec[] = [
  // Frappe's has no unique key; the counters' upsert needs one.
  table(
    "tabSingles",
    ["doctype", "field"],
    [key("doctype", 255), key("field", 255), { name: "value", type: "longtext" }],
  ),
  table(
    "tabSeries",
    ["name"],
    [key("name", SERIES_KEY_LENGTH), { name: "current", type: "bigint(20)", notNull: true, default: 0 }],
  ),
  table(
    "__Auth",
    ["doctype", "name", "fieldname"],
    [
      key("doctype", 140),
      key("name", 255),
      key("fieldname", 140),
      { name: "password", type: "text", notNull: true },
      { name: "encrypted", type: "int(1)", notNull: true, default: 0 },
    ],
    ["fieldname"],
  ),
  table(FORMAT_TABLE, ["version"], [integer("version")]),
  table(
    LEDGER_TABLE,
    ["kind", "name"],
    [key("kind", 20), { ...key("name", 255), binary: true }, { name: "value", type: "longtext" }],
  ),
  table(
    JOURNAL_TABLE,
    ["doctype", "run", "position"],
    [
      ...[key("doctype", 140), integer("run"), integer("position"), key("old_name", 255), key("new_name", 140)],
      ...["created", "renamed_at", "undone_at"].map((name) => ({ name, type: "varchar(26)" })),
    ],
    ["old_name"],
  ),
];

const STANDARD_TYPES: Record<string, string> = { docstatus: "int(1)", idx: "int(8)" };

export function tableOf(meta: Meta): TableSpec {
  const columns = meta.columns.map((column): ColumnSpec => {
    if (column.name === "name") return { name: "name", type: column.sqlType, notNull: true, field: column };
    const type = Object.hasOwn(STANDARD_TYPES, column.name) ? STANDARD_TYPES[column.name] : undefined;
    return {
      name: column.name,
      type: type ?? column.sqlType,
      notNull: column.type.zero,
      default: defaultOf(column),
      field: column,
    };
  });
  const desk = meta.istable
    ? []
    : DESK_COLUMNS.filter((name) => !meta.findColumn(name)).map((name) => ({ name, type: "text" }));
  const keys = meta.keyed.map((keyOf) => ({ name: keyColumn(keyOf), type: KEY_TYPE, binary: true, keyOf }));
  const indexes = indexesOf(meta).map((index) => ({ ...index, isOwn: true }));
  return { name: meta.table, title: meta.name, columns: [...columns, ...desk, ...keys], primary: ["name"], indexes };
}

/** The column of that name. Neither database minds its letter case. */
export function findColumn(columns: readonly ColumnSpec[], name = ""): ColumnSpec | undefined {
  return (
    columns.find((column) => column.name === name) ??
    columns.find((column) => column.name.toLowerCase() === name.toLowerCase())
  );
}

/** A fixed default goes into the table, so that existing rows get it with a new column. */
function defaultOf(column: Column): Value {
  const { default: text, unique } = column.field;
  const isFixed = text && !unique && !/^(:|__user$|today$|now$)/i.test(text) && !column.sqlType.endsWith("text");
  try {
    column.check(text, () => "");
    return column.stored(isFixed ? text : null);
  } catch {
    return column.stored(null); // The insert that needs this default will report it.
  }
}
