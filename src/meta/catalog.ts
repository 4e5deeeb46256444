import { DoesNotExistError } from "../errors.js";
import { cstr, show, suggest } from "../utils/text.js";
import type { Column } from "./column.js";
import type { Definition } from "./definition.js";
import { Meta } from "./meta.js";

/** A stored field that can hold the name of a document. */
export interface LinkSource {
  readonly meta: Meta;
  readonly column: Column;
  /** For a Dynamic Link, the column that names the DocType. */
  readonly typeColumn?: Column;
}

/** The DocTypes of a site. */
export class Catalog {
  readonly all: readonly Meta[];
  private readonly byName = new Map<string, Meta>();

  constructor(definitions: readonly Definition[]) {
    this.all = definitions.map((definition) => new Meta(definition, this));
    for (const meta of this.all) this.byName.set(meta.name, meta).set(meta.name.toLowerCase(), meta);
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
        if (typeColumn || (fieldtype === "Link" && this.find(options) === target))
          sources.push({ meta, column, typeColumn });
      }
    }
    return sources;
  }
}
