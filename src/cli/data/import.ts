import { Option } from "commander";
import { import_data, type ImportOptions } from "../../data/import-sheet.js";
import { MAX_FILE_MEGABYTES } from "../../data/sheets/sheet.js";
import { command, migrateIfBehind, type SiteFlags, withSite } from "../command.js";
import { print, warn } from "../output.js";
import { summarise, withProgress } from "./import-report.js";

interface Flags extends SiteFlags, Pick<ImportOptions, "update" | "submit" | "encoding" | "sheet" | "decimal"> {
  dryRun?: boolean;
  skipErrors?: boolean;
  errorsFile?: string;
  dateFormat?: ImportOptions["date_format"];
}

export const importCommand = command(
  "import",
  "put each record of a spreadsheet through its lifecycle, all or none, and print the IDs",
  "import Customer customers.csv --dry-run",
)
  .argument("<doctype>")
  .argument("<file>", `CSV, TSV or xlsx, up to ${MAX_FILE_MEGABYTES} MB`)
  .option("--dry-run", "run all hooks and checks, then roll back")
  .option("--skip-errors", "store the good records, and write the others to a file")
  .option("--errors-file <file>", "that file (default: NAME.errors.csv beside the input)")
  .option("--update", "change the stored records that the IDs name")
  .option("--submit", "submit each record")
  .addOption(new Option("--date-format <order>", "for dates such as 03/04/2031").choices(["dmy", "mdy", "ymd"]))
  .addOption(new Option("--decimal <mark>", "for numbers such as 1.234").choices(["point", "comma"]))
  .option("--encoding <name>", "for a file that is not Unicode, such as windows-1250")
  .option("--sheet <name>", "a workbook's sheet (default: the one whose headings fit)")
  .action((doctype: string, file: string, flags: Flags) =>
    withSite(flags, async (site) => {
      const { update, submit, encoding, sheet, decimal, dryRun } = flags;
      await migrateIfBehind(site);
      const result = await withProgress((on_progress) =>
        import_data(doctype, file, {
          ...{ update, submit, encoding, sheet, decimal, date_format: flags.dateFormat },
          ...{ dry_run: dryRun, skip_errors: flags.skipErrors, errors_file: flags.errorsFile },
          ...{ on_progress, on_warning: (text) => warn(`Warning: ${text}`) },
        }),
      );
      const { records, failures, errors_file } = result;
      if (records.length > 0) print(records.map(({ line, name }) => `line ${line}: ${name}`).join("\n"));
      for (const { line, message } of failures) warn(`${file}, line ${line}: ${message}`);
      print(summarise(result, dryRun));
      if (errors_file) print(`Mend the skipped in ${errors_file}, and import that file.`);
    }),
  );
