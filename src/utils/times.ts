import { ValidationError } from "../errors.js";
import { currentClock } from "./clock.js";
import { refusePromise } from "./options.js";
import { isBlank, show } from "./text.js";

// Python holds a Time field as a timedelta. Here the field is a text, and a timedelta is a number of seconds.

/** `HH:MM:SS.ffffff`. Any string fits it: it is there for the linter, which refuses to add times with `+`. */
export type TimeText = string & { readonly __time?: never };

/** A time, a datetime, a Date, or seconds since midnight. */
export type TimeLike = string | number | Date | null | undefined;

const DAY = 86_400;
const SPAN = /^(-?)(\d{1,4}):([0-5]?\d)(?::([0-5]?\d(?:\.\d{1,9})?))?$/;
const TWELVE_HOURS = /^(0?\d|1[0-2])(:[\d:.]+)? ?([ap])\.?m\.?$/i;

function parseSeconds(text: string): number | undefined {
  const [, hour, rest = ":0", half] = TWELVE_HOURS.exec(text.trim()) ?? [];
  if (half) return parseSeconds(`${(Number(hour) % 12) + (half.toLowerCase() === "p" ? 12 : 0)}${rest}`);
  const [, minus, hours, minutes, seconds = 0] = SPAN.exec(text.trim()) ?? [];
  if (hours === undefined) return undefined;
  return (minus ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

/** Whether a value is a time without a date. */
export function isTime(value: unknown): value is TimeText {
  return typeof value === "string" && parseSeconds(value) !== undefined;
}

/** Seconds as `HH:MM:SS.ffffff`, with hours beyond 23 or a minus where they lie outside a day. */
export function spanText(seconds: number): TimeText {
  const micros = Math.round(Math.abs(seconds) * 1e6);
  const part = (unit: number, limit: number, digits = 2): string =>
    String(Math.floor(micros / unit) % limit).padStart(digits, "0");
  const sign = seconds < 0 && micros > 0 ? "-" : "";
  return `${sign}${part(3600e6, Infinity)}:${part(60e6, 60)}:${part(1e6, 60)}.${part(1, 1e6, 6)}`;
}

/**
 * A time as seconds since midnight, which can be added and compared. An empty one is 0.
 * @example const isLate = to_timedelta(this.in_time) > to_timedelta(shift.start_time) + 15 * 60;
 */
export function to_timedelta(time: TimeLike): number {
  refusePromise("A time function", time);
  if (isBlank(time)) return 0;
  if (typeof time === "number" && Number.isFinite(time)) return time;
  const seconds = parseSeconds(currentClock().parse(time)?.slice(11) ?? String(time));
  if (seconds === undefined) throw new ValidationError(`${show(time)} is not a valid time. Write it as HH:MM:SS.`);
  return seconds;
}

/** The time of day of a time, a datetime or a number of seconds, as `HH:MM:SS.ffffff`. */
export function get_time(time: TimeLike): TimeText {
  if (isBlank(time)) throw new ValidationError(`get_time needs a time, not ${show(time)}. The present is nowtime().`);
  const micros = Math.round(to_timedelta(time) * 1e6);
  return spanText((((micros % (DAY * 1e6)) + DAY * 1e6) % (DAY * 1e6)) / 1e6);
}
