import { Unzip, UnzipInflate, zipSync } from "fflate";
import readWorkbook from "read-excel-file/universal";
import { ValidationError } from "../../errors.js";
import { messageOf } from "../../utils/text.js";
import { type Cell, isEmpty, MAX_CELLS, MAX_UNPACKED_MEGABYTES, type Sheet } from "./sheet.js";

const MAX_UNPACKED = MAX_UNPACKED_MEGABYTES * 2 ** 20;
/** Deflate packs a thousandfold at most, so one step passes the limit by little. */
const STEP_BYTES = 16_384;
const CELL = /<((?:\w+:)?c)\s([^<>]*)(?<!\/)>((?:(?!<(?:\w+:)?c\s)[^])*?)<\/\1>/g;

/** The sheets of an xlsx file. */
export async function readSheets(bytes: Uint8Array): Promise<Sheet[]> {
  try {
    const files = unpack(bytes);
    const percentStyles = findPercentStyles(String(files["xl/styles.xml"]));
    for (const [path, xml] of Object.entries(files)) {
      if (path.includes("worksheets/")) files[path] = Buffer.from(showCells(xml.toString(), percentStyles));
    }
    const sheets = await readWorkbook(zipSync(files, { level: 0 }).buffer as ArrayBuffer, { trim: false });
    return sheets.map(({ sheet, data }) => ({
      name: sheet,
      lines: data
        .map((cells, n) => ({ number: n + 1, cells: cells as Cell[] }))
        .filter(({ cells }) => !cells.every(isEmpty)),
    }));
  } catch (cause) {
    if (cause instanceof ValidationError) throw cause;
    throw new ValidationError(`It is no xlsx workbook, or it is damaged: ${messageOf(cause)}.`, { cause });
  }
}

/** Counts what comes out, since an archive can lie about its sizes. */
function unpack(bytes: Uint8Array): Record<string, Buffer> {
  const files: Record<string, Buffer> = {};
  let total = 0;
  const refuseBeyondLimit = (size: number): void => {
    if (size > MAX_UNPACKED)
      throw new ValidationError(`Unpacked, it is larger than the limit of ${MAX_UNPACKED_MEGABYTES} MB.`);
  };
  const archive = new Unzip((file) => {
    if (!/\.xml(\.rels)?$/.test(file.name)) return;
    refuseBeyondLimit(total + (file.originalSize ?? 0));
    const pieces: Uint8Array[] = [];
    file.ondata = (error, piece, isLast) => {
      if (error) throw error;
      refuseBeyondLimit((total += piece.length));
      pieces.push(piece);
      if (isLast) files[file.name] = Buffer.concat(pieces.splice(0));
    };
    file.start();
  });
  archive.register(UnzipInflate);
  for (let at = 0; at < bytes.length; at += STEP_BYTES)
    archive.push(bytes.subarray(at, at + STEP_BYTES), at + STEP_BYTES >= bytes.length);
  if (!files["xl/workbook.xml"]) throw new Error("it has no xl/workbook.xml");
  return files;
}

const attribute = (tag: string, name: string): string => new RegExp(`(?:^|\\s)${name}="([^"]*)"`).exec(tag)?.[1] ?? "";

function findPercentStyles(xml: string): Set<string> {
  const percents = new Set(["9", "10"]);
  for (const [tag] of xml.matchAll(/<(?:\w+:)?numFmt\s[^<>]*>/g)) {
    if (
      attribute(tag, "formatCode")
        .replace(/&quot;.*?&quot;|\\./g, "")
        .includes("%")
    )
      percents.add(attribute(tag, "numFmtId"));
  }
  const styles = xml.split(/<\/?(?:\w+:)?cellXfs\b/)[1]?.match(/<(?:\w+:)?xf\b[^<>]*>/g) ?? [];
  return new Set(styles.flatMap((tag, n) => (percents.has(attribute(tag, "numFmtId")) ? [String(n)] : [])));
}

/**
 * The library reads an error and a formula without a result as empty, and 15% as 0.15. Those cells become the text
 * that a person sees. It also fills the whole rectangle up to the furthest cell, so that is bounded here.
 */
function showCells(xml: string, percentStyles: ReadonlySet<string>): string {
  let [width, height] = [1, 0];
  for (const [, row] of xml.matchAll(/<(?:\w+:)?row\s[^<>]*?\br="(\d+)"/g)) height = Math.max(height, Number(row));
  if (height > MAX_CELLS) throw tooManyCells();
  height = 0;
  return xml.replace(CELL, (cell, tag: string, attributes: string, content: string) => {
    const [, letters = "", row] = /\br="([A-Z]+)(\d+)"/.exec(attributes) ?? [];
    width = Math.max(
      width,
      [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0),
    );
    if (width * (height = Math.max(height, Number(row ?? 0))) > MAX_CELLS) throw tooManyCells();
    const type = /\bt="(\w+)"/.exec(attributes)?.[1] ?? "n";
    const value = /<(?:\w+:)?v>([^<]+)</.exec(content)?.[1];
    const asText = (text: string): string => `<${tag} r="${letters}${row}" t="str"><v>${text}</v></${tag}>`;
    if (type === "e") return asText(value ?? "#N/A");
    if (type !== "n") return cell;
    if (value === undefined) return /<(\w+:)?f\b/.test(content) ? asText("#CALC!") : cell;
    const isPercent = percentStyles.has(/\bs="(\d+)"/.exec(attributes)?.[1] ?? "0");
    // With an exponent, which no decimal mark can be mistaken beside.
    return isPercent ? asText(`${Number((Number(value) * 100).toPrecision(15)).toExponential()}%`) : cell;
  });
}

function tooManyCells(): Error {
  return new ValidationError(`A sheet may span up to ${MAX_CELLS} cells.`);
}
