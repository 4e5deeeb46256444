import { currentClock, parseTime } from "../../utils/clock.js";

export type DateOrder = "dmy" | "mdy" | "ymd";

const MONTHS = "january february march april may june july august september october november december".split(" ");
const DATE = /^(\d{1,4}|[a-z]{3,9})[-/., ]+(\d\d?|[a-z]{3,9})[-/., ]+(\d{1,4})\.?(?:(?:T|,? +)(.+))?$/i;
const TIME = /^(\d\d?)((?::\d\d?){0,2}(?:\.\d+)?) ?(?:([ap])\.?m\.?)?$/i;
/** The day from which a spreadsheet counts. */
const SERIAL_EPOCH = Date.UTC(1899, 11, 30);
const DAY_MS = 86_400_000;

/** A date with or without a time, as `YYYY-MM-DD HH:MM:SS.ffffff`. The order matters only where the text leaves it open. */
export function readDatetime(cell: string, order: DateOrder): string | undefined {
  const text = cell
    .normalize("NFKC")
    .replace(/^(\d{4})(\d\d)(\d\d)$/, "$1-$2-$3")
    .replace(/(?<=\d)(st|nd|rd|th)\b/, "");
  if (/^\d{5}(\.\d+)?$/.test(text)) return wallClock(fromSerial(Number(text)));
  const [, a = "", b = "", c = "", rest = "0:0"] = DATE.exec(text) ?? [];
  const isWord = (part: string): boolean => /^[a-z]/i.test(part);
  const own = /^\d{4}$/.test(a) ? "ymd" : isWord(a) ? "mdy" : isWord(b) && order === "mdy" ? "dmy" : order;
  const [year, month, day] = { ymd: [a, b, c], dmy: [c, b, a], mdy: [c, a, b] }[own] as [string, string, string];
  if (year.length !== 2 && year.length !== 4) return undefined;
  const century = year.length === 4 ? "" : Number(year) < 69 ? "20" : "19";
  const number = isWord(month) ? MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1 : month;
  return currentClock().parse(`${century}${year}-${number}-${day} ${readTime(rest) ?? rest}`);
}

/** Whether the century of a date has to be guessed. */
export function hasShortYear(text: string): boolean {
  return DATE.test(text) && !/^\d{4}|^\w+\W+\w+\W+\d{4}/.test(text);
}

/** "15:05" or "3:05 PM" as `HH:MM:SS.ffffff`. */
export function readTime(text: string): string | undefined {
  const [, hour, rest, half] = TIME.exec(text.normalize("NFKC")) ?? [];
  if (!half) return hour && parseTime(hour + rest);
  if (Number(hour) < 1 || Number(hour) > 12) return undefined;
  return parseTime(`${(Number(hour) % 12) + (/p/i.test(half) ? 12 : 0)}${rest || ":00"}`);
}

export function fromSerial(days: number): Date {
  return new Date(SERIAL_EPOCH + Math.round(days * DAY_MS));
}

/** A workbook's time as a number of seconds. */
export function secondsOf(cell: Date): number {
  return Math.round((cell.getTime() - SERIAL_EPOCH) / 10) / 100;
}

/** What a workbook's date shows, in any time zone. It is a fraction of a day, so 09:00 may arrive a millisecond short. */
export function wallClock(cell: Date): string | undefined {
  const rounded = new Date(Math.round(cell.getTime() / 10) * 10);
  return Number.isNaN(rounded.getTime()) ? undefined : currentClock().parse(rounded.toISOString().slice(0, -1));
}
