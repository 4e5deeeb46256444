import type { Value } from "../../meta/field-types.js";
import { chunks } from "../../utils/lists.js";
import { cstr, nameKey } from "../../utils/text.js";
import type { Database } from "../../db/database.js";
import { placeholders, type Row } from "../../db/connection/driver.js";
import { planChanges } from "../../db/schema/plan.js";
import { carryOut } from "../../db/schema/steps.js";
import { JOURNAL_TABLE, SYSTEM_TABLES } from "../../db/schema/tables.js";

/** One rename of an ID migration. */
export interface JournalEntry {
  readonly position: number;
  readonly old_name: string;
  readonly new_name: string;
  /** The record's `creation`, which tells it from a later record of the same name. */
  readonly created: string | null;
}

const ENTRIES_PER_STATEMENT = 500;
const STANDING = `FROM ${JOURNAL_TABLE} WHERE doctype = ? AND undone_at IS NULL`;

/** The old and new IDs of one DocType's migrations. Its writes join the transaction of the renames. */
export class Journal {
  constructor(
    private readonly db: Database,
    private readonly doctype: string,
  ) {}

  /** Makes the journal's table, and no other. */
  async create(): Promise<void> {
    const { db } = this;
    const tables = SYSTEM_TABLES.filter(({ name }) => name === JOURNAL_TABLE);
    await carryOut(db, async () => ({
      steps: planChanges(db, tables, await db.dialect.schema.describe(db, [JOURNAL_TABLE])),
    }));
  }

  async nextRun(): Promise<number> {
    const [row] = await this.query(`SELECT max(run) AS run FROM ${JOURNAL_TABLE} WHERE doctype = ?`);
    return Number(row?.run ?? 0) + 1;
  }

  /** The latest run that is not wholly undone, and how many of its renames stand. */
  async latestRun(): Promise<{ run: number; size: number } | undefined> {
    if (!(await this.exists())) return undefined;
    const [row] = await this.query(`SELECT run, count(*) AS size ${STANDING} GROUP BY run ORDER BY run DESC LIMIT 1`);
    return row && { run: Number(row.run), size: Number(row.size) };
  }

  async add(run: number, entries: readonly JournalEntry[]): Promise<void> {
    const now = this.db.host.clock.now();
    for (const part of chunks(entries, ENTRIES_PER_STATEMENT)) {
      await this.db.queryOnce(
        `INSERT INTO ${JOURNAL_TABLE} (doctype, run, position, old_name, new_name, created, renamed_at) ` +
          `VALUES ${part.map(() => placeholders(7)).join(", ")}`,
        part.flatMap((each) => [this.doctype, run, each.position, each.old_name, each.new_name, each.created, now]),
      );
    }
  }

  /** The renames of a run that stand, last first. */
  async *standing(run: number, pageSize: number): AsyncGenerator<JournalEntry[]> {
    const select = `SELECT position, old_name, new_name, created ${STANDING} AND run = ? AND position < ?`;
    for (let before = Number.MAX_SAFE_INTEGER; ;) {
      const rows = await this.query(`${select} ORDER BY position DESC LIMIT ${pageSize}`, run, before);
      if (rows.length === 0) return;
      before = Number(rows.at(-1)?.position);
      yield rows as unknown as JournalEntry[];
    }
  }

  async markUndone(run: number, entries: readonly JournalEntry[]): Promise<void> {
    for (const part of chunks(entries, ENTRIES_PER_STATEMENT)) {
      await this.db.queryOnce(
        `UPDATE ${JOURNAL_TABLE} SET undone_at = ? WHERE doctype = ? AND run = ? AND position IN ${placeholders(part.length)}`,
        [this.db.host.clock.now(), this.doctype, run, ...part.map((each) => each.position)],
      );
    }
  }

  /** Where the renames that stand have taken an old ID; null if none moved it. */
  async follow(oldName: string): Promise<string | null> {
    if (!(await this.exists())) return null;
    let last: Row | undefined;
    for (;;) {
      const name = cstr(last?.new_name ?? oldName);
      const sql = `SELECT run, old_name, new_name ${STANDING} AND old_name = ? AND run > ? ORDER BY run DESC`;
      const rows = await this.query(sql, name, last?.run ?? 0);
      const next = rows.find((row) => nameKey(row.old_name) === nameKey(name));
      if (!next) return last ? name : null;
      last = next;
    }
  }

  private exists(): Promise<boolean> {
    return this.db.dialect.schema.hasTable(this.db, JOURNAL_TABLE);
  }

  private async query(sql: string, ...values: Value[]): Promise<Row[]> {
    return (await this.db.queryOnce(sql, [this.doctype, ...values])).rows;
  }
}
