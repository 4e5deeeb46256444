import { CsvError, parse } from "csv-parse/sync";
import { stringify } from "csv-stringify/sync";
import { ValidationError } from "../../errors.js";
import { type Cell, isEmpty, type Line, MAX_CELLS, MAX_TITLE_LINES, type Sheet } from "./sheet.js";

/** Stands for the delimiter of a file with one column, whose commas are text. */
const NONE = "\x1f";
const DELIMITERS = [NONE, ",", ";", "\t", "|"];
/** What Excel and chat programs put around a table. */
const WRAPPING = /^(sep=.?|```\w*)$/;

/** Reads delimited text. The delimiter is the one under which a line has the most headings. */
export function readCsv(text: string, countHeadings: (cells: readonly Cell[]) => number): Sheet {
  const fit = (delimiter: string): number => {
    const lines: Line[] = [];
    try {
      readLines(text.slice(0, 100_000), delimiter, lines, MAX_TITLE_LINES);
    } catch {
      // A wrong delimiter, or the cut, breaks the quoting. The lines before that still count.
    }
    // If no heading is known, the delimiter that splits them gives the best suggestions.
    const width = lines[0]?.cells.length ?? 0;
    return Math.max(0, ...lines.map(({ cells }) => countHeadings(cells))) || 1 - 1 / (1 + width);
  };
  const fits = DELIMITERS.map(fit);
  const delimiter = DELIMITERS[fits.indexOf(Math.max(...fits))] as string;
  return { lines: readLines(text, delimiter, []), delimiter: delimiter === NONE ? undefined : delimiter };
}

function readLines(text: string, delimiter: string, lines: Line[], most = Infinity): Line[] {
  let [number, cellCount] = [1, 0];
  const take = (cells: string[]): null => {
    if ((cellCount += cells.length) > MAX_CELLS) throw new ValidationError(`A file may have up to ${MAX_CELLS} cells.`);
    const isWrapping = WRAPPING.test(cells[0] ?? "") && cells.slice(1).every(isEmpty);
    if (lines.length < most && !cells.every(isEmpty) && !isWrapping) lines.push({ number, cells });
    for (const cell of cells) number += cell.match(/\r\n|\r|\n/g)?.length ?? 0;
    number++;
    return null;
  };
  try {
    parse(text, {
      ...{ delimiter, record_delimiter: ["\r\n", "\n", "\r"], on_record: take },
      ...{ trim: true, relax_column_count: true, relax_quotes: true },
    });
    return lines;
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const fault = error.code === "CSV_QUOTE_NOT_CLOSED" ? "a quote that is never closed" : "text after a closing quote";
    throw new ValidationError(`Line ${number} has ${fault}. Put the cell in quotes, and double the quotes inside it.`);
  }
}

/** Excel reads a file as UTF-8 only if it starts with this. */
export const BYTE_ORDER_MARK = "\ufeff";

export function toCsv(lines: readonly (readonly string[])[]): string {
  // A spreadsheet that splits at semicolons or tabs must not find a formula behind one.
  return stringify(lines as string[][], { record_delimiter: "\r\n", quoted_match: /[;\t\r\n]/ });
}
