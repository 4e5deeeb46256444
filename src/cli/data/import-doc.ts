import { import_doc } from "../../data/import-json.js";
import { MAX_FILE_MEGABYTES } from "../../data/sheets/sheet.js";
import { command, migrateIfBehind, type SiteFlags, withSite } from "../command.js";
import { print, warn } from "../output.js";
import { summarise, withProgress } from "./import-report.js";

export const importDocCommand = command(
  "import-doc",
  "restore the documents of a JSON export, all or none",
  "import-doc customers.json",
)
  .argument("<file>", `one document or a list, up to ${MAX_FILE_MEGABYTES} MB`)
  .option("--update", "replace the stored records of the same names")
  .option("--no-hooks", "store the records as they are, without running a hook")
  .option("--dry-run", "run all hooks and checks, then roll back")
  .action(
    (
      file: string,
      { update, hooks, dryRun, ...flags }: SiteFlags & { update?: boolean; hooks: boolean; dryRun?: boolean },
    ) =>
      withSite(flags, async (site) => {
        await migrateIfBehind(site);
        const options = { update, no_hooks: !hooks, dry_run: dryRun, on_warning: warn };
        print(summarise(await withProgress((on_progress) => import_doc(file, { ...options, on_progress })), dryRun));
      }),
  );
