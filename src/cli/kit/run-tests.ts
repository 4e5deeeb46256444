import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join, relative, sep } from "node:path";
import { ConfigurationError, DoesNotExistError } from "../../errors.js";
import { entriesOf, findDocTypes } from "../../app/discover.js";
import { scrub, show, suggest } from "../../utils/text.js";
import { command, type SiteFlags } from "../command.js";
import { rootOf } from "./files.js";

const TEST_FILE = /(^test_.*|\.(test|spec))\.[cm]?[jt]s$/;

export const runTestsCommand = command(
  "run-tests",
  "run the app's tests with mocha, on a throwaway database of the kind that --db names",
  'run-tests --doctype "Library Loan"',
)
  .option("--doctype <name>", "only the tests in its folder, or named after it")
  .argument("[mocha options...]", "after --, as in: -- --grep submit")
  .action(async (options: string[], flags: SiteFlags & { doctype?: string }) => {
    const root = rootOf(flags);
    const all = testFiles(root);
    const chosen = flags.doctype === undefined ? all : all.filter(belongsTo(root, flags.doctype));
    if (chosen.length === 0)
      throw new ConfigurationError(`There is no *.test.ts ${flags.doctype ? `for ${flags.doctype}` : `in ${root}`}.`);

    // Not as an option: if its settings have an `import` too, mocha runs nothing and reports success.
    const NODE_OPTIONS = `${process.env.NODE_OPTIONS ?? ""} --import=${import.meta.resolve("tsx")}`;
    const env: NodeJS.ProcessEnv = { ...process.env, NODE_OPTIONS };
    if (flags.db) env.FRAPPINO_TEST_MYSQL = flags.db.startsWith("sqlite:") ? "" : flags.db;
    // Mocha adds the `spec` of its settings to the files that it is given.
    const ignored = all.filter((file) => !chosen.includes(file)).flatMap((file) => ["--ignore", relative(root, file)]);
    const args = [findMocha(root), ...ignored, ...options, ...chosen.map((file) => relative(root, file))];
    const [code] = await once(spawn(process.execPath, args, { cwd: root, env, stdio: "inherit" }), "exit");
    if (code !== 0) process.exitCode = 1;
  });

function testFiles(folder: string): string[] {
  const entries = entriesOf(folder).filter(({ name }) => name !== "dist" && name !== "build");
  const own = entries
    .filter((each) => each.isFile() && TEST_FILE.test(each.name))
    .map(({ name }) => join(folder, name));
  return [...own, ...entries.filter((each) => each.isDirectory()).flatMap(({ name }) => testFiles(join(folder, name)))];
}

function belongsTo(root: string, doctype: string): (file: string) => boolean {
  const all = findDocTypes(root);
  const found = all.find(({ definition }) => scrub(definition.name) === scrub(doctype));
  if (!found)
    throw new DoesNotExistError(
      `There is no DocType ${show(doctype)}.${suggest(
        doctype,
        all.map(({ definition }) => definition.name),
      )}`,
    );
  const stem = scrub(doctype);
  return (file) => file.includes(sep + stem + sep, root.length) || basename(file).replace(/^test_|\..*/g, "") === stem;
}

function findMocha(root: string): string {
  try {
    const manifest = createRequire(import.meta.url).resolve("mocha/package.json", {
      paths: [root, import.meta.dirname],
    });
    return join(dirname(manifest), JSON.parse(readFileSync(manifest, "utf8")).bin.mocha);
  } catch {
    throw new ConfigurationError("mocha is not installed. Run: npm install --save-dev mocha chai");
  }
}
