import type { Database } from "../database.js";
import { type Duplicate, refreshKeys } from "../storage/keys.js";
import { findEntityGaps, planEntities } from "./entities.js";
import { readFormat, FORMAT_VERSION } from "./format.js";
import { planAdoption } from "./history/adoption.js";
import { planDocTypeRenames } from "./history/doctypes.js";
import { planFieldRenames } from "./history/fields.js";
import { ownDocTypes } from "./history/names.js";
import { findStranded } from "./history/stranded.js";
import { planChanges } from "./plan.js";
import { survey } from "./presence.js";
import { carryOut, checkSteps, type Plan, type SchemaChange, type Step, step } from "./steps.js";
import { FORMAT_TABLE, FRAPPE_TABLES, SYSTEM_TABLES, tableOf } from "./tables.js";

export interface MigrateOptions {
  /** Only report the changes. */
  dry_run?: boolean;
}

export interface MigrateResult {
  /** Empty if the database was up to date. */
  readonly changes: readonly SchemaChange[];
  /** Stored rows that repeat the `unique_ignore_case` value of another. A dry run does not look for them. */
  readonly duplicates: readonly Duplicate[];
  /** What needs a person's attention, a sentence each. */
  readonly warnings: readonly string[];
}

/**
 * Brings the tables in line with the DocTypes. It drops no field's column, and refuses a change that would lose data.
 * `onCreate` runs if the database is new, once its tables are there and before it counts as migrated.
 */
export async function migrate(
  db: Database,
  { dry_run }: MigrateOptions,
  onCreate?: () => Promise<unknown>,
): Promise<MigrateResult> {
  db.refuseInTransaction("migrate", "MariaDB would commit it early.");
  const plan = await (dry_run ? planAll(db) : carryOut(db, () => planAll(db, onCreate)));
  const duplicates: Duplicate[][] = [];
  if (dry_run) await checkSteps(plan.steps);
  else {
    await takeUp(db);
    for (const meta of db.host.catalog.all) duplicates.push(await refreshKeys(db, meta, "missing"));
  }
  return {
    ...report(plan),
    duplicates: duplicates.flat(),
    warnings: [...plan.warnings, ...(await findEntityGaps(db))],
  };
}

/** Makes only the changes that add something. `left` are the others. */
export async function migrateAdditions(
  db: Database,
): Promise<Omit<MigrateResult, "duplicates"> & { left: SchemaChange[] }> {
  const plan = await carryOut(db, async () => {
    const { steps, warnings } = await planAll(db);
    const left: Step[] = [];
    for (const each of steps) if (!each.isAddition || (await each.refusal?.())) left.push(each);
    return { steps: steps.filter((each) => !left.includes(each)), warnings, left };
  });
  if (plan.steps.length > 0) await takeUp(db);
  return { ...report(plan), left: plan.left };
}

async function planAll(db: Database, onCreate?: () => Promise<unknown>): Promise<Plan> {
  const version = await readFormat(db);
  const existing = await db.dialect.schema.describe(db);
  const metas = ownDocTypes(db);
  const isShared = db.host.catalog.complete.some((meta) => meta.is_foreign);
  const tables = [
    ...SYSTEM_TABLES.filter(({ name }) => !isShared || !FRAPPE_TABLES.includes(name)),
    ...metas.filter((meta) => meta.hasTable).map(tableOf),
  ];

  const plan: Plan = { steps: [], warnings: [] };
  await planDocTypeRenames(db, plan, metas, existing);
  for (const table of tables) {
    const found = existing.get(table.name);
    if (found) planAdoption(db, plan, table, found);
  }
  for (const meta of metas) await planFieldRenames(db, plan, meta, existing);
  if (version > 0) plan.warnings.push(...(await findStranded(db, existing)));
  plan.steps.push(...planChanges(db, tables, existing));
  if (version < FORMAT_VERSION) {
    const record = `INSERT INTO ${FORMAT_TABLE} (version) VALUES (${FORMAT_VERSION})`;
    const actions = onCreate && version === 0 ? [onCreate, record] : [record];
    plan.steps.push(step(`Record storage format version ${FORMAT_VERSION}`, actions, { isAddition: version > 0 }));
  }
  plan.steps.push(...planEntities(db, existing));
  return plan;
}

async function takeUp(db: Database): Promise<void> {
  await survey(db);
  db.cache.forget(["*"]);
}

function report({ steps, warnings }: Plan): Omit<MigrateResult, "duplicates"> {
  return { changes: steps.map(({ description, sql }) => ({ description, sql })), warnings };
}
