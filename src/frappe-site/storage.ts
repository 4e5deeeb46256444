import { createHash } from "node:crypto";
import { placeholders, quote, type Row } from "../db/connection/driver.js";
import type { Database } from "../db/database.js";
import { describeDuplicate, uniqueKey } from "../db/storage/keys.js";
import type { Holder, Layout } from "../db/storage/layout.js";
import { DuplicateEntryError } from "../errors.js";
import type { Column } from "../meta/column.js";
import type { Meta } from "../meta/meta.js";
import { chunks } from "../utils/lists.js";
import { cstr, nameKey, scrub } from "../utils/text.js";

/** Frappe's tables as they are: what a unique key would settle, a lock settles. */
export class FrappeLayout implements Layout {
  constructor(
    private readonly db: Database,
    readonly wrote: Layout["wrote"],
  ) {}

  async lockSingle(meta: Meta): Promise<void> {
    await this.lock([`single:${meta.name}`]);
    // Python replaces all the rows in a save. Once this has waited for that, the next statement sees the new ones.
    await this.db.query("SELECT 1 FROM tabSingles WHERE doctype = ? FOR UPDATE", [meta.name]);
  }

  async changeCounters(
    keys: readonly string[],
    field: string,
    next: (current: number, index: number) => number,
  ): Promise<number[]> {
    const reached: number[] = [];
    for (const part of chunks(keys, 200)) {
      const current = await this.lockCounters(part, field);
      const numbers = current.map((number, index) => next(number, reached.length + index));
      reached.push(...numbers);
      // Written even if unchanged, so that the rows of a counter that has several agree: Python reads only the first.
      await this.db.queryOnce(
        `UPDATE tabSingles SET value = CASE doctype${" WHEN ? THEN ?".repeat(part.length)} END WHERE ${amongCounters(part)}`,
        [...part.flatMap((key, n) => [key, String(numbers[n])]), field, ...part],
      );
    }
    return reached;
  }

  async nextSerial(meta: Meta): Promise<number> {
    for (;;) {
      const number = Number((await this.db.query(`SELECT nextval(${sequenceOf(meta)}) AS number`)).rows[0]?.number);
      const sql = `SELECT max(name) AS highest FROM ${quote(meta.table)} WHERE EXISTS (SELECT 1 FROM ${quote(meta.table)} WHERE name = ?)`;
      const highest = (await this.db.query(sql, [number])).rows[0]?.highest;
      if (!highest) return number;
      await this.passSerial(meta, Number(highest));
    }
  }

  async passSerial(meta: Meta, number: number): Promise<void> {
    // SETVAL takes no parameter, and never moves a sequence back.
    await this.db.queryOnce(`SELECT setval(${sequenceOf(meta)}, ${Math.trunc(number)})`);
  }

  async findHolders(meta: Meta, column: Column, value: unknown): Promise<Holder[]> {
    const key = uniqueKey(value);
    const holders = key === null ? [] : await this.lockValues(meta, column, [cstr(value)]);
    return holders.filter((holder) => uniqueKey(holder.value) === key);
  }

  async guardRows(meta: Meta, rows: readonly Row[]): Promise<void> {
    for (const column of meta.ownColumns.filter(({ field }) => field.unique_ignore_case)) {
      const writing = rows.map((row) => ({ name: cstr(row.name), value: cstr(row[column.name]) }));
      const wanted = writing.filter(({ value }) => uniqueKey(value) !== null);
      const rewritten = new Set(wanted.map(({ name }) => nameKey(name)));
      const taken = new Map<string | null, Holder>();
      for (const part of chunks(wanted, 100)) {
        const values = part.map(({ value }) => value);
        for (const holder of await this.lockValues(meta, column, values))
          if (!rewritten.has(nameKey(holder.name))) taken.set(uniqueKey(holder.value), holder);
        for (const row of part) {
          const existing = taken.get(uniqueKey(row.value));
          if (existing) throw new DuplicateEntryError(describeDuplicate({ ...row, doctype: meta.name, existing }));
          taken.set(uniqueKey(row.value), row);
        }
      }
    }
  }

  /** Keeps frappino's other transactions from these values, and returns the rows that may have one of them. */
  private async lockValues(meta: Meta, column: Column, values: readonly string[]): Promise<Holder[]> {
    await this.lock(values.map((value) => `value:${meta.name}.${column.name}:${uniqueKey(value)}`));
    const field = quote(column.name);
    // The collation passes over case and trailing spaces. Other white space sorts below a space, and all of it below "!",
    // so ranges find a value that Python stored with some around it, and an index still serves.
    const padded = `${field} BETWEEN concat(?, repeat(char(9), 140)) AND ?`;
    const texts = values.map((value) => value.replaceAll("\u0085", " ").trim());
    const { rows } = await this.db.queryOnce(
      `SELECT name, ${field} AS value FROM ${quote(meta.table)} WHERE (${field} < '!' AND ${field} <> '') ` +
        `OR ${field} IN ${placeholders(texts.length * 2)}${` OR ${padded}`.repeat(texts.length)}`,
      [...texts.flatMap((text) => [uniqueKey(text), text.toUpperCase()]), ...texts.flatMap((text) => [text, text])],
    );
    return rows.map((row) => ({ name: cstr(row.name), value: cstr(row.value) }));
  }

  /** Locks the counters' rows, as the original custom-naming app does, and makes those that are missing. */
  private async lockCounters(keys: readonly string[], field: string): Promise<number[]> {
    let found = await this.readLocked(keys, field);
    const missing = (): string[] => keys.filter((_, index) => found[index] === undefined);
    if (missing().length > 0) {
      await this.lock(missing().map((key) => `counter:${nameKey(key)}`));
      found = await this.readLocked(keys, field);
    }
    if (missing().length > 0) {
      const rows = missing().map((key) => [key, field]);
      const sql = `INSERT INTO tabSingles (doctype, field, value) VALUES ${rows.map(() => "(?, ?, '0')").join(", ")}`;
      await this.db.queryOnce(sql, rows.flat());
      // Python may have been making the same row, which that statement has waited for.
      found = await this.readLocked(keys, field);
    }
    return keys.map((_, index) => found[index] ?? 0);
  }

  /** A counter that has several rows stands at the highest. The server pairs rows and keys, by its own collation. */
  private async readLocked(keys: readonly string[], field: string): Promise<(number | undefined)[]> {
    const { rows } = await this.db.queryOnce(
      `SELECT field(doctype${", ?".repeat(keys.length)}) - 1 AS place, value FROM tabSingles WHERE ${amongCounters(keys)} FOR UPDATE`,
      [...keys, field, ...keys],
    );
    const found: (number | undefined)[] = [];
    for (const { place, value } of rows) found[Number(place)] = Math.max(Number(value) || 0, found[Number(place)] ?? 0);
    return found;
  }

  /**
   * Takes named locks until the transaction ends. A row of `tabSeries` that is written and deleted again stays locked,
   * needs no table of frappino's, leaves nothing behind, and unlike GET_LOCK takes part in the search for deadlocks.
   */
  private async lock(names: readonly string[]): Promise<void> {
    const keys = names.map((name) => `lock:${createHash("sha256").update(name).digest("hex")}`).sort();
    const rows = keys.map(() => "(?)");
    await this.db.queryOnce(
      `INSERT INTO tabSeries (name) VALUES ${rows} ON DUPLICATE KEY UPDATE \`current\` = 0`,
      keys,
    );
    await this.db.queryOnce(`DELETE FROM tabSeries WHERE name IN ${placeholders(keys.length)}`, keys);
  }
}

const amongCounters = ({ length }: readonly unknown[]): string => `field = ? AND doctype IN ${placeholders(length)}`;
const sequenceOf = (meta: Meta): string => quote(scrub(`${meta.name}_id_seq`));
