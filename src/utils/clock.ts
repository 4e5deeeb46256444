import { DateTime, IANAZone } from "luxon";
import { findHost } from "../context.js";
import { ConfigurationError } from "../errors.js";
import { show } from "./text.js";

/** Gives the present: an instant (Date or epoch milliseconds), or a datetime text in the site's time zone. */
export type ClockSource = () => Date | number | string;

const DATETIME = /^(\d{4})-(\d\d?)-(\d\d?)(?:[ T]([\d:.]+) ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/;
const TIME = /^(\d\d?):(\d\d?)(?::(\d\d?)(?:\.(\d{1,9}))?)?$/;

const two = (part: string): string => part.padStart(2, "0");

/** A time as `HH:MM:SS.ffffff`, or undefined if the text is none. */
export function parseTime(text: string): string | undefined {
  const [, hour, minute = "", second = "0", fraction = ""] = TIME.exec(text.trim()) ?? [];
  if (hour === undefined || Number(hour) > 23 || Number(minute) > 59 || Number(second) > 59) return undefined;
  return `${two(hour)}:${two(minute)}:${two(second)}.${fraction.padEnd(6, "0").slice(0, 6)}`;
}

/** Microseconds since 1970 of a normalised datetime, as if it were UTC. */
export function microseconds(datetime: string): bigint {
  return BigInt(Date.parse(`${datetime.slice(0, 10)}T${datetime.slice(11, 19)}Z`)) * 1000n + BigInt(datetime.slice(20));
}

/** A site's time: the present, and instants turned into its wall-clock text. */
export class Clock {
  private frozen?: string;
  private lastMicros = 0;
  /** A save reads its own timestamp many times over. */
  private lastRead?: string;
  private lastSecond = { epoch: NaN, text: "" };

  constructor(
    private readonly source?: ClockSource,
    private readonly zone?: string,
  ) {
    if (source !== undefined && typeof source !== "function") {
      throw new ConfigurationError(`clock must be a function that returns the time, not ${show(source)}.`);
    }
    if (zone !== undefined && !IANAZone.isValidZone(zone)) {
      throw new ConfigurationError(`Unknown time zone ${show(zone)}. Use a name such as "Europe/Oslo".`);
    }
  }

  /** Stops the clock at a time; without one, lets it go again. */
  freeze(time?: string | Date): void {
    this.frozen = this.parse(time);
    if (time !== undefined && !this.frozen)
      throw new ConfigurationError(`${show(time)} is no time, such as "2031-03-01 09:00".`);
  }

  now(): string {
    if (this.frozen) return this.frozen;
    if (!this.source) {
      // Never the same twice, so that documents made within a millisecond keep their order.
      const micros = Date.now() * 1000;
      this.lastMicros = micros <= this.lastMicros && this.lastMicros - micros < 1e6 ? this.lastMicros + 1 : micros;
      return (this.lastRead = this.format(Math.floor(this.lastMicros / 1e6), this.lastMicros % 1e6));
    }
    const value = this.source();
    const now = this.parse(typeof value === "number" ? new Date(value) : value);
    if (!now) throw new ConfigurationError(`The site's clock returned ${show(value)}, which is no time.`);
    return now;
  }

  /** The `modified` that follows `previous`: the present, but later than `previous` even if the clock stands still. */
  after(previous: string | null | undefined): string {
    const now = this.now();
    if (!previous || now > previous) return now;
    const next = microseconds(previous) + 1n;
    if (next - microseconds(now) > 1_000_000n) return now; // The clock was set back: follow it.
    const second = new Date(Number(next / 1000n)).toISOString().slice(0, 19).replace("T", " ");
    return `${second}.${String(next % 1_000_000n).padStart(6, "0")}`;
  }

  /** A Date, or a date or datetime text, as `YYYY-MM-DD HH:MM:SS.ffffff`; undefined if it is none. */
  parse(value: unknown): string | undefined {
    if (value === this.lastRead) return this.lastRead;
    if (value instanceof Date) {
      const second = Math.floor(value.getTime() / 1000);
      return Number.isNaN(second) ? undefined : this.parse(this.format(second, value.getUTCMilliseconds() * 1000));
    }
    const [, year, month = "", day = "", clockTime = "0:0", offset] =
      (typeof value === "string" && DATETIME.exec(value.trim())) || [];
    const time = parseTime(clockTime);
    if (year === undefined || year === "0000" || time === undefined) return undefined;
    const date = `${year}-${two(month)}-${two(day)}`;
    if (new Date(date).getUTCDate() !== Number(day)) return undefined;
    if (!offset) return (this.lastRead = `${date} ${time}`);
    const instant = DateTime.fromISO(`${date}T${time.slice(0, 8)}${offset}`);
    return instant.isValid ? this.format(instant.toSeconds(), Number(time.slice(9))) : undefined;
  }

  private format(epoch: number, micros: number): string {
    if (epoch !== this.lastSecond.epoch) {
      const iso = DateTime.fromSeconds(epoch, { zone: this.zone, locale: "en-US" }).toISO() ?? "";
      this.lastSecond = { epoch, text: iso.slice(0, 19).replace("T", " ") };
    }
    return `${this.lastSecond.text}.${String(micros).padStart(6, "0")}`;
  }
}

const systemClock = new Clock();

/** The clock of the current site, or the system's where there is none. */
export function currentClock(): Clock {
  return findHost()?.clock ?? systemClock;
}
