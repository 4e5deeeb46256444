import { isMask } from "../../document/state/passwords.js";
import { ValidationError } from "../../errors.js";
import type { Column } from "../../meta/column.js";
import { castCheck, type Value } from "../../meta/field-types.js";
import { cstr, show } from "../../utils/text.js";
import type { Heading } from "../headings.js";
import type { Cell } from "../sheets/sheet.js";
import { fromSerial, readDatetime, readTime, secondsOf, wallClock } from "./dates.js";
import { type Format, isWhole, UNITS } from "./formats.js";
import { formatDuration, readDuration, readNumber } from "./numbers.js";
import { guard, SPREADSHEET_ERROR, unguard } from "./text.js";

type Filled = Exclude<Cell, null>;

interface Reader {
  readonly expects: string;
  read(cell: Filled, column: Column, format: Format): Value | undefined;
}

const MARKS: Record<string, 0 | 1> = { x: 1, t: 1, f: 0 };
const DOCSTATUS = ["draft", "submitted", "cancelled"];

function number(cell: Filled, column: Column, { decimal }: Format): Value | undefined {
  if (column.name === "docstatus" && DOCSTATUS.includes(cstr(cell).toLowerCase()))
    return DOCSTATUS.indexOf(cstr(cell).toLowerCase());
  const plain =
    typeof cell === "string"
      ? readNumber(cell, decimal, UNITS[column.field.fieldtype])
      : typeof cell === "number"
        ? cell
        : undefined;
  const value = Number(plain);
  if (!Number.isFinite(value) || (isWhole(column) && !Number.isInteger(value))) return undefined;
  return isWhole(column) && !Number.isSafeInteger(value) ? plain : value;
}

function datetime(cell: Filled, _: Column, { date_format }: Format): string | undefined {
  return cell instanceof Date ? wallClock(cell) : readDatetime(String(cell), date_format);
}

/** By field type, or else by its kind. */
const READERS: Record<string, Reader> = {
  text: {
    expects: "text",
    read: (cell) =>
      cell instanceof Date
        ? wallClock(cell)?.replace(/( 00:00:00)?\.0+$/, "")
        : typeof cell === "boolean"
          ? String(cell).toUpperCase()
          : String(cell),
  },
  Select: {
    expects: "text",
    read(cell, { field }) {
      const choices = cstr(field.options)
        .split("\n")
        .map((choice) => choice.trim());
      const text = String(cell);
      return choices.includes(text)
        ? text
        : (choices.find((choice) => choice.toLowerCase() === text.toLowerCase()) ?? text);
    },
  },
  number: { expects: "a number", read: number },
  Int: { expects: "a whole number", read: number },
  "Long Int": { expects: "a whole number", read: number },
  Check: {
    expects: "1 or 0, or yes or no",
    read: (cell) =>
      /^(?![01](\.0*)?$)[\d.-]/.test(String(cell))
        ? undefined
        : (castCheck(cell) ?? Object.entries(MARKS).find(([mark]) => mark === String(cell).toLowerCase())?.[1]),
  },
  Rating: {
    expects: "a share of the stars, from 0 to 1",
    read: (...args) => [number(...args)].find((share) => Number(share) >= 0 && Number(share) <= 1),
  },
  Duration: {
    expects: 'a duration such as "4d 3h"',
    read: (cell, ...rest) =>
      cell instanceof Date ? secondsOf(cell) : (readDuration(String(cell)) ?? number(cell, ...rest)),
  },
  date: { expects: "a date", read: (...args) => datetime(...args)?.slice(0, 10) },
  datetime: { expects: "a date and time", read: datetime },
  time: {
    expects: "a time",
    read(cell) {
      const moment = typeof cell === "number" && cell >= 0 && cell < 1 ? fromSerial(cell) : cell;
      return moment instanceof Date ? wallClock(moment)?.slice(11) : readTime(String(cell));
    },
  },
};

/** The value of a cell that is not empty. It is "" if the cell says that the field is to be empty. */
export function readCell(cell: Filled, { column, text }: Heading, format: Format): Value {
  if (typeof cell === "string" && SPREADSHEET_ERROR.test(cell.trim()))
    throw new ValidationError(`${text} holds ${cell.trim()}: its formula has no result.`);
  const given = typeof cell === "string" ? unguard(cell) : cell;
  if (given === "") return "";
  if (column.field.fieldtype === "Password" && isMask(given))
    throw new ValidationError(
      `${text} holds the stars that stand for a password. Give the password, or empty the cell.`,
    );
  const reader = (READERS[column.field.fieldtype] ?? READERS[column.type.kind]) as Reader;
  const value = reader.read(given, column, format);
  if (value === undefined) throw new ValidationError(`${text} must be ${reader.expects}, not ${show(given)}.`);
  return value;
}

/** The cell that `readCell` reads as this value, in any format. */
export function writeCell(value: unknown, { field, type }: Column): string {
  if (value === null || value === undefined) return "";
  if (field.fieldtype === "Duration" && value !== "") return formatDuration(Number(value));
  if (type.kind === "text" || value === "") return guard(String(value));
  return type.kind === "number" ? String(value) : String(value).replace(/\.0+$/, "");
}
