import { DateTime } from "luxon";
import { ValidationError } from "../errors.js";
import { currentClock, microseconds } from "./clock.js";
import { checkOptions } from "./options.js";
import { isBlank, show } from "./text.js";

/** A date or datetime text, or a Date. Null and "" stand for the present, as in Frappe. */
export type DateLike = string | Date | null | undefined;

const UNITS = ["years", "months", "weeks", "days", "hours", "minutes", "seconds"] as const;

/** The site's present, as `YYYY-MM-DD HH:MM:SS.ffffff`. */
export function now(): string {
  return currentClock().now();
}

/** The site's date, as `YYYY-MM-DD`. */
export function today(): string {
  return now().slice(0, 10);
}

/** The site's time of day, as `HH:MM:SS.ffffff`. */
export function nowtime(): string {
  return now().slice(11);
}

/** A value as `YYYY-MM-DD HH:MM:SS.ffffff`. */
export function get_datetime(value?: DateLike): string {
  const datetime = isBlank(value) ? now() : currentClock().parse(value);
  if (!datetime) throw new ValidationError(`${show(value)} is not a valid date. Write it as YYYY-MM-DD.`);
  return datetime;
}

/** A value as `YYYY-MM-DD`. */
export function getdate(value?: DateLike): string {
  return get_datetime(value).slice(0, 10);
}

/** The wall-clock time of a value, in UTC so that no daylight saving bends the arithmetic. */
export function calendar(value?: DateLike): DateTime<true> {
  return DateTime.fromSQL(get_datetime(value).slice(0, 19), { zone: "utc", locale: "en-US" }) as DateTime<true>;
}

/** Moves a date or datetime. A date stays a date unless hours, minutes or seconds are added. */
export function add_to_date(date: DateLike, amount: Partial<Record<(typeof UNITS)[number], number>>): string {
  checkOptions("add_to_date", amount, UNITS);
  const wrong = Object.entries(amount).find(([, count]) => !Number.isFinite(count));
  if (wrong) throw new ValidationError(`Cannot add ${show(wrong[1])} ${wrong[0]} to a date.`);
  const start = get_datetime(date);
  const moved = calendar(start).plus(amount);
  const isDate = typeof date === "string" && !date.includes(":") && !(amount.hours || amount.minutes || amount.seconds);
  return isDate ? moved.toISODate() : moved.toFormat("yyyy-MM-dd HH:mm:ss") + start.slice(19);
}

/** The date `days` later. */
export function add_days(date: DateLike, days: number): string {
  return add_to_date(date, { days });
}

/** The date `months` later; the month's last day if it is too short. */
export function add_months(date: DateLike, months: number): string {
  return add_to_date(date, { months });
}

/** The date `years` later. */
export function add_years(date: DateLike, years: number): string {
  return add_to_date(date, { years });
}

/** The first day of the date's month. */
export function get_first_day(date: DateLike): string {
  return calendar(date).startOf("month").toISODate();
}

/** The last day of the date's month. */
export function get_last_day(date: DateLike): string {
  return calendar(date).endOf("month").toISODate();
}

/** Calendar days from `start` to `end`. */
export function date_diff(end: DateLike, start: DateLike): number {
  return calendar(getdate(end)).diff(calendar(getdate(start)), "days").days;
}

/** Calendar months that the period touches, both ends included. */
export function month_diff(end: DateLike, start: DateLike): number {
  const [last, first] = [calendar(end), calendar(start)];
  return (last.year - first.year) * 12 + last.month - first.month + 1;
}

/** Seconds from `start` to `end`. */
export function time_diff_in_seconds(end: DateLike, start: DateLike): number {
  return Number(microseconds(get_datetime(end)) - microseconds(get_datetime(start))) / 1e6;
}
