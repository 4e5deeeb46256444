import { join } from "node:path";
import { checkFormat } from "../../document/checks/formats.js";
import type { Meta } from "../../meta/meta.js";
import { fixedDefault, findSlips, refusedDefault, type Slip } from "../../meta/slips.js";
import type { Exported } from "../customizations.js";
import type { LoadedApp } from "../load.js";
import { placeIn, placeInJson, readText, word } from "./places.js";

/** The slips in the DocTypes, each in the file that it came from: the JSON, a customisation, or `hooks.ts`. */
export async function definitionSlips(
  { root, found, catalog }: Omit<LoadedApp, "warnings">,
  exported: readonly Exported[],
  hooksFile?: string,
): Promise<string[]> {
  const warnings: string[] = [];
  for (const meta of catalog.complete.filter(({ is_foreign }) => !is_foreign)) {
    for (const slip of [...findSlips(catalog, meta), ...(await formatSlips(meta))]) {
      const json = found.find(({ definition }) => definition.name === meta.name)?.file;
      const customizing = exported.filter(({ doctype }) => doctype === meta.name).map(({ file }) => join(root, file));
      const pattern = new RegExp(word(slip.key));
      const other = [...customizing, hooksFile, json].find((file) => file && pattern.test(readText(file)));
      const place = (json && placeInJson(root, json, slip)) || (other && placeIn(root, other, pattern));
      warnings.push(place ? `${place}: ${slip.text}` : slip.text);
    }
  }
  return warnings;
}

/** Defaults that are no e-mail address, phone number or URL. Those checks belong to documents, not to `Meta`. */
async function formatSlips(meta: Meta): Promise<Slip[]> {
  const slips: Slip[] = [];
  for (const column of meta.ownColumns.filter(fixedDefault)) {
    try {
      await checkFormat(column, column.field.default, () => "");
    } catch (error) {
      slips.push(refusedDefault(meta, column, error));
    }
  }
  return slips;
}
