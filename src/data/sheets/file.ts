import { createReadStream } from "node:fs";
import { ValidationError } from "../../errors.js";
import { messageOf, show } from "../../utils/text.js";
import { readCsv } from "./csv.js";
import { decodeText } from "./encoding.js";
import { type Cell, MAX_FILE_MEGABYTES, MAX_TITLE_LINES, type Sheet } from "./sheet.js";

export interface FileOptions {
  /** The code page of a text file that is not Unicode, such as "windows-1250". Default: told from its words. */
  encoding?: string;
  /** The name of a workbook's sheet. Default: the one with the most known headings. */
  sheet?: string;
}

/** The table in a CSV, TSV or xlsx file. Its content decides which it is, not its name. */
export async function readTable(
  path: string,
  options: FileOptions,
  countHeadings: (cells: readonly Cell[]) => number,
  warn: (text: string) => void,
): Promise<Sheet> {
  const bytes = await readBytes(path);
  const start = bytes.subarray(0, 4).toString("hex");
  if (start === "d0cf11e0")
    throw new ValidationError("It is an xls file, or has a password. Save it as plain xlsx or CSV.");
  if (start !== "504b0304") {
    if (options.sheet !== undefined) throw new ValidationError("--sheet is for workbooks, and this is a text file.");
    const text = decodeText(bytes, options.encoding, warn);
    if (/^\s*(\[\s*)?\{\s*"/.test(text)) throw new ValidationError("It is JSON. Use frappino import-doc.");
    return readCsv(text, countHeadings);
  }

  const sheets = await (await import("./workbook.js")).readSheets(bytes);
  const listed = (some: readonly Sheet[]): string => some.map(({ name }) => show(name)).join(", ");
  const fit = ({ lines }: Sheet): number =>
    Math.max(0, ...lines.slice(0, MAX_TITLE_LINES).map(({ cells }) => countHeadings(cells)));
  if (options.sheet !== undefined) {
    const named = sheets.find(({ name }) => name?.toLowerCase() === options.sheet?.toLowerCase());
    if (named) return named;
    throw new ValidationError(`It has no sheet ${show(options.sheet)}, only ${listed(sheets)}.`);
  }
  const [best = { lines: [] }, ...others] = sheets
    .filter(({ lines }) => lines.length > 0)
    .sort((a, b) => fit(b) - fit(a));
  if (others.length > 0)
    warn(`Only the sheet ${show(best.name)} was read, not ${listed(others)}. Choose with --sheet.`);
  return best;
}

/** Through a stream, so that the limit holds for a pipe too. */
async function readBytes(path: string): Promise<Buffer> {
  const pieces: Buffer[] = [];
  let size = 0;
  try {
    for await (const piece of createReadStream(path, { highWaterMark: 2 ** 20 })) {
      if ((size += piece.length) > MAX_FILE_MEGABYTES * 2 ** 20)
        throw new Error(`it is larger than the limit of ${MAX_FILE_MEGABYTES} MB`);
      pieces.push(piece);
    }
  } catch (error) {
    const cause = { ENOENT: "no such file", EISDIR: "it is a folder" }[String((error as NodeJS.ErrnoException).code)];
    throw new ValidationError(`Cannot read it: ${cause ?? messageOf(error)}.`);
  }
  return Buffer.concat(pieces);
}
