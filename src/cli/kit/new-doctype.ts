import { existsSync } from "node:fs";
import { join } from "node:path";
import { ValidationError } from "../../errors.js";
import { BUILTIN_DOCTYPES } from "../../meta/builtin/index.js";
import { Catalog } from "../../meta/catalog.js";
import {
  type Definition,
  type DocTypeDefinition,
  type FieldDefinition,
  parseDefinition,
} from "../../meta/definition.js";
import { findWarnings } from "../../meta/warnings.js";
import { findDocTypes } from "../../app/discover.js";
import { confirm } from "../../utils/confirm.js";
import { cstr, messageOf, scrub } from "../../utils/text.js";
import { collect, command, readApp, type SiteFlags } from "../command.js";
import { print, printWarnings } from "../output.js";
import { type Design, designDocType } from "./design.js";
import { createFiles, type Files, rootOf } from "./files.js";
import { scaffold } from "./scaffold.js";
import { TYPES_FILE, writeTypes } from "./types.js";

export const newDocTypeCommand = command(
  "new-doctype",
  "write a DocType with its controller, service, repository and test",
  'new-doctype "Library Loan" --submittable --field member:Link:User:reqd --field "kind:Select:Book,Film"',
)
  .argument("<name>", "in title case")
  .option("--module <name>", "its module", "Custom")
  .option("--submittable", "it can be submitted, cancelled and amended")
  .option("--child", "it holds the rows of another DocType's table")
  .option("--single", "it has one document, as settings do")
  .option("--autoname <rule>", "such as field:title, LOAN-.#### or hash (default: a naming series)")
  .option("--field <name:Type[:options][:reqd]>", "can be repeated (default: title, date and description)", collect)
  .option("--no-layers", "leave out the service and the repository")
  .option("-y, --yes", "do not ask first")
  .action(async (name: string, flags: SiteFlags & Design & { layers: boolean; yes?: boolean }) => {
    const root = rootOf(flags);
    const definition = designDocType(name, flags);
    const existing = findDocTypes(root).map((found) => found.definition);
    const files = scaffold(definition, flags.layers);
    const twin = existing.find((other) => scrub(other.name) === scrub(definition.name));
    const taken = twin ? `The DocType ${twin.name}` : Object.keys(files).find((path) => existsSync(join(root, path)));
    if (taken) throw new ValidationError(`${taken} exists already. Nothing was written.`);

    print(preview(definition, files));
    const foreseen = warnings(definition, existing);
    printWarnings(foreseen);
    if (!flags.yes && !process.stdin.isTTY)
      throw new ValidationError("Nothing was written: there is no terminal to ask on. Confirm with --yes.");
    if (!flags.yes && !(await confirm("Write these files?"))) throw new ValidationError("Nothing was written.");

    createFiles(root, files);
    try {
      const app = await readApp(flags);
      printWarnings(app.warnings.filter((warning) => !foreseen.includes(warning)));
      writeTypes(app);
    } catch (error) {
      printWarnings([`run \`frappino types\` once this is mended. ${messageOf(error)}`]);
    }
    const next = definition.istable
      ? `give its parent the field items:Table:"${definition.name}"`
      : `npx frappino run-tests --doctype "${definition.name}"`;
    print(`\nNext: ${next}`);
  });

function preview({ name, autoname, fields = [] }: DocTypeDefinition, files: Files): string {
  const describe = ({ fieldname, fieldtype, options, reqd }: FieldDefinition): string =>
    `  ${cstr(fieldname).padEnd(20)} ${cstr(fieldtype).padEnd(14)} ${reqd ? "required " : ""}${cstr(options).replaceAll("\n", ", ")}`.trimEnd();
  return [
    `${name}${autoname ? `, named by ${autoname}` : ""}`,
    ...["", "Fields", ...fields.map(describe)],
    ...["", "Files", ...[...Object.keys(files), `${TYPES_FILE} (updated)`].map((path) => `  ${path}`), ""],
  ].join("\n");
}

function warnings(definition: DocTypeDefinition, existing: readonly Definition[]): string[] {
  const builtIn = BUILTIN_DOCTYPES.map((json) => parseDefinition(json, json.name));
  const own = parseDefinition(definition, definition.name);
  const catalog = new Catalog([...builtIn, ...existing, own]);
  return [
    ...(builtIn.some(({ name }) => name === own.name) ? [`This replaces the built-in ${own.name}.`] : []),
    ...findWarnings(catalog).filter((warning) => warning.startsWith(`${own.name}.`)),
  ];
}
