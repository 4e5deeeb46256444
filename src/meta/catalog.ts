import { DoesNotExistError } from "../errors.js";
import { cstr, show, suggest } from "../utils/text.js";
import type { Column } from "./column.js";
import type { Definition } from "./definition.js";
import { isImplied } from "./implied.js";
import { Meta } from "./meta.js";

/** A stored field that can hold the name of a document. */
export interface LinkSource {
  readonly meta: Meta;
  readonly column: Column;
  /** For a Dynamic Link, the column that names the DocType. */
  readonly typeColumn?: Column;
}

/** The DocTypes of a site, as far as its database can hold them. */
export class Catalog {
  /** The DocTypes as they are once the site is migrated. */
  readonly complete: readonly Meta[];
  /** The built-in DocTypes, and those with implied fields, that an older database may have no room for. */
  readonly mayBeWithheld: readonly Meta[];
  /** The DocTypes in use: `complete`, less what is withheld. */
  all: readonly Meta[] = [];
  /** Whether anything is withheld. */
  isBehind = false;
  private byName = new Map<string, Meta>();

  constructor(definitions: readonly Definition[]) {
    this.complete = definitions.map((definition) => new Meta(definition, this));
    this.mayBeWithheld = this.complete.filter(
      (meta) => meta.hasTable && (isImplied(meta.definition) || meta.fields.some(isImplied)),
    );
    this.withhold(() => false);
  }

  /** Leaves out the built-in DocTypes and implied fields whose columns are missing, as if the app had none of them. */
  withhold(isMissing: (meta: Meta, column: Column) => boolean): void {
    const reduced = new Map<Meta, Meta[]>();
    for (const meta of this.mayBeWithheld) {
      const missing = meta.ownColumns.filter((column) => isMissing(meta, column)).map(({ field }) => field);
      const fields = meta.fields.filter((field) => !(isImplied(field) && missing.includes(field)));
      const current = this.find(meta.name);
      // A missing custom field must not switch off a table of restrictions that is there.
      if (isImplied(meta.definition) && isMissing(meta, meta.ownColumns[0] as Column)) reduced.set(meta, []);
      else if (fields.length < meta.fields.length) {
        const isSame = current?.fields.length === fields.length;
        reduced.set(meta, [isSame ? current : new Meta({ ...meta.definition, fields }, this)]);
      }
    }
    this.isBehind = reduced.size > 0;
    this.all = this.complete.flatMap((meta) => reduced.get(meta) ?? meta);
    this.byName = new Map();
    for (const meta of this.all) this.byName.set(meta.name, meta).set(meta.name.toLowerCase(), meta);
  }

  /** Whether the DocType, or that field of it, waits for `migrate`. */
  isWithheld(doctype: unknown, fieldname?: string): boolean {
    const has = (meta?: Meta): boolean => Boolean(meta && (fieldname === undefined || meta.has_field(fieldname)));
    const name = cstr(typeof doctype === "string" && doctype).toLowerCase();
    return !has(this.find(name)) && has(this.mayBeWithheld.find((meta) => meta.name.toLowerCase() === name));
  }

  find(doctype: unknown): Meta | undefined {
    return typeof doctype === "string"
      ? (this.byName.get(doctype) ?? this.byName.get(doctype.toLowerCase()))
      : undefined;
  }

  get(doctype: unknown): Meta {
    const meta = this.find(doctype);
    if (meta) return meta;
    throw new DoesNotExistError(`There is no DocType ${show(doctype)}.${this.suggest(doctype)}`);
  }

  suggest(doctype: unknown): string {
    if (this.isWithheld(doctype)) return " The database has no table for it yet: run `frappino migrate`.";
    return suggest(
      doctype,
      this.all.map((meta) => meta.name),
    );
  }

  /** Every stored Link to `target`, and every stored Dynamic Link. */
  linksTo(target: Meta): LinkSource[] {
    const sources: LinkSource[] = [];
    for (const meta of this.all) {
      for (const column of meta.is_virtual ? [] : meta.links) {
        const { fieldtype, options } = column.field;
        const typeColumn = fieldtype === "Dynamic Link" ? meta.findColumn(cstr(options)) : undefined;
        if (typeColumn || (fieldtype === "Link" && this.find(options)?.name === target.name))
          sources.push({ meta, column, typeColumn });
      }
    }
    return sources;
  }
}
