import { DateTime } from "luxon";
import { ValidationError } from "../errors.js";
import { currentClock, microseconds } from "./clock.js";
import { checkOptions, refusePromise, type Switch } from "./options.js";
import { rounded } from "./numbers.js";
import { isBlank, show } from "./text.js";
import { isTime, spanText, type TimeText, to_timedelta } from "./times.js";

// Any string fits these types. They are there for the linter, which refuses to compare one kind with another.

/** `YYYY-MM-DD`. */
export type DateText = string & { readonly __date?: never };
/** `YYYY-MM-DD HH:MM:SS.ffffff`. */
export type DatetimeText = string & { readonly __datetime?: never };

/** A date or datetime text, or a Date. Null and "" stand for the present, as in Frappe. */
export type DateLike = string | Date | null | undefined;

/** The kind of text that a value is once it has been moved. `OfDate` is that of a date. */
type Moved<Value, OfDate = DateText> = "__date" extends keyof NonNullable<Value>
  ? OfDate
  : "__time" extends keyof NonNullable<Value>
    ? TimeText
    : "__datetime" extends keyof NonNullable<Value>
      ? DatetimeText
      : string;

const UNITS = ["years", "months", "weeks", "days", "hours", "minutes", "seconds"] as const;

/** What `add_to_date` adds. */
export interface Amount extends Partial<Record<(typeof UNITS)[number], number>> {
  /** Give a datetime, even for a date. */
  as_datetime?: Switch;
  /** The result is a text in any case. */
  as_string?: Switch;
}

type WholeDays = Amount & Partial<Record<"hours" | "minutes" | "seconds" | "as_datetime", never>>;

/** The site's present, as `YYYY-MM-DD HH:MM:SS.ffffff`. */
export function now(): DatetimeText {
  return currentClock().now();
}

/** The site's date, as `YYYY-MM-DD`. */
export function today(): DateText {
  return now().slice(0, 10);
}

/** The site's time of day, as `HH:MM:SS.ffffff`. */
export function nowtime(): TimeText {
  return now().slice(11);
}

/** A value as `YYYY-MM-DD HH:MM:SS.ffffff`. */
export function get_datetime(value?: DateLike): DatetimeText {
  const datetime = isBlank(value) ? now() : currentClock().parse(value);
  if (datetime) return datetime;
  refusePromise("A date function", value);
  const advice = isTime(value) ? "Put a date before the time, or use get_time" : "Write it as YYYY-MM-DD";
  throw new ValidationError(`${show(value)} is not a valid date. ${advice}.`);
}

/** A value as `YYYY-MM-DD`. */
export function getdate(value?: DateLike): DateText {
  return get_datetime(value).slice(0, 10);
}

/** The wall-clock time of a value, in UTC so that no daylight saving bends the arithmetic. */
export function calendar(value?: DateLike): DateTime<true> {
  return DateTime.fromSQL(get_datetime(value).slice(0, 19), { zone: "utc", locale: "en-US" }) as DateTime<true>;
}

/**
 * Moves a date, datetime or time. A date stays a date unless hours, minutes or seconds are added. A time runs on past
 * midnight, as Python's timedelta does, so that it still compares rightly; `get_time` brings it back into the day.
 * @example add_to_date("23:30:00", { minutes: 45 }); // "24:15:00.000000"
 */
export function add_to_date<Value extends DateLike>(date: Value, amount: WholeDays): Moved<Value>;
export function add_to_date<Value extends DateLike>(date: Value, amount: Amount): Moved<Value, DatetimeText>;
export function add_to_date(date: DateLike, amount: Amount): string {
  refusePromise("add_to_date", amount);
  checkOptions("add_to_date", amount, [...UNITS, "as_datetime", "as_string"]);
  for (const unit of UNITS) {
    refusePromise("A date function", amount[unit]);
    if (unit in amount && !Number.isFinite(amount[unit]))
      throw new ValidationError(`Cannot add ${show(amount[unit])} ${unit} to a date.`);
  }
  const { years = 0, months = 0, weeks = 0, days = 0, hours = 0, minutes = 0, seconds = 0 } = amount;
  const span = hours * 3600 + minutes * 60 + seconds;
  if (isTime(date) && !years && !months) return spanText(to_timedelta(date) + (weeks * 7 + days) * 86_400 + span);
  const start = get_datetime(date);
  const micros = Math.round(span * 1e6) + Number(start.slice(20));
  const whole = Math.floor(micros / 1e6);
  const moved = calendar(start).plus({ years, months, weeks, days, seconds: whole });
  const isDate =
    typeof date === "string" && !date.includes(":") && !(hours || minutes || seconds || amount.as_datetime);
  if (isDate) return moved.toISODate();
  return `${moved.toFormat("yyyy-MM-dd HH:mm:ss")}.${String(micros - whole * 1e6).padStart(6, "0")}`;
}

/** The date `days` later. */
export function add_days<Value extends DateLike>(date: Value, days: number): Moved<Value> {
  return add_to_date(date, { days });
}

/** The date `months` later; the month's last day if it is too short. */
export function add_months<Value extends DateLike>(date: Value, months: number): Moved<Value> {
  return add_to_date(date, { months });
}

/** The date `years` later. */
export function add_years<Value extends DateLike>(date: Value, years: number): Moved<Value> {
  return add_to_date(date, { years });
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

/** Seconds from `start` to `end`: two datetimes, or two times. */
export function time_diff_in_seconds(end: DateLike, start: DateLike): number {
  if (isTime(end) && isTime(start)) return rounded(to_timedelta(end) - to_timedelta(start), 6);
  return Number(microseconds(get_datetime(end)) - microseconds(get_datetime(start))) / 1e6;
}

/** Hours from `start` to `end`, to six places. */
export function time_diff_in_hours(end: DateLike, start: DateLike): number {
  return rounded(time_diff_in_seconds(end, start) / 3600, 6);
}
