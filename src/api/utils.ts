import type { Document } from "../document/document.js";
import { drawNumber, hashName, nameFromParts, partsOf } from "../naming/series.js";
import {
  add_days,
  add_months,
  add_to_date,
  add_years,
  date_diff,
  get_datetime,
  get_first_day,
  get_last_day,
  getdate,
  month_diff,
  now,
  nowtime,
  time_diff_in_seconds,
  today,
} from "../utils/dates.js";
import { cint, flt, rounded } from "../utils/numbers.js";
import { cstr, scrub, unscrub } from "../utils/text.js";
import { writing } from "./ambient.js";

/**
 * The next number of the series `key`, padded with zeros. A rollback gives it back.
 * @example this.name = `PRJ-${await getseries("PRJ-", 3)}`; // PRJ-001
 */
export function getseries(key: string, digits: number): Promise<string> {
  return writing(({ db }) => drawNumber(db, key, digits));
}

/**
 * The next name of a series, or a random one for "hash". Parts of the series can name fields of `doc`.
 * @example this.name = await make_autoname("INV-.YYYY.-.####", this.doctype, this);
 */
export function make_autoname(series: string, doctype?: string | null, doc?: Document): Promise<string> {
  return writing(({ db, catalog }) => {
    if (series === "hash") return hashName();
    return nameFromParts(db, partsOf(db, cstr(series), doc), doctype ? catalog.get(doctype) : undefined);
  });
}

/** `frappe.utils`. Dates and times are strings, in the site's time zone. */
export const utils = {
  ...{ flt, cint, cstr, rounded, scrub, unscrub, getseries, make_autoname },
  ...{ now, now_datetime: now, today, nowdate: today, nowtime, getdate, get_datetime },
  ...{ add_days, add_months, add_years, add_to_date, get_first_day, get_last_day },
  ...{ date_diff, month_diff, time_diff_in_seconds },
};
