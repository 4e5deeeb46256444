import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { ConfigurationError } from "../../errors.js";
import { loadApp } from "../../app/load.js";
import { command, type SiteFlags } from "../command.js";
import { declarations, GENERATED_MARK } from "./declarations.js";
import { rootOf } from "./files.js";

export const TYPES_FILE = "doctypes/generated.d.ts";

export const typesCommand = command("types", `generate ${TYPES_FILE} from the DocTypes' JSON`, "types --check")
  .option("--check", "write nothing, and fail if the file is out of date")
  .action(async (flags: SiteFlags & { check?: boolean }) => {
    const changed = await syncTypes(rootOf(flags), flags.check);
    console.log(changed ? `Wrote ${TYPES_FILE}` : `${TYPES_FILE} is up to date.`);
  });

/** Brings the generated types in line with the app. Returns whether they changed. */
export async function syncTypes(root: string, onlyCheck = false): Promise<boolean> {
  const file = join(root, TYPES_FILE);
  const wanted = declarations(await loadApp(root, {}), dirname(file));
  const present = existsSync(file) ? readFileSync(file, "utf8").replace(/^\uFEFF|\r/g, "") : undefined;
  if (present === wanted) return false;
  if (onlyCheck)
    throw new ConfigurationError(`${TYPES_FILE} is ${present ? "out of date" : "missing"}. Run: frappino types`);
  if (present?.trim() && !present.includes(GENERATED_MARK)) {
    throw new ConfigurationError(`${TYPES_FILE} was not written by frappino, so it is left as it is. Move it away.`);
  }
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, wanted);
  return true;
}
