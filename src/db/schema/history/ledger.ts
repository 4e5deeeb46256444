import { chunks } from "../../../utils/lists.js";
import { cstr } from "../../../utils/text.js";
import type { Database } from "../../database.js";
import { planChanges } from "../plan.js";
import { carryOut } from "../steps.js";
import { FORMAT_TABLE, LEDGER_TABLE, SYSTEM_TABLES } from "../tables.js";

/** What `migrate` remembers: when each patch ran, how far the install got, and each DocType's shape at its last run. */
export type Kind = "patch" | "install" | "shape";

/** By the system's clock: the site's may be a test's, and mean nothing yet. */
export const stamp = (): string => new Date().toISOString();

/** The entries of one kind, by name. A database that version 0.1 migrated has none. */
export async function readLedger(db: Database, kind: Kind): Promise<Map<string, string>> {
  if (!(await db.dialect.schema.hasTable(db, LEDGER_TABLE))) return new Map();
  const { rows } = await db.queryOnce(`SELECT name, value FROM ${LEDGER_TABLE} WHERE kind = ?`, [kind]);
  return new Map(rows.map(({ name, value }) => [cstr(name), cstr(value)]));
}

export async function writeLedger(db: Database, kind: Kind, entries: readonly (readonly string[])[]): Promise<void> {
  const { dialect } = db;
  for (const part of chunks(entries, 200)) {
    await db.queryOnce(
      `INSERT INTO ${LEDGER_TABLE} (kind, name, value) VALUES ${part.map(() => "(?, ?, ?)").join(", ")} ` +
        `${dialect.onConflict("kind, name")} value = ${dialect.inserted("value")}`,
      part.flatMap((entry) => [kind, ...entry]),
    );
  }
}

/** Makes the ledger's table ahead of the rest of a migration. */
export async function createLedger(db: Database): Promise<void> {
  const tables = SYSTEM_TABLES.filter(({ name }) => name === LEDGER_TABLE);
  await carryOut(db, async () => ({
    steps: planChanges(db, tables, await db.dialect.schema.describe(db, [LEDGER_TABLE])),
  }));
}

/** Runs `fn` in a transaction. Those of processes that migrate together take turns. */
export function inTurn<T>(db: Database, fn: () => Promise<T>): Promise<T> {
  return db.transaction(async () => {
    await db.queryOnce(`SELECT version FROM ${FORMAT_TABLE}${db.dialect.lock.update}`);
    return fn();
  });
}

/** Runs `fn` and enters it, in one transaction, unless it is entered already. Returns whether it ran. */
export function runOnce(db: Database, kind: Kind, name: string, fn: () => Promise<unknown>): Promise<boolean> {
  return inTurn(db, async () => {
    if ((await readLedger(db, kind)).has(name)) return false;
    await fn();
    await writeLedger(db, kind, [[name, stamp()]]);
    return true;
  });
}
