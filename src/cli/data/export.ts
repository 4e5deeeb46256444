import { InvalidArgumentError } from "commander";
import { export_data, type ExportOptions } from "../../data/export.js";
import { messageOf } from "../../utils/text.js";
import { command, type SiteFlags, withSite } from "../command.js";
import { print, warn } from "../output.js";
import { documents, withProgress } from "./import-report.js";

export const exportCommand = command(
  "export",
  "write documents to a file that import or import-doc reads",
  `export Customer customers.csv --filters '{"company": "ABC Ltd"}'`,
)
  .argument("<doctype>")
  .argument("<file>", "ending in .csv or .json")
  .option("--filters <json>", "which documents, as for get_list", parseFilters)
  .action((doctype: string, file: string, flags: SiteFlags & Pick<ExportOptions, "filters">) =>
    withSite(flags, async () => {
      const options = { filters: flags.filters, on_warning: (text: string) => warn(`Warning: ${text}`) };
      const count = await withProgress((on_progress) => export_data(doctype, file, { ...options, on_progress }));
      print(`Exported ${documents(count)} to ${file}.`);
    }),
  );

function parseFilters(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new InvalidArgumentError(`It must be JSON, such as '{"company": "ABC Ltd"}'. ${messageOf(error)}.`);
  }
}
