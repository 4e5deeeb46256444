import { describeDuplicate } from "../../db/storage/keys.js";
import { command, type SiteFlags, withSite } from "../command.js";
import { print, warn } from "../output.js";

export const migrateCommand = command(
  "migrate",
  "bring the database in line with the app: tables, patches and fixtures",
  "migrate --dry-run",
)
  .option("--dry-run", "print the plan with its SQL, and change nothing")
  .action((flags: SiteFlags & { dryRun?: boolean }) =>
    withSite(flags, async (site) => {
      const { changes, duplicates, warnings } = await site.migrate({ dry_run: flags.dryRun });
      for (const { description, sql } of changes)
        print([description, ...(flags.dryRun ? sql.map((text) => `  ${text};`) : [])].join("\n"));
      if (changes.length === 0) print("The tables are up to date.");
      else
        print(
          `${changes.length} ${changes.length === 1 ? "change" : "changes"} ${flags.dryRun ? "planned; nothing was changed" : "made"}.`,
        );
      for (const duplicate of duplicates)
        print(`Duplicate, to merge or rename: ${duplicate.name}. ${describeDuplicate(duplicate)}`);
      for (const warning of warnings.filter((each) => !site.warnings.includes(each))) warn(`Warning: ${warning}`);
    }),
  );
