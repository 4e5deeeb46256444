import { add_to_date, calendar, type DateLike, type DateText } from "./dates.js";
import { keywords, type Switch } from "./options.js";

/** Frappe's way to ask for a text, which a date here always is. */
type AsText = Switch | { as_str?: Switch };

export interface Shift {
  d_years?: number;
  d_months?: number;
  as_str?: Switch;
}

type Bound = (date?: DateLike, as_str?: AsText) => DateText;

const WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"] as const;

/** The first day of the date's month, or of the month that lies `d_years` and `d_months` after it. */
export function get_first_day(date: DateLike, d_years: number | Shift, d_months?: number, as_str?: AsText): DateText;
export function get_first_day(date: DateLike): DateText;
export function get_first_day(date: DateLike, ...rest: unknown[]): DateText {
  // `dates.map(get_first_day)` passes an index and the list.
  const shift = Array.isArray(rest[1]) ? {} : keywords<Shift>("get_first_day", rest, ["d_years", "d_months", "as_str"]);
  const first = calendar(date).startOf("month").toISODate();
  return add_to_date(first, { years: shift.d_years ?? 0, months: shift.d_months ?? 0 });
}

/** The last day of the date's month. */
export function get_last_day(date: DateLike): DateText {
  return calendar(date).endOf("month").toISODate();
}

/** The Sunday that starts the date's week. */
export const get_first_day_of_week: Bound = (date) => {
  const day = calendar(date);
  return day.minus({ days: day.weekday % 7 }).toISODate();
};

/** The Saturday that ends the date's week. */
export const get_last_day_of_week: Bound = (date) => add_to_date(get_first_day_of_week(date), { days: 6 });

/** The first day of the date's quarter. */
export const get_quarter_start: Bound = (date) => calendar(date).startOf("quarter").toISODate();

/** The last day of the date's quarter. */
export const get_quarter_ending: Bound = (date) => calendar(date).endOf("quarter").toISODate();

/** The first day of the date's year. */
export const get_year_start: Bound = (date) => calendar(date).startOf("year").toISODate();

/** The last day of the date's year. */
export const get_year_ending: Bound = (date) => calendar(date).endOf("year").toISODate();

/** The English name of a date's day; by default, today's. */
export function get_weekday(date?: DateLike): (typeof WEEKDAYS)[number] {
  return WEEKDAYS[calendar(date).weekday - 1] as (typeof WEEKDAYS)[number];
}

/** The names of the days, from Monday. Python's `date.weekday()` is a day's index here. */
export function get_weekdays(): string[] {
  return [...WEEKDAYS];
}
