import { DataError, PermissionError } from "../../errors.js";
import type { Column } from "../../meta/column.js";
import type { DocField } from "../../meta/definition.js";
import type { Value } from "../../meta/field-types.js";
import type { Meta } from "../../meta/meta.js";
import { entry } from "../../utils/lists.js";
import { show, suggest } from "../../utils/text.js";
import { quote } from "../connection/driver.js";
import type { Database } from "../database.js";

/** Adds a value to a statement, and returns its placeholder. Call it in the order of the statement's text. */
export type Bind = (value: Value) => string;

/** What a user's permissions leave of a DocType. */
export interface Restriction {
  /** Whether a field of the DocType, of one of its rows, or a whole table may be read. */
  readable(field: DocField): boolean;
  /** The condition that a document must meet, in terms of its table's own name; "" for none. */
  condition(bind: Bind): Promise<string>;
  /** The same user's restriction on the target of a Link. Throws if they may read none. */
  of(target: Meta): Restriction;
}

/** A table that a query reads: the listed one, or one that is joined to it. */
export interface Source {
  readonly meta: Meta;
  readonly alias: string;
  readonly restriction?: Restriction;
  /** For the target of a Link: that Link. */
  readonly link?: Column;
  /** For child rows: the table fields whose rows count. */
  readonly tables?: readonly DocField[];
}

/** A column of one of a query's tables. */
export interface Field {
  readonly source: Source;
  readonly column: Column;
  readonly sql: string;
  readonly isReadable: boolean;
}

const MAX_JOINS = 20;
const PATH = /^(?:`?([^`.]+)`?\.)?`?([\p{L}\p{N}_]+|\*)`?$/u;

export function refuseField(meta: Meta, column: Column): never {
  throw new PermissionError(`No permission to read the field ${column.name} of ${meta.name}.`);
}

export function permitted<T extends Field>(field: T): T {
  return field.isReadable ? field : refuseField(field.source.meta, field.column);
}

/** Splits `city`, `depot.city` or `` `tabDepot`.city ``. */
export function splitPath(text: string): { prefix?: string; fieldname?: string } {
  const [, prefix, fieldname] = PATH.exec(text) ?? [];
  return { prefix, fieldname };
}

/** A document's name as other tables hold it. An autoincrement name is a number, which their indexes cannot look up. */
export function nameAsText(meta: Meta, alias = quote(meta.table)): string {
  return meta.column("name").type.kind === "number" ? `CAST(${alias}.name AS CHAR)` : `${alias}.name`;
}

/** The tables of one query. Naming a field of another table joins it. */
export class Sources {
  readonly main: Source;
  private readonly others = new Map<string, Source>();
  /** Those that the result itself draws on. Child rows that are only filtered by are not among them. */
  readonly joined = new Set<Source>();

  constructor(
    readonly db: Database,
    readonly meta: Meta,
    private readonly restriction?: Restriction,
  ) {
    this.main = { meta, alias: quote(meta.table), restriction };
  }

  field(source: Source, fieldname: string): Field {
    const column = source.meta.column(fieldname);
    const way = source.link ? [source.link.field] : source.tables;
    const isReachable = way?.some((field) => this.restriction?.readable(field) ?? true) ?? true;
    const isReadable = isReachable && (source.restriction?.readable(column.field) ?? true);
    return { source, column, sql: `${source.alias}.${quote(column.name)}`, isReadable };
  }

  /** The table that the part before a dot stands for: a Link, a table field, or `tab` and a DocType. */
  through(prefix: string): Source {
    const { meta, restriction } = this;
    const field = meta.get_field(prefix);
    if (!field && prefix.startsWith("tab")) return this.named(prefix.slice(3));
    if (field && meta.tables.includes(field)) return this.add(prefix, () => this.rows(meta.child(field), [field]));
    if (field?.fieldtype !== "Link") {
      const known = [...meta.get_link_fields(), ...meta.tables].map(({ fieldname }) => fieldname);
      throw new DataError(`${show(prefix)} is no Link or table of ${meta.name}.${suggest(prefix, known)}`);
    }
    return this.add(prefix, () => {
      const target = this.db.host.catalog.get(field.options);
      return { meta: target, link: meta.column(prefix), restriction: restriction?.of(target) };
    });
  }

  /** The listed DocType itself, or its rows of a child DocType: those that the result shows, if it shows any. */
  named(doctype: unknown): Source {
    const { meta } = this;
    if (doctype === meta.name) return this.main;
    const child = meta.children.find(({ name }) => name === doctype);
    if (!child) throw new DataError(`${show(doctype)} is neither ${meta.name} nor one of its child tables.`);
    const shown = [...this.joined].find((source) => source.meta === child);
    const tables = meta.tables.filter(({ options }) => this.db.host.catalog.find(options) === child);
    return shown ?? this.add(`.${child.name}`, () => this.rows(child, tables));
  }

  /** What follows FROM. */
  async from(bind: Bind): Promise<string> {
    let sql = await this.permittedRows(this.main, bind);
    for (const source of this.joined) {
      if (!source.link) sql += this.joinRows(source, bind);
      else {
        const link = this.field(this.main, source.link.name).sql;
        sql += ` LEFT JOIN ${await this.permittedRows(source, bind)} ON ${source.alias}.name = ${link}`;
      }
    }
    return sql;
  }

  joinRows({ meta: child, alias, tables = [] }: Source, bind: Bind): string {
    const on = `${alias}.parent = ${nameAsText(this.meta)} AND ${alias}.parenttype = ${bind(this.meta.name)}`;
    const open = tables.filter((field) => this.restriction?.readable(field) ?? true);
    const isAll = open.length === this.meta.tables.filter(({ options }) => options === tables[0]?.options).length;
    const fields = isAll ? "" : ` AND ${alias}.parentfield IN (${open.map((field) => bind(field.fieldname))})`;
    return ` LEFT JOIN ${quote(child.table)} AS ${alias} ON ${on}${fields}`;
  }

  // A table of its own, so that an app's condition sees no joined column. Both databases merge it into the query.
  private async permittedRows({ meta, alias, restriction }: Source, bind: Bind): Promise<string> {
    const [table, condition] = [quote(meta.table), await restriction?.condition(bind)];
    if (!condition) return alias === table ? table : `${table} AS ${alias}`;
    return `(SELECT * FROM ${table} WHERE ${condition}) AS ${alias}`;
  }

  private rows(meta: Meta, tables: readonly DocField[]): Omit<Source, "alias"> {
    return { meta, tables, restriction: this.restriction };
  }

  private add(key: string, make: () => Omit<Source, "alias">): Source {
    return entry(this.others, key, () => {
      const source = make();
      if (!source.meta.hasTable) throw new DataError(`${source.meta.name} has no table that a query could join.`);
      if (this.others.size >= MAX_JOINS) throw new DataError(`A query joins up to ${MAX_JOINS} tables.`);
      return { ...source, alias: `_t${this.others.size}` };
    });
  }
}
