import type { Document } from "../document/document.js";
import { read } from "../document/state/state.js";
import type { Values } from "../document/types.js";
import { entry } from "../utils/lists.js";
import { nameKey, show } from "../utils/text.js";
import type { Heading } from "./headings.js";

/** A given value that a document does not hold. A table with another number of rows has no `field`. */
interface Difference {
  readonly table?: string;
  readonly field?: string;
  readonly given?: unknown;
  readonly held?: unknown;
}

/** Where a document's own fields and rows differ from the values that are given for them. */
export function differences(doc: Document, values: Values, table?: string): Difference[] {
  const found: Difference[] = [];
  for (const column of doc.meta.ownColumns) {
    const [given, held] = [values[column.name], read(doc, column.name)];
    if (given !== undefined && !column.same(given, held)) found.push({ table, field: column.name, given, held });
  }
  for (const { fieldname } of doc.meta.tables) {
    const [given, held] = [values[fieldname] as Values[] | undefined, read(doc, fieldname) as Document[]];
    if (given && given.length !== held.length) found.push({ table: fieldname });
    else given?.forEach((row, n) => found.push(...differences(held[n] as Document, row, fieldname)));
  }
  return found;
}

/** The cells that did not end up in their fields, so that a column is told of once. */
export class Discrepancies {
  /** By column, then by line. */
  private readonly changed = new Map<Heading, Map<number, string>>();
  private readonly kept = new Map<Heading, Map<number, string>>();

  constructor(private readonly headings: readonly Heading[]) {}

  /** Notes the values that a hook or a fetch replaced. */
  noteChanged(line: number, doc: Document, values: Values): void {
    for (const { table, field, given, held } of differences(doc, values)) {
      const heading = this.headings.find((each) => each.column.name === field && each.table?.fieldname === table);
      const type = heading?.column.field.fieldtype;
      if (!heading || type === "Password" || (type?.endsWith("Link") && nameKey(given) === nameKey(held))) continue;
      entry(this.changed, heading, () => new Map()).set(line, `${show(given)} became ${show(held)}`);
    }
  }

  /** Notes the stored values that an update's empty cells leave alone. */
  noteKept(line: number, doc: Document, values: Values): void {
    for (const heading of this.headings) {
      const { table, column } = heading;
      if (!table && !(column.name in values) && doc.meta.ownColumns.includes(column) && read(doc, column.name))
        entry(this.kept, heading, () => new Map()).set(line, "to empty a field, put a lone ' in its cell");
    }
  }

  /** A warning for each column, about the lines that were stored. */
  describe(stored: ReadonlySet<number>): string[] {
    const tell = (columns: typeof this.kept, what: string): string[] =>
      [...columns].flatMap(([{ text }, notes]) => {
        const [first, ...more] = [...notes].filter(([line]) => stored.has(line));
        const others = more.length > 0 ? ` and ${more.length} more` : "";
        return first ? `${show(text)} ${what} on line ${first[0]}${others}: ${first[1]}.` : [];
      });
    return [
      ...tell(this.changed, "was set by the DocType itself"),
      ...tell(this.kept, "is empty, and keeps its stored value,"),
    ];
  }
}
