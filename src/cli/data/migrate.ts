import { describeDuplicate } from "../../db/storage/keys.js";
import { command, type SiteFlags, withSite } from "../command.js";

const MAX_WARNINGS = 20;

export const migrateCommand = command(
  "migrate",
  "bring the tables in line with the DocTypes, losing no data",
  "migrate --dry-run",
)
  .option("--dry-run", "print the plan with its SQL, and change nothing")
  .action((flags: SiteFlags & { dryRun?: boolean }) =>
    withSite(flags, async (site) => {
      for (const warning of site.warnings.slice(0, MAX_WARNINGS)) console.warn(`Warning: ${warning}`);
      if (site.warnings.length > MAX_WARNINGS)
        console.warn(`There are ${site.warnings.length - MAX_WARNINGS} more in site.warnings.`);

      const { changes, duplicates, warnings } = await site.migrate({ dry_run: flags.dryRun });
      for (const { description, sql } of changes)
        console.log([description, ...(flags.dryRun ? sql.map((text) => `  ${text};`) : [])].join("\n"));
      if (changes.length === 0) console.log("The tables are up to date.");
      else
        console.log(
          `${changes.length} ${changes.length === 1 ? "change" : "changes"} ${flags.dryRun ? "planned; nothing was changed" : "made"}.`,
        );
      for (const duplicate of duplicates)
        console.log(`Duplicate, to merge or rename: ${duplicate.name}. ${describeDuplicate(duplicate)}`);
      for (const warning of warnings) console.warn(`Warning: ${warning}`);
    }),
  );
