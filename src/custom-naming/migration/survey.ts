import { highestInUse, MAX_COUNTER_DIGITS, readCounters } from "../../db/storage/counters.js";
import { columnPages } from "../../db/query/pages.js";
import type { Runtime } from "../../site/runtime.js";
import { cstr, nameKey } from "../../utils/text.js";
import { idPrefix } from "../prefix.js";
import { abbreviations, type Id } from "../reserve.js";
import { namingSettings } from "../settings.js";
import type { Migration } from "./types.js";

/** Numbers by ID prefix. Prefixes that differ only in letter case share a counter, and so a key. */
export type Numbers = Map<string, Id>;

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
        (expected !== undefined && readId(name, expected) !== undefined) ||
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

/** Reads a name as an ID of that prefix. */
function readId(name: string, prefix: string): Id | undefined {
  const digits = name.slice(prefix.length);
  const fits = digits.length >= namingSettings().DEFAULT_PADDING && digits.length <= MAX_COUNTER_DIGITS;
  const isId = fits && /^\d+$/.test(digits) && nameKey(name).startsWith(nameKey(prefix));
  return isId ? { prefix, number: Number(digits) } : undefined;
}

/** Reads a name as the ID of any name prefix and any company's abbreviation. */
async function idReader(runtime: Runtime): Promise<(name: string) => Id | undefined> {
  const { DEFAULT_NAME_PREFIX, MAX_PREFIX_LENGTH } = namingSettings();
  const known = await abbreviations(runtime);
  const longest = Math.max(MAX_PREFIX_LENGTH, DEFAULT_NAME_PREFIX.length);
  return (name) => {
    for (let length = Math.min(longest, name.search(/[^A-Z\d]|$/)); length > 0; length--) {
      for (const abbr of known.filter((each) => name.startsWith(each, length))) {
        const id = readId(name, name.slice(0, length) + abbr);
        if (id) return id;
      }
    }
    return undefined;
  };
}
