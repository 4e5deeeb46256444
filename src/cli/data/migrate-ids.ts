import { SingleBar } from "cli-progress";
import { describeOutcome, summarise } from "../../custom-naming/migration/report.js";
import { run_migration } from "../../custom-naming/migration/run.js";
import { command, type SiteFlags, wholeNumber, withSite } from "../command.js";

const MAX_LISTED = 20;

interface Flags extends SiteFlags {
  batchSize: number;
  dryRun?: boolean;
  yes?: boolean;
  undo?: boolean;
  ignoreUnknownTables?: boolean;
}

export const migrateIdsCommand = command(
  "migrate-ids",
  "move existing records to IDs like SPAABC001, with their links",
  "migrate-ids Customer --dry-run",
)
  .argument("<doctype>", "Customer or Supplier")
  .option("--batch-size <records>", "records in one transaction", wholeNumber(1), 100)
  .option("--dry-run", "print the new IDs and link counts, and write nothing to the database")
  .option("-y, --yes", "do not ask first")
  .option("--undo", "reverse the latest run that is not yet undone")
  .option("--ignore-unknown-tables", "go on although a tab* table belongs to no loaded DocType")
  .action((doctype: string, flags: Flags) => withSite(flags, () => migrateIds(doctype, flags)));

async function migrateIds(
  doctype: string,
  { batchSize, dryRun, yes, undo, ignoreUnknownTables }: Flags,
): Promise<void> {
  const format = "{bar} {percentage}%  {value}/{total}  {eta_formatted} left";
  const bar =
    process.stdout.isTTY && !dryRun ? new SingleBar({ format, stream: process.stdout, etaBuffer: 2000 }) : undefined;
  const failures: string[] = [];
  const result = await run_migration({
    ...{ doctype, batch_size: batchSize, dry_run: dryRun, yes, undo, ignore_unknown_tables: ignoreUnknownTables },
    on_record(record, done, total) {
      if (done === 1) bar?.start(total, 0);
      bar?.update(done);
      if (record.outcome === "failed" && failures.length < MAX_LISTED) failures.push(describeOutcome(record));
      if (record.outcome === "renamed" && !bar) console.log(describeOutcome(record));
    },
  }).finally(() => bar?.stop());

  for (const failure of failures) console.error(failure);
  if (dryRun) console.log("Dry run: nothing was changed. A live run would give:");
  else if (result.run) console.log(`${undo ? "Undo of run" : "Run"} ${result.run} of ${result.doctype}:`);
  console.log(`${summarise(result).join("\n")}\nEvery record is in logs/migration.log.`);
  if (result.failed > 0) process.exitCode = 1;
}
