import { locals } from "../api/locals.js";
import { ADMINISTRATOR, within } from "../context.js";
import { indexReports } from "../db/schema/add-index.js";
import { readFormat } from "../db/schema/format.js";
import { readLedger, runOnce, stamp, writeLedger } from "../db/schema/history/ledger.js";
import { recordShapes } from "../db/schema/history/stranded.js";
import { migrate, migrateAdditions, type MigrateOptions, type MigrateResult } from "../db/schema/migrate.js";
import type { SchemaChange } from "../db/schema/steps.js";
import { parts } from "../site/parts.js";
import type { Runtime } from "../site/runtime.js";
import { encryptClearText } from "./migration/clear-text.js";
import { loadFixtures } from "./migration/fixtures.js";
import { patchesOf, pendingPatches, runPatches } from "./migration/patches.js";
import { Report, runStage } from "./migration/report.js";

/** `site.migrate`. */
export function migrateSite(runtime: Runtime, { dry_run }: MigrateOptions): Promise<MigrateResult> {
  return migrating(runtime, async (report) => {
    const { db } = runtime;
    const isNew = (await readFormat(db)) === 0;
    if (!isNew) await runPatches(runtime, report, "pre_model_sync", dry_run);
    await changeTables(runtime, report, dry_run);
    if (!isNew) await runPatches(runtime, report, "post_model_sync", dry_run);
    if (dry_run) return;
    // After the patches too, which may have mended what a part could not.
    if (report.hasPatched) await mendData(runtime, report);

    // A failed install is taken up by the next migrate, to which the database is no longer new.
    const install = await readLedger(db, "install");
    if (install.has("begun") && !install.has("done")) await runOnce(db, "install", "done", () => afterInstall(runtime));
    await loadFixtures(runtime, report);
    for (const { name, value } of runtime.hooks.functionsOf("after_migrate")) await runStage(name, value);
    // Last, so that a run which fails leaves its warnings of stranded data to the next.
    await recordShapes(db);
  });
}

/** Makes the tables of a throwaway database, and puts no document in them. */
export function migrateTables(runtime: Runtime): Promise<MigrateResult> {
  return migrating(runtime, (report) => changeTables(runtime, report));
}

/** Gives empty tables what a first `migrate` would: the work of `after_install`, and the fixtures. */
export function seed(runtime: Runtime): Promise<MigrateResult> {
  return migrating(runtime, async (report) => {
    await runtime.db.transaction(() => afterInstall(runtime));
    await loadFixtures(runtime, report);
  });
}

/** For a command that is about to write. A new database is migrated; any other gets only what it lacks. */
export async function addMissing(runtime: Runtime): Promise<MigrateResult & { readonly isNew: boolean }> {
  const isNew = (await readFormat(runtime.db)) === 0;
  // A Frappe site is new only to frappino, and gets no documents unasked.
  if (isNew) return { ...(await (runtime.foreign ? migrateTables(runtime) : migrateSite(runtime, {}))), isNew };
  const result = await migrating(runtime, async (report) => {
    const { left, ...added } = await migrateAdditions(runtime.db);
    report.add(added);
    if (added.changes.length > 0) await mendData(runtime, report);
    if (added.changes.length > 0 && left.length === 0) await updateDocTypes(runtime, report.changes);
    const patches = (await pendingPatches(runtime)).map(({ name }) => `Run the patch ${name}`);
    for (const description of [...left.map((change) => change.description), ...patches])
      report.warnings.push(`Left to \`frappino migrate\`: ${description}.`);
  });
  return { ...result, isNew };
}

async function migrating(runtime: Runtime, work: (report: Report) => Promise<void>): Promise<MigrateResult> {
  runtime.db.refuseInTransaction("migrate", "MariaDB would commit it early.");
  const [report, caller] = [new Report(), locals()];
  const own = { ...caller, flags: { ...caller.flags, in_migrate: true } };
  await within({ runtime, user: ADMINISTRATOR, locals: own }, () => work(report));
  return report.result;
}

async function changeTables(runtime: Runtime, report: Report, dry_run = false): Promise<void> {
  const { db } = runtime;
  // A new database has nothing to patch.
  const onCreate = async (): Promise<void> => {
    for (const { name } of runtime.foreign ? patchesOf(runtime.apps) : [])
      report.warnings.push(
        `The patch ${name} was recorded and not run, as in any install. To run it, change its name.`,
      );
    await writeLedger(
      db,
      "patch",
      patchesOf(runtime.apps).map(({ name }) => [name, stamp()]),
    );
    await writeLedger(db, "install", [["begun", stamp()]]);
  };
  report.add(await migrate(db, { dry_run }, onCreate).catch((error: unknown) => Promise.reject(report.amend(error))));
  await encryptClearText(runtime, report, dry_run);
  if (dry_run) return;
  await updateDocTypes(runtime, report.changes);
  await mendData(runtime, report);
}

async function updateDocTypes({ db, catalog, hooks }: Runtime, changes: SchemaChange[]): Promise<void> {
  indexReports.set(db, changes);
  try {
    for (const meta of catalog.all.filter(({ is_foreign }) => !is_foreign)) {
      const update = hooks.onDocTypeUpdate.get(meta.name);
      if (update) await runStage(`on_doctype_update of ${meta.name}`, update);
    }
  } finally {
    indexReports.delete(db);
  }
}

async function mendData(runtime: Runtime, report: Report): Promise<void> {
  report.unmended = [];
  for (const part of parts) report.unmended.push(...((await part.afterMigrate?.(runtime)) ?? []));
}

async function afterInstall({ hooks }: Runtime): Promise<void> {
  for (const { name, value } of hooks.functionsOf("after_install")) await runStage(name, value, "in_install");
}
