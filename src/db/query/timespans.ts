import type { DateTime } from "luxon";
import { DataError } from "../../errors.js";
import { calendar } from "../../utils/dates.js";
import { show } from "../../utils/text.js";

/** Months in each of Frappe's periods; 0 for a week. */
const PERIODS = new Map([
  ["week", 0],
  ["month", 1],
  ["quarter", 3],
  ["6 months", 6],
  ["year", 12],
]);
const RELATIVE_PERIODS = new Map([
  ["1 week", "week"],
  ["1 month", "month"],
  ["3 months", "quarter"],
  ["6 months", "6 months"],
  ["1 year", "year"],
]);
const DAYS = new Map([
  ["yesterday", -1],
  ["today", 0],
  ["tomorrow", 1],
]);
const STEPS = new Map([
  ["last", -1],
  ["this", 0],
  ["next", 1],
]);

/** The first and last day that the operators `timespan`, `previous` and `next` stand for. */
export function dateRange(operator: string, value: string): [first: string, last: string] {
  const text = value.trim().toLowerCase();
  const span =
    operator === "timespan" ? text : `${operator === "next" ? "next" : "last"} ${RELATIVE_PERIODS.get(text)}`;
  const range = rangeOf(span, calendar());
  if (range) return [range[0].toISODate(), range[1].toISODate()];
  const examples =
    operator === "timespan"
      ? '"today", "last week", "this month" or "next 7 days"'
      : '"1 week", "3 months" or "1 year"';
  throw new DataError(`${show(value)} is no period for the operator "${operator}". Use one like ${examples}.`);
}

function rangeOf(span: string, today: DateTime<true>): [DateTime<true>, DateTime<true>] | undefined {
  const day = DAYS.get(span);
  if (day !== undefined) return [today.plus({ days: day }), today.plus({ days: day })];

  const [, direction = "", period = "", days] = /^(\w+) ((\d{1,4}) days|.+)$/.exec(span) ?? [];
  const step = STEPS.get(direction);
  if (step && days)
    return step < 0 ? [today.minus({ days: Number(days) }), today] : [today, today.plus({ days: Number(days) })];
  const months = PERIODS.get(period);
  if (step === undefined || months === undefined || (step === 0 && months === 6)) return undefined;
  if (months === 0) {
    const sunday = today.minus({ days: today.weekday % 7 }).plus({ weeks: step });
    return [sunday, sunday.plus({ days: 6 })];
  }
  // Six months are the two whole quarters before or after this one.
  const unit = months === 1 ? "month" : months === 12 ? "year" : "quarter";
  const first = today.startOf(unit).plus({ months: months === 6 && step > 0 ? 3 : months * step });
  return [first, first.plus({ months }).minus({ days: 1 })];
}
