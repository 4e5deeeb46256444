import { ValidationError } from "../errors.js";
import { calendar, type DateLike, get_datetime } from "./dates.js";
import { keywords } from "./options.js";
import { isBlank, show } from "./text.js";
import { get_time, type TimeLike } from "./times.js";

/** Frappe's own formats, as `strftime` takes them. The functions here take those too. */
export const DATE_FORMAT = "%Y-%m-%d";
export const TIME_FORMAT = "%H:%M:%S.%f";
export const DATETIME_FORMAT = `${DATE_FORMAT} ${TIME_FORMAT}`;

type Pattern = string | null | { format_string?: string | null };

/** Unicode's pattern letters that Luxon reads alike, and those that it spells otherwise. */
const SHARED = /^(y|yy|yyyy|M{1,4}|L{1,4}|dd?|EEEE?|HH?|hh?|mm?|ss?|a)$/;
const RESPELT: Record<string, string> = { E: "EEE", EE: "EEE", yyy: "yyyy", D: "o", Q: "q", QQQ: "'Q'q" };

const NAMED_DATES: Record<string, string> = {
  short: "M/d/yy",
  medium: "MMM d, y",
  long: "MMMM d, y",
  full: "EEEE, MMMM d, y",
};

const STRFTIME: Record<string, string> = {
  ...{ Y: "yyyy", y: "yy", m: "MM", b: "MMM", B: "MMMM", d: "dd", a: "EEE", A: "EEEE" },
  ...{ H: "HH", I: "hh", M: "mm", S: "ss", f: "SSSSSS", p: "a", "%": "%" },
};

function render(datetime: string, pattern: string): string {
  const moment = calendar(datetime);
  const refuse = (part: string): never => {
    throw new ValidationError(
      `The format ${show(pattern)} has the unknown part "${part}". Put plain text in 'quotes'.`,
    );
  };
  const field = (token: string): string => {
    if (token.startsWith("'")) return token === "''" ? "'" : token.slice(1, -1).replaceAll("''", "'");
    if (token.startsWith("S")) return datetime.slice(20, 20 + token.length).padEnd(token.length, "0");
    return token === "%" ? token : moment.toFormat(SHARED.test(token) ? token : (RESPELT[token] ?? refuse(token)));
  };
  if (pattern.includes("%"))
    return pattern.replace(/%(.?)/g, (part, letter) => field(STRFTIME[letter] ?? refuse(part)));
  return pattern.replace(/'(?:[^']|'')*'|([A-Za-z])\1*/g, field);
}

function patternOf(subject: string, given: Pattern | undefined, fallback: string): string {
  const { format_string } = keywords<{ format_string?: unknown }>(subject, [given], ["format_string"]);
  if (typeof (format_string ?? "") === "string") return (format_string as string) || fallback;
  throw new ValidationError(`${subject} takes a format such as "${fallback}", not ${show(format_string)}.`);
}

/**
 * A date in a format, by default `yyyy-mm-dd`; "" for an empty one.
 * @example format_date("2025-03-04", "d MMM yyyy"); // "4 Mar 2025"
 */
export function format_date(date?: DateLike, format_string?: Pattern): string {
  const pattern = patternOf("format_date", format_string, "yyyy-mm-dd");
  // Frappe's settings write the month as "mm", and a date has no minutes to confuse it with.
  const unicode = pattern.includes("%") ? pattern : pattern.replaceAll("mm", "MM").replaceAll("Y", "y");
  return isBlank(date)
    ? ""
    : render(get_datetime(date), Object.hasOwn(NAMED_DATES, pattern) ? NAMED_DATES[pattern]! : unicode);
}

/** A time in a format, by default `HH:mm:ss`; "" for an empty one. */
export function format_time(time?: TimeLike, format_string?: Pattern): string {
  const pattern = patternOf("format_time", format_string, "HH:mm:ss");
  return isBlank(time) ? "" : render(`1970-01-01 ${get_time(time)}`, pattern);
}

/** A datetime in a format, by default `yyyy-MM-dd HH:mm:ss`; null for an empty one, as in Frappe. */
export function format_datetime(datetime: string | Date, format_string?: Pattern): string;
export function format_datetime(datetime: DateLike, format_string?: Pattern): string | null;
export function format_datetime(datetime: DateLike, format_string?: Pattern): string | null {
  const pattern = patternOf("format_datetime", format_string, "yyyy-MM-dd HH:mm:ss");
  return isBlank(datetime) ? null : render(get_datetime(datetime), pattern);
}
