import { currentUser } from "../context.js";
import { getValue } from "../document/reading/query.js";
import type { AnyValue } from "../document/types.js";
import { ValidationError } from "../errors.js";
import * as patterns from "../utils/date-patterns.js";
import * as dates from "../utils/dates.js";
import * as display from "../utils/display.js";
import { split_emails, validate_email_address } from "../utils/email.js";
import { chunks } from "../utils/lists.js";
import { escape_html, get_link_to_form, strip_html } from "../utils/markup.js";
import { ceil, cint, floor, flt, rounded } from "../utils/numbers.js";
import { refusePromise } from "../utils/options.js";
import * as periods from "../utils/periods.js";
import { cstr, messageOf, randomText, scrub, show, unscrub } from "../utils/text.js";
import { get_time, to_timedelta } from "../utils/times.js";
import { reading } from "./ambient.js";
import { getseries, make_autoname } from "./model/naming.js";

const LETTERS_AND_DIGITS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";

/** Refuses a length that is no count, or that would take all memory. */
export function checkLength(subject: string, length: number): number {
  if (Number.isInteger(length) && length >= 0 && length <= 65_536) return length;
  throw new ValidationError(`The length of ${subject} must be from 0 to 65536, not ${show(length)}.`);
}

const values = {
  /** A value as text; null and undefined give "". */
  cstr(value: unknown): string {
    refusePromise("cstr", value);
    return cstr(value);
  },

  /** True for "true" and "1", false for "false" and "0", in any case. Anything else comes back as it is. */
  sbool<Value>(value: Value): Value | boolean {
    refusePromise("sbool", value);
    const text = typeof value === "string" ? value.toLowerCase() : "";
    return text === "true" || text === "1" ? true : text === "false" || text === "0" ? false : value;
  },

  /** What a JSON text holds. Anything but a text comes back as it is. */
  parse_json(value: unknown): AnyValue {
    refusePromise("parse_json", value);
    try {
      return typeof value === "string" ? JSON.parse(value) : value;
    } catch (cause) {
      throw new ValidationError(`${show(value)} is not valid JSON: ${messageOf(cause)}`, { cause });
    }
  },

  /** The items without repeats, in their order. */
  unique<Item>(items: Iterable<Item>): Item[] {
    refusePromise("unique", items);
    return [...new Set(items)];
  },

  /** The items in lists of `size`. */
  create_batch<Item>(items: Iterable<Item>, size: number): Item[][] {
    refusePromise("create_batch", items);
    if (!Number.isInteger(size) || size < 1)
      throw new ValidationError(`The size of a batch must be a whole number above 0, not ${show(size)}.`);
    return chunks([...items], size);
  },

  /** Random letters and digits. */
  random_string(length: number): string {
    return randomText(checkLength("a random string", length), LETTERS_AND_DIGITS);
  },

  /** The first and last name of a user, by default the current one; the user's ID if there are none. */
  get_fullname(user?: string | null): Promise<string> {
    return reading(async (runtime) => {
      const [id, meta] = [user || currentUser(), runtime.catalog.get("User")];
      const fields = ["first_name", "last_name"].filter((fieldname) => meta.findColumn(fieldname));
      const names = fields.length > 0 ? ((await getValue(runtime, meta, id, fields, {})) as unknown[] | null) : null;
      return names?.filter(Boolean).join(" ") || id;
    });
  },
};

// eslint-disable-next-line @typescript-eslint/no-unused-vars -- the rest is public, and this is not
const { calendar, ...dateFunctions } = dates;

const members = {
  ...values,
  ...dateFunctions,
  ...periods,
  ...patterns,
  ...display,
  ...{ flt, cint, rounded, floor, ceil, scrub, unscrub, getseries, make_autoname, get_time, to_timedelta },
  ...{ get_link_to_form, escape_html, strip_html, split_emails, validate_email_address },
  // Frappe's other names.
  now_datetime: dates.now,
  nowdate: dates.today,
  get_date_str: dates.getdate,
  get_datetime_str: dates.get_datetime,
  time_diff: dates.time_diff_in_seconds,
  get_timedelta: to_timedelta,
  formatdate: patterns.format_date,
  strip_html_tags: strip_html,
};

/** What parts add to `frappe.utils`. `src/mount.ts` fills it in. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type
export interface PartUtils {}

/** `frappe.utils`. Dates and times are strings, in the site's time zone. */
export const utils = members as typeof members & PartUtils;
