import { join } from "node:path";
import { findSlips } from "../../meta/slips.js";
import type { Exported } from "../customizations.js";
import type { LoadedApp } from "../load.js";
import { placeIn, placeInJson, readText, word } from "./places.js";

/** The slips in the DocTypes, each in the file that it came from: the JSON, a customisation, or `hooks.ts`. */
export function definitionSlips(
  { root, found, catalog }: Omit<LoadedApp, "warnings">,
  exported: readonly Exported[],
  hooksFile?: string,
): string[] {
  return catalog.complete
    .filter((meta) => !meta.is_foreign)
    .flatMap((meta) =>
      findSlips(catalog, meta).map((slip) => {
        const json = found.find(({ definition }) => definition.name === meta.name)?.file;
        const customizing = exported.filter(({ doctype }) => doctype === meta.name).map(({ file }) => join(root, file));
        const pattern = new RegExp(word(slip.key));
        const other = [...customizing, hooksFile, json].find((file) => file && pattern.test(readText(file)));
        const place = (json && placeInJson(root, json, slip)) || (other && placeIn(root, other, pattern));
        return place ? `${place}: ${slip.text}` : slip.text;
      }),
    );
}
