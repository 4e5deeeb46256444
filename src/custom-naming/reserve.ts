import { selectRows } from "../db/query/select.js";
import { type Counter, MAX_COUNTER_DIGITS, raiseCounters } from "../db/storage/counters.js";
import type { Meta } from "../meta/meta.js";
import type { Runtime } from "../site/runtime.js";
import { cstr, nameKey } from "../utils/text.js";
import { counterOf, homeSeries } from "./counter-keys.js";
import { namingSettings } from "./settings.js";

/** An ID in its parts. */
export interface Id {
  readonly prefix: string;
  readonly number: number;
}

/** Moves the counters of a series past those of the names that they could issue. */
export async function reserveIds(
  runtime: Runtime,
  meta: Meta,
  names: readonly string[],
  series = homeSeries(meta),
): Promise<void> {
  const highest = new Map<string, [Required<Counter>, number]>();
  for (const name of names) {
    for (const { prefix, number } of await readingsOf(runtime, name)) {
      if (number > (highest.get(nameKey(prefix))?.[1] ?? 0))
        highest.set(nameKey(prefix), [counterOf(series, prefix), number]);
    }
  }
  await raiseCounters(runtime.db, [...highest.values()]);
}

/** An abbreviation can end in a digit, so SPAA1001 may be number 1 of SPAA1 or number 1001 of SPAA. */
async function readingsOf(runtime: Runtime, name: string): Promise<Id[]> {
  const { DEFAULT_PADDING, get_company_abbr, get_name_prefix } = namingSettings();
  const readings: Id[] = [];
  for (let length = DEFAULT_PADDING; length <= MAX_COUNTER_DIGITS && length < name.length; length++) {
    const digits = name.slice(-length);
    if (!/^\d+$/.test(digits)) break;
    if (length === DEFAULT_PADDING || !digits.startsWith("0"))
      readings.push({ prefix: name.slice(0, -length), number: Number(digits) });
  }
  // An app's own helpers can make any prefix.
  if (get_company_abbr || get_name_prefix || readings.length === 0) return readings;
  const endings = (await abbreviations(runtime)).map(nameKey);
  const known = readings.filter(({ prefix }) => endings.some((abbr) => nameKey(prefix).endsWith(abbr)));
  // Its company may be yet to come.
  return known.length > 0 ? known : readings.filter(({ prefix }) => /^[A-Z\d]*[A-Z]$/i.test(prefix));
}

/** Those of all companies, and the one that stands for none. */
export async function abbreviations({ db, catalog }: Runtime): Promise<string[]> {
  const company = catalog.find("Company");
  const rows =
    company?.hasTable && company.findColumn("abbr")
      ? await db.cache.get("abbreviations", [company.name], () => selectRows(db, company, { fields: "abbr" }))
      : [];
  return [namingSettings().DEFAULT_COMPANY_ABBR, ...rows.map((row) => cstr(row.abbr).trim())].filter(Boolean);
}
