import { ValidationError } from "../../errors.js";
import type { Column } from "../../meta/column.js";
import { show } from "../../utils/text.js";
import type { Heading } from "../headings.js";
import type { Line } from "../sheets/sheet.js";
import { type DateOrder, hasShortYear, readDatetime } from "./dates.js";
import { type DecimalMark, readNumber } from "./numbers.js";

export interface FormatOptions {
  /** The order of day, month and year, for a column that does not show it. */
  date_format?: DateOrder;
  /** The decimal mark, for a column that does not show it. */
  decimal?: DecimalMark;
}

export type Format = Required<FormatOptions>;

/** The signs that may stand beside a number of each type. */
export const UNITS: Partial<Record<string, RegExp>> = { Currency: /\p{Sc}/u, Percent: /%$/ };

/** A cell that reads in two ways, or in only one of them. */
type Witness = { line: number; text: string } | undefined;
type Survey = [onlyFirst: Witness, onlySecond: Witness, ambiguous: Witness];

/** How each column writes its dates and numbers, decided from all its cells. */
export function decideFormats(
  headings: readonly Heading[],
  lines: readonly Line[],
  options: FormatOptions & { delimiter?: string },
  warn: (text: string) => void,
): Format[] {
  const survey = ({ index }: Heading, read: (text: string) => readonly unknown[]): Survey => {
    const found: Survey = [undefined, undefined, undefined];
    for (const { number, cells } of lines) {
      const text = cells[index];
      if (typeof text !== "string" || text === "") continue;
      const [a, b] = read(text.trim());
      if (a !== b) found[b === undefined ? 0 : a === undefined ? 1 : 2] ??= { line: number, text };
    }
    return found;
  };
  const numbers = new Map(
    headings
      .filter(({ column }) => isNumber(column))
      .map((heading) => {
        const unit = UNITS[heading.column.field.fieldtype];
        const read = (text: string, mark: DecimalMark): string | undefined => {
          const number = readNumber(text, mark, unit);
          return isWhole(heading.column) && !Number.isInteger(Number(number)) ? undefined : number;
        };
        return [
          heading,
          survey(heading, (text) => (/[.,]/.test(text) ? [read(text, "point"), read(text, "comma")] : [])),
        ];
      }),
  );
  // One program wrote all the numbers of a file, so a column that shows its mark speaks for those that do not.
  const [anyPoint, anyComma] = [0, 1].map((n) => [...numbers.values()].some((found) => found[n]));

  const decimalOf = (heading: Heading): DecimalMark => {
    const found = numbers.get(heading);
    if (!found) return "point";
    // Where commas part the cells, a bare 1.234 is what programs write.
    const isPlain = options.delimiter === "," && !anyComma && !found[2]?.text.includes(",");
    const fallback = anyPoint !== anyComma ? (anyPoint ? "point" : "comma") : isPlain ? "point" : undefined;
    return options.decimal ?? settle(heading, found, ["point", "comma"], "--decimal", fallback);
  };
  const orderOf = (heading: Heading): DateOrder => {
    if (!heading.column.type.kind.startsWith("date")) return "ymd";
    const short = lines
      .map(({ cells }) => cells[heading.index])
      .find((cell) => typeof cell === "string" && hasShortYear(cell));
    if (short)
      warn(`${show(heading.text)} has years of two digits, as in ${show(short)}. They are read as 1969 to 2068.`);
    if (options.date_format) return options.date_format;
    const found = survey(heading, (text) => [readDatetime(text, "dmy"), readDatetime(text, "mdy")]);
    // No country puts the month first in a date with dots.
    return settle(
      heading,
      found,
      ["dmy", "mdy"],
      "--date-format",
      /^\s*\d+\./.test(found[2]?.text ?? "") ? "dmy" : undefined,
    );
  };
  return headings.map((heading) => ({ decimal: decimalOf(heading), date_format: orderOf(heading) }));
}

function settle<T>(
  heading: Heading,
  [first, second, ambiguous]: Survey,
  ways: [T, T],
  option: string,
  fallback?: T,
): T {
  const quote = (witness: NonNullable<Witness>): string => `${show(witness.text)} on line ${witness.line}`;
  if (!ambiguous) return second && !first ? ways[1] : ways[0];
  if (Boolean(first) !== Boolean(second)) return first ? ways[0] : ways[1];
  if (!first && fallback) return fallback;
  const cause = first && second ? `has both ${quote(first)} and ${quote(second)}` : "does not show which";
  throw new ValidationError(
    `${quote(ambiguous)} can be read in two ways, and the column ${show(heading.text)} ${cause}. ` +
      `Say it with ${option} ${ways[0]} or ${option} ${ways[1]}.`,
  );
}

export function isWhole({ field }: Column): boolean {
  return field.fieldtype.endsWith("Int");
}

function isNumber({ type, field }: Column): boolean {
  return type.kind === "number" && field.fieldtype !== "Check";
}
