import type { Values } from "../document/types.js";
import { ValidationError } from "../errors.js";
import type { Meta } from "../meta/meta.js";
import { cstr, messageOf, show } from "../utils/text.js";
import { decideFormats, type Format, type FormatOptions } from "./cells/formats.js";
import { guard } from "./cells/text.js";
import { readCell, writeCell } from "./cells/values.js";
import { type Heading, Headings } from "./headings.js";
import { type FileOptions, readTable } from "./sheets/file.js";
import { type Cell, isEmpty, type Line, MAX_TITLE_LINES, type Sheet } from "./sheets/sheet.js";

/** The lines of one document: its own, then those that only add rows. */
export type Entry = readonly [Line, ...Line[]];

const SET_IN_ALL = ["modified", "modified_by"];
const SET_IN_ROWS = [...SET_IN_ALL, "owner", "creation", "docstatus", "idx", "parent", "parenttype", "parentfield"];
const TOTAL = /^(grand |sub-?)?(totals?|sum|summe|gesamt|totaal|totale|итого|合计|合計):?$/i;

/** A file's table, read as documents of one DocType. */
export class Spreadsheet {
  readonly headings: readonly Heading[];
  readonly entries: Entry[] = [];
  private readonly formats: readonly Format[];
  private readonly header: Line;

  static async open(
    meta: Meta,
    path: string,
    options: FileOptions & FormatOptions,
    warn: (text: string) => void,
  ): Promise<Spreadsheet> {
    const known = new Headings(meta);
    return new Spreadsheet(known, await readTable(path, options, known.count, warn), options, warn);
  }

  private constructor(
    known: Headings,
    { lines, delimiter }: Sheet,
    options: FormatOptions,
    warn: (text: string) => void,
  ) {
    // A line with few known headings is a title, or data. With none known, the widest is told what is wrong with it.
    const fit = ({ cells }: Line): number =>
      known.count(cells) || 1 - 1 / cells.filter((cell) => !isEmpty(cell)).length;
    const fits = lines.slice(0, MAX_TITLE_LINES).map(fit);
    const start = fits.indexOf(Math.max(...fits));
    if (!lines[start]) throw new ValidationError("It is empty.");
    this.header = lines[start];
    this.headings = known.read(this.header, warn);
    const body = lines.slice(start + 1);
    if (body.length === 0) warn("The file has headings, but no records.");
    const unused = this.headings.filter(({ column, table }) =>
      (table ? SET_IN_ROWS : SET_IN_ALL).includes(column.name),
    );
    if (unused.length > 0)
      warn(`Left out, since a save sets them itself: ${unused.map(({ text }) => show(text)).join(", ")}.`);
    if (start > 0)
      warn(`The headings are on line ${this.header.number}. What stands above them was taken for a title.`);
    const split = delimiter ? undefined : body.find(({ cells }) => /\t|[,;]\S/.test(cstr(cells[0])));
    if (split && this.header.cells.length === 1)
      warn(`The file has one column, so line ${split.number} is one value: ${show(split.cells[0])}.`);
    this.formats = decideFormats(this.headings, body, { ...options, delimiter }, warn);

    const [own, ofRows] = [false, true].map((isRow) => this.headings.filter(({ table }) => Boolean(table) === isRow));
    const fills = ({ cells }: Line, some: readonly Heading[] = []): boolean =>
      some.some(({ index }) => !isEmpty(cells[index]));
    for (const line of body) {
      const above = this.entries.at(-1) as Line[] | undefined;
      if (above && !fills(line, own) && fills(line, ofRows)) above.push(line);
      else this.entries.push([line]);
    }
  }

  /** A document's values. An empty cell gives none. Throws for all its bad cells at once. */
  valuesOf(entry: Entry): Values {
    const [values, faults]: [Values, string[]] = [{}, []];
    for (const line of entry) {
      const complain = (text: string): number =>
        faults.push(line === entry[0] ? text : `On line ${line.number}: ${text}`);
      const fault = this.faultOf(line);
      if (fault) complain(fault);
      let rows: Record<string, Values> | undefined;
      this.headings.forEach((heading, n) => {
        const [cell, table] = [line.cells[heading.index], heading.table?.fieldname];
        if (isEmpty(cell) || fault) return;
        if (table && !(rows ??= Object.create(null))[table])
          (values[table] ??= []).push(((rows as Values)[table] = {}));
        try {
          (table ? (rows as Values)[table] : values)[heading.column.name] = readCell(
            cell as string,
            heading,
            this.formats[n] as Format,
          );
        } catch (error) {
          complain(messageOf(error));
        }
      });
    }
    if (faults.length > 0) throw new ValidationError(faults.join(" "));
    return values;
  }

  /** These documents under the headings. What could be read is written plainly, since a few lines may not show their format. */
  copy(entries: readonly Entry[]): string[][] {
    const plain = (cell: Cell, index: number): string => {
      if (isEmpty(cell)) return "";
      const n = this.headings.findIndex((heading) => heading.index === index);
      try {
        const heading = this.headings[n] as Heading;
        return writeCell(readCell(cell as string, heading, this.formats[n] as Format), heading.column);
      } catch {
        const text = cell instanceof Date ? cell.toISOString() : cstr(cell).trim();
        return text.startsWith("#") ? text : guard(text);
      }
    };
    const header = this.header.cells.map((cell) => (isEmpty(cell) ? "" : guard(cstr(cell).trim())));
    return [header, ...entries.flat().map(({ cells }) => cells.map(plain))];
  }

  /** Why a line is no record at all. */
  private faultOf({ cells }: Line): string | undefined {
    const stray = cells.findIndex((cell, index) => !isEmpty(cell) && isEmpty(this.header.cells[index]));
    if (stray >= 0) return `Column ${stray + 1} holds ${show(cells[stray])}, and has no heading.`;
    if (this.headings.every(({ index, text }) => cstr(cells[index]).trim() === text)) return "It repeats the headings.";
    const [label, ...sums] = cells.filter((cell) => !isEmpty(cell));
    const isTotal =
      sums.length > 0 && TOTAL.test(cstr(label).trim()) && sums.every((cell) => !/\p{L}|\d-/u.test(cstr(cell)));
    return isTotal ? "It is a line of totals, not a record. Remove it." : undefined;
  }
}
