import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { LoadedApp } from "../../app/load.js";
import { ConfigurationError } from "../../errors.js";
import { command, readApp, type SiteFlags } from "../command.js";
import { print, printWarnings } from "../output.js";
import { declarations, GENERATED_MARK, NO_DECLARATIONS } from "./declarations.js";

export const TYPES_FILE = "doctypes/generated.d.ts";

export const typesCommand = command("types", `generate ${TYPES_FILE} from the DocTypes`, "types --check")
  .option("--check", "write nothing, and fail if the file is out of date")
  .action(async (flags: SiteFlags & { check?: boolean }) => {
    const app = await readApp(flags);
    printWarnings(app.warnings);
    if (flags.check && staleLine(app))
      throw new ConfigurationError(`${TYPES_FILE} is ${written(app) ? "out of date" : "missing"}. Run: frappino types`);
    print(!flags.check && writeTypes(app) ? `Wrote ${TYPES_FILE}` : `${TYPES_FILE} is up to date.`);
  });

/** The text that the app's file of types should have. */
export function typesOf(app: LoadedApp): string {
  return declarations(app, dirname(join(app.root, TYPES_FILE)));
}

/** The first line in which the file differs from that, if it does. An app without DocTypes needs no file. */
export function staleLine(app: LoadedApp): number | undefined {
  const [present, wanted] = [written(app) ?? NO_DECLARATIONS, typesOf(app)];
  if (present === wanted) return undefined;
  const lines = wanted.split("\n");
  return present.split("\n").findIndex((line, index) => line !== lines[index]) + 1 || 1;
}

/** Brings the generated types in line with the app. Returns whether they changed. */
export function writeTypes(app: LoadedApp): boolean {
  const [present, wanted] = [written(app), typesOf(app)];
  if (present === wanted) return false;
  if (present?.trim() && !present.includes(GENERATED_MARK))
    throw new ConfigurationError(`${TYPES_FILE} was not written by frappino, so it is left as it is. Move it away.`);
  const file = join(app.root, TYPES_FILE);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, wanted);
  return true;
}

function written({ root }: LoadedApp): string | undefined {
  const file = join(root, TYPES_FILE);
  return existsSync(file) ? readFileSync(file, "utf8").replace(/^\uFEFF|\r/g, "") : undefined;
}
