import { InvalidNamingSeriesError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import { chunks, entry } from "../../utils/lists.js";
import { nameKey, show } from "../../utils/text.js";
import type { Database } from "../database.js";
import { type Dialect, quote } from "../connection/driver.js";

/** A row of `tabSeries`, or with a `field`, a row of `tabSingles`. */
export interface Counter {
  readonly key: string;
  readonly field?: string;
}

/** The names that a counter makes for a DocType: prefix, zero-padded number, suffix. */
export interface NamePattern {
  readonly meta: Meta;
  readonly prefix: string;
  readonly digits: number;
  readonly suffix: string;
}

export const SERIES_KEY_LENGTH = 100;
/** Longer runs of digits are no counter's work, and would not fit a JavaScript number. */
export const MAX_COUNTER_DIGITS = 15;

const SERIES = { table: "tabSeries", keys: "name", where: "name = ?", slots: "?", column: "`current`" };
const SINGLES = {
  table: "tabSingles",
  keys: "doctype, field",
  where: "doctype = ? AND field = ?",
  slots: "?, ?",
  column: "value",
};

const literal = (text: string): string => text.replace(/[!%_]/g, "!$&");
const hasField = (counter: Counter): counter is Required<Counter> => counter.field !== undefined;

function locate({ key, field }: Counter): [store: typeof SERIES, values: string[]] {
  if (key.length > SERIES_KEY_LENGTH && field === undefined) {
    throw new InvalidNamingSeriesError(`The series ${show(key)} is longer than ${SERIES_KEY_LENGTH} characters.`);
  }
  return field === undefined ? [SERIES, [key]] : [SINGLES, [key, field]];
}

// One upsert, because SELECT ... FOR UPDATE and then INSERT deadlocks on a counter's first use.
function upsert(dialect: Dialect, store: typeof SERIES, first: string, next: (current: string) => string): string {
  const { table, keys, slots, column } = store;
  const update = `${dialect.onConflict(keys)} ${column} = ${next(`CAST(${column} AS INTEGER)`)}`;
  return `INSERT INTO ${table} (${keys}, ${column}) VALUES (${slots}, ${first}) ${update} RETURNING ${column} AS number`;
}

/** Takes the next `count` numbers and returns the last. The row stays locked until the transaction ends. */
export async function nextNumber(db: Database, counter: Counter, count = 1): Promise<number> {
  if (db.layout && hasField(counter))
    return (await db.layout.changeCounters([counter.key], counter.field, (current) => current + count))[0] as number;
  const [store, values] = locate(counter);
  const sql = upsert(db.dialect, store, "CAST(? AS INTEGER)", (current) => `${current} + CAST(? AS INTEGER)`);
  return Number((await db.query(sql, [...values, count, count])).rows[0]?.number);
}

/** Moves a counter up to `number` unless it is further already, and returns where it stands. */
export async function raiseCounter(db: Database, counter: Counter, number: number): Promise<number> {
  if (db.layout && hasField(counter)) return (await raiseCounters(db, [[counter, number]]))[0] as number;
  const [store, values] = locate(counter);
  const sql = upsert(db.dialect, store, "CAST(? AS INTEGER)", (current) =>
    db.dialect.greatest(current, "CAST(? AS INTEGER)"),
  );
  return Number((await db.query(sql, [...values, number, number])).rows[0]?.number);
}

/** As `raiseCounter`, for many counters of one field of `tabSingles`, in few statements. */
export async function raiseCounters(db: Database, wanted: readonly [Required<Counter>, number][]): Promise<number[]> {
  const { dialect, layout } = db;
  const field = wanted[0]?.[0].field;
  if (layout && field !== undefined) {
    const keys = wanted.map(([{ key }]) => key);
    return layout.changeCounters(keys, field, (current, index) => Math.max(current, wanted[index]?.[1] ?? 0));
  }
  const higher = dialect.greatest("CAST(value AS INTEGER)", `CAST(${dialect.inserted("value")} AS INTEGER)`);
  const reached = new Map<string, number>();
  for (const part of chunks(wanted, 500)) {
    const { rows } = await db.queryOnce(
      `INSERT INTO tabSingles (doctype, field, value) VALUES ${part.map(() => "(?, ?, ?)").join(", ")} ` +
        `${dialect.onConflict(SINGLES.keys)} value = ${higher} RETURNING doctype, value`,
      part.flatMap(([{ key, field }, number]) => [key, field, String(number)]),
    );
    for (const row of rows) reached.set(nameKey(row.doctype), Number(row.value));
  }
  const numbers: number[] = [];
  // MariaDB may hold a counter under a key with other accents.
  for (const [counter, number] of wanted)
    numbers.push(reached.get(nameKey(counter.key)) ?? (await raiseCounter(db, counter, number)));
  return numbers;
}

/** Where the counters of `tabSingles` whose keys start alike stand, by `nameKey`. */
export async function readCounters(db: Database, start: string, field: string): Promise<Map<string, number>> {
  const sql = "SELECT doctype, value FROM tabSingles WHERE doctype LIKE ? ESCAPE '!' AND field = ?";
  const { rows } = await db.queryOnce(sql, [`${literal(start)}%`, field]);
  const counters = rows.map((row) => [nameKey(row.doctype), Number(row.value) || 0] as const);
  // Frappe's table can hold a counter twice. The higher comes last, and stays.
  return new Map(counters.sort(([, a], [, b]) => a - b));
}

/** Takes `number` back if it is the last that the series gave. */
export async function revertSeries(db: Database, key: string, number: number): Promise<void> {
  await db.query("UPDATE tabSeries SET `current` = `current` - 1 WHERE name = ? AND `current` = ?", [key, number]);
}

export function formatName({ prefix, digits, suffix }: NamePattern, number: number): string {
  return prefix + String(number).padStart(digits, "0") + suffix;
}

/** The statements of `nextFreeName`, by number of digits: negative for `tabSingles`. */
const draws = new WeakMap<Meta, Map<number, string>>();

/** Takes the next name of a pattern. If a document has it, the counter moves past the highest number in use. */
export async function nextFreeName(db: Database, counter: Counter, pattern: NamePattern): Promise<string> {
  const { meta, prefix, digits, suffix } = pattern;
  if (!meta.hasTable) return formatName(pattern, await nextNumber(db, counter));
  if (db.layout && hasField(counter)) {
    const name = formatName(pattern, await nextNumber(db, counter));
    const { rows } = await db.query(`SELECT 1 FROM ${quote(meta.table)} WHERE name = ?`, [name]);
    return rows.length > 0 ? skipTakenNames(db, counter, pattern) : name;
  }
  const [store, values] = locate(counter);
  const sql = entry(
    entry(draws, meta, () => new Map<number, string>()),
    store === SERIES ? digits : -digits,
    () => {
      // The upsert also looks for the name, which saves a round trip on every insert.
      const name = `concat(?, ${db.dialect.padded(`${store.table}.${store.column}`, digits)}, ?)`;
      const probe = `(SELECT 1 FROM ${quote(meta.table)} AS named WHERE named.name = ${name}) AS taken`;
      return `${upsert(db.dialect, store, "1", (current) => `${current} + 1`)}, ${probe}`;
    },
  );
  const [row] = (await db.query(sql, [...values, prefix, suffix])).rows;
  return row?.taken ? skipTakenNames(db, counter, pattern) : formatName(pattern, Number(row?.number));
}

/** Takes the first name above all that are in use. */
export async function skipTakenNames(db: Database, counter: Counter, pattern: NamePattern): Promise<string> {
  await raiseCounter(db, counter, await highestInUse(db, pattern));
  return formatName(pattern, await nextNumber(db, counter));
}

/** The highest number among the stored names of a pattern, compared as numbers; 0 if there is none. */
export async function highestInUse(db: Database, { meta, prefix, suffix }: NamePattern): Promise<number> {
  const [before, after] = [[...prefix].length, [...suffix].length];
  const length = `(${db.dialect.characters("name")} - ${before + after})`;
  const number = `substr(name, ${before + 1}, ${length})`;
  const { rows } = await db.queryOnce(
    `SELECT max(CAST(${number} AS INTEGER)) AS highest FROM ${quote(meta.table)} WHERE name LIKE ? ESCAPE '!' ` +
      `AND ${length} BETWEEN 1 AND ${MAX_COUNTER_DIGITS} AND ${db.dialect.isDigits(number)}`,
    [`${literal(prefix)}%${literal(suffix)}`],
  );
  return Number(rows[0]?.highest ?? 0);
}
