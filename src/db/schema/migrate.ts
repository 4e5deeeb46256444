import type { Database } from "../database.js";
import { type Duplicate, refreshKeys } from "../storage/keys.js";
import { createEntityTables, missingEntities } from "./entities.js";
import { readFormat, FORMAT_VERSION } from "./format.js";
import { planChanges, type SchemaChange } from "./plan.js";
import { survey } from "./presence.js";
import { FORMAT_TABLE, FRAPPE_TABLES, SYSTEM_TABLES, tableOf } from "./tables.js";

export interface MigrateOptions {
  /** Only report the changes. */
  dry_run?: boolean;
}

export interface MigrateResult {
  /** Empty if the tables were up to date. */
  readonly changes: readonly SchemaChange[];
  /** Stored rows that repeat the `unique_ignore_case` value of another. A dry run does not look for them. */
  readonly duplicates: readonly Duplicate[];
  /** What needs a person's attention, a sentence each. */
  readonly warnings: readonly string[];
}

/** Brings the tables in line with the DocTypes. It drops no column, and refuses a change that would lose data. */
export async function migrate(db: Database, { dry_run }: MigrateOptions): Promise<MigrateResult> {
  db.refuseInTransaction("migrate", "MariaDB would commit it early.");
  let changes = await sync(db, false);
  if (dry_run) return { changes, duplicates: [], warnings: [] };
  // Planned again under the lock: another process may have done the work meanwhile.
  if (changes.length > 0) changes = await db.transaction(() => db.dialect.schema.exclusively(db, () => sync(db, true)));

  await survey(db);

  const duplicates: Duplicate[][] = [];
  for (const meta of db.host.catalog.all) duplicates.push(await refreshKeys(db, meta, "missing"));
  db.wrote("*");
  return { changes, duplicates: duplicates.flat(), warnings: [] };
}

async function sync(db: Database, apply: boolean): Promise<SchemaChange[]> {
  const version = await readFormat(db);
  const existing = await db.dialect.schema.describe(db);
  const { complete } = db.host.catalog;
  const isShared = complete.some((meta) => meta.is_foreign);
  const tables = [
    ...SYSTEM_TABLES.filter(({ name }) => !isShared || !FRAPPE_TABLES.includes(name)),
    ...complete.filter((meta) => meta.hasTable && !meta.is_foreign).map(tableOf),
  ];
  const changes = await planChanges(db, tables, existing);
  if (version < FORMAT_VERSION) {
    const sql = [`INSERT INTO ${FORMAT_TABLE} (version) VALUES (${FORMAT_VERSION})`];
    changes.push({ description: `Record storage format version ${FORMAT_VERSION}`, sql });
  }
  const entities = missingEntities(db, existing);
  if (apply) {
    for (const sql of changes.flatMap((change) => change.sql)) await db.queryOnce(sql);
    await createEntityTables(db, entities);
  }
  return [...changes, ...entities.map(({ tableName }) => ({ description: `Create table ${tableName}`, sql: [] }))];
}
