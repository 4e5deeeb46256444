import { currentRuntime } from "../../site/current.js";
import type { Database } from "../../db/database.js";
import type { Release } from "../../db/connection/driver.js";
import { Journal } from "./journal.js";
import { countLinks, unknownTables, withLinkIndexes } from "./link-scan.js";
import { bindName } from "../../db/storage/rows.js";
import { refreshKeys } from "../../db/storage/keys.js";
import { addMissing } from "../../app/migrate.js";
import { Worklist } from "./worklist.js";
import { namingField } from "../../document/checks/validate.js";
import { MigrationError, ValidationError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import type { Runtime } from "../../site/runtime.js";
import { confirm } from "../../utils/confirm.js";
import { checkFunction, checkOptions } from "../../utils/options.js";
import { messageOf, scrub, show, suggest } from "../../utils/text.js";
import { PARTIES, type Party } from "../counter-keys.js";
import { planMigration } from "./forward.js";
import { cautions, Report, summarise } from "./report.js";
import type { Migration, MigrationOptions, MigrationResult } from "./types.js";
import { planUndo } from "./undo.js";

const SWITCHES = ["dry_run", "yes", "undo", "ignore_unknown_tables"] as const;

/**
 * Moves existing Customers or Suppliers to IDs like SPAABC001, a batch to a transaction, and returns the counts.
 * @example const { renamed, failed } = await run_migration({ doctype: "Customer", yes: true });
 */
export function run_migration(options: MigrationOptions): Promise<MigrationResult> {
  return runMigration(options, { writesLog: true });
}

/** A demonstration writes no log into the app's folder. */
export async function runMigration(
  options: MigrationOptions,
  { writesLog }: { writesLog: boolean },
): Promise<MigrationResult> {
  checkMigrationOptions(options);
  const runtime = currentRuntime();
  const { db } = runtime;
  const { meta, party } = partyOf(runtime, options.doctype);
  db.refuseInTransaction("migrate IDs", "It commits batch by batch.");
  if (!options.dry_run && !options.yes && !process.stdin.isTTY) {
    throw new MigrationError("Nothing was changed: there is no terminal to ask on. Confirm with --yes, or yes: true.");
  }

  const release = options.dry_run ? undefined : await claim(db, meta);
  const worklist = new Worklist();
  try {
    const [journal, report] = [new Journal(db, meta.name), new Report(runtime, meta.name, options, writesLog)];
    const migration = { runtime, meta, party, batchSize: options.batch_size ?? 100, worklist, journal, report };
    await db.track(run(migration, options));
    return report.result;
  } finally {
    worklist.close();
    await release?.();
  }
}

/** The ID that a migration gave to the record of an old one; null if there is none, or it was undone. */
export async function get_new_id(doctype: string, old_id: string): Promise<string | null> {
  const runtime = currentRuntime();
  const { meta } = partyOf(runtime, doctype);
  return new Journal(runtime.db, meta.name).follow(bindName(meta, old_id));
}

async function run(migration: Migration, options: MigrationOptions): Promise<void> {
  const { dry_run, yes, undo } = options;
  const { runtime, meta, batchSize, worklist, report } = migration;
  if (!options.ignore_unknown_tables) await refuseUnknownTables(runtime);
  const plan = await (undo ? planUndo : planMigration)(migration);
  if (meta.is_foreign) report.result.hooks_not_run = await runtime.foreign?.renameHooks(meta);
  if (!undo && namingField(meta)) {
    report.result.warning =
      `${meta.name} has the autoname "${meta.autoname}", so each record's next save will overwrite that field with its ID. ` +
      "Change the autoname first.";
  }
  const question = [...cautions(report.result), plan.question].join("\n");
  if (!dry_run && !yes && !(await confirm(question))) throw new MigrationError("Nothing was changed.");
  report.log(`Started, in batches of ${batchSize}.`);
  try {
    if (dry_run) {
      await plan.rehearse();
      report.addLinks(await countLinks(runtime, meta, (name) => worklist.hasMoved(name)));
    } else {
      await prepare(migration);
      await withLinkIndexes(runtime, meta, plan.size > batchSize, plan.perform);
    }
  } catch (error) {
    report.log(`Stopped: ${messageOf(error)}`);
    throw error;
  }
  report.log(...summarise(report.result));
}

/** Adds the tables that are missing, such as the journal, and gives rows that were loaded by SQL their keys. */
async function prepare({ runtime, meta, journal, report }: Migration): Promise<void> {
  if (runtime.catalog.complete.every((each) => each.is_foreign)) return journal.create();
  const { changes, warnings } = await addMissing(runtime);
  report.log(...changes.map(({ description }) => description), ...warnings);
  await refreshKeys(runtime.db, meta, "missing");
}

function checkMigrationOptions(options: MigrationOptions): void {
  checkOptions("run_migration", options, ["doctype", "batch_size", "on_record", ...SWITCHES]);
  const { batch_size = 1, on_record } = options;
  if (!Number.isSafeInteger(batch_size) || batch_size < 1) {
    throw new ValidationError(`The batch size must be a whole number above 0, not ${show(batch_size)}.`);
  }
  // The text "false" must not confirm a run.
  const unclear = SWITCHES.find((name) => ![undefined, true, false, 0, 1].includes(options[name]));
  if (unclear) throw new ValidationError(`${unclear} must be true or false, not ${show(options[unclear])}.`);
  if (on_record !== undefined) checkFunction("on_record", on_record);
}

function partyOf({ catalog }: Runtime, doctype: string): { meta: Meta; party: Party } {
  const party = PARTIES.get(catalog.find(doctype)?.name ?? doctype);
  if (party) return { meta: catalog.get(doctype), party };
  throw new ValidationError(
    `Only Customer and Supplier have such IDs, not ${show(doctype)}.${suggest(doctype, PARTIES.keys())}`,
  );
}

async function refuseUnknownTables(runtime: Runtime): Promise<void> {
  const tables = await unknownTables(runtime);
  if (tables.length === 0) return;
  throw new MigrationError(
    `Nothing was changed. No loaded DocType describes ${tables.map(show).join(", ")}, so links there would keep the old IDs. ` +
      "Add the DocType to the app, or go on with --ignore-unknown-tables (ignore_unknown_tables: true).",
  );
}

async function claim(db: Database, meta: Meta): Promise<Release> {
  const release = await db.driver.claim(`ids-${scrub(meta.name)}`);
  if (release) return release;
  throw new MigrationError(`Another migration of ${meta.name} is running. Wait for it to end.`);
}
