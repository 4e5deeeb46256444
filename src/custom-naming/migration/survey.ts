import { highestInUse, readCounters } from "../../db/storage/counters.js";
import { columnPages } from "../../db/query/pages.js";
import { selectRows } from "../../db/query/select.js";
import type { Runtime } from "../../site/runtime.js";
import { cstr, nameKey } from "../../utils/text.js";
import { parseId } from "../party.js";
import { idPrefix } from "../prefix.js";
import { namingSettings } from "../settings.js";
import type { Migration } from "./types.js";

/** Numbers by ID prefix. Prefixes that differ only in letter case share a counter, and so a key. */
export type Numbers = Map<string, { readonly prefix: string; readonly number: number }>;

/**
 * Lists every record, and returns for each prefix the highest number in use or ever issued. These are read before
 * any rename, so that an ID which a record gives up is not handed to another.
 */
export async function survey({ runtime, meta, party, worklist }: Migration): Promise<Numbers> {
  const { db } = runtime;
  const { DEFAULT_PADDING: digits, SERIES_FIELDNAME_KEY } = namingSettings();
  const counters = await readCounters(db, party.series, SERIES_FIELDNAME_KEY);
  const issued = (prefix: string): number => counters.get(nameKey(party.series + prefix)) ?? 0;
  const asAnyId = await idReader(runtime);
  const prefixes = new Map<string, string>();

  const fields = ["name", "creation", party.field, ...(meta.findColumn("company") ? ["company"] : [])];
  for await (const rows of columnPages(db, meta, fields)) {
    for (const row of rows) {
      const [name, value] = [cstr(row.name), cstr(row[party.field])];
      // An app's helper that throws does so again in the batch, which reports it.
      const expected = await idPrefix(value, cstr(row.company) || null).catch(() => undefined);
      const other = asAnyId(name);
      // An ID stays when the name or company that it was made from has changed.
      const isDone =
        (expected !== undefined && parseId(name, expected)?.prefix === expected) ||
        (other !== undefined && other.number <= issued(other.prefix) && other.number > 0);
      worklist.add({ name, creation: cstr(row.creation), value, isPending: !isDone });
      for (const prefix of [expected, other?.prefix]) if (prefix !== undefined) prefixes.set(nameKey(prefix), prefix);
    }
  }

  const highest: Numbers = new Map();
  for (const [key, prefix] of prefixes) {
    const inUse = await highestInUse(db, { meta, prefix, digits, suffix: "" });
    highest.set(key, { prefix, number: Math.max(inUse, issued(prefix)) });
  }
  return highest;
}

/** Reads a name as the ID of any name prefix and any company's abbreviation. */
async function idReader({ db, catalog }: Runtime): Promise<(name: string) => ReturnType<typeof parseId>> {
  const { DEFAULT_COMPANY_ABBR, DEFAULT_NAME_PREFIX, MAX_PREFIX_LENGTH } = namingSettings();
  const company = catalog.find("Company");
  const rows = company?.hasTable && company.findColumn("abbr") ? await selectRows(db, company, { fields: "abbr" }) : [];
  const abbreviations = [DEFAULT_COMPANY_ABBR, ...rows.map((row) => cstr(row.abbr).trim())].filter(Boolean);
  const longest = Math.max(MAX_PREFIX_LENGTH, DEFAULT_NAME_PREFIX.length);
  return (name) => {
    for (let length = Math.min(longest, name.search(/[^A-Z\d]|$/)); length > 0; length--) {
      for (const abbr of abbreviations.filter((each) => name.startsWith(each, length))) {
        const id = parseId(name, name.slice(0, length) + abbr);
        if (id?.prefix === name.slice(0, length) + abbr) return id;
      }
    }
    return undefined;
  };
}
