import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, join, relative, sep } from "node:path";
import { ConfigurationError, DoesNotExistError } from "../../errors.js";
import { entriesOf, findDocTypes } from "../../app/discover.js";
import { loadApp } from "../../app/load.js";
import { scrub, show, suggest } from "../../utils/text.js";
import { command, type SiteFlags, untilSignal } from "../command.js";
import { print, printError, printWarnings } from "../output.js";
import { watchSources } from "../watch.js";
import { rootOf } from "./files.js";

interface Flags extends SiteFlags {
  doctype?: string;
  watch?: boolean;
}

const TEST_FILE = /(^test_.*|\.(test|spec))\.[cm]?[jt]s$/;

export const runTestsCommand = command(
  "run-tests",
  "run the app's tests with mocha, on a throwaway database of the kind that --db names",
  'run-tests --doctype "Library Loan"',
)
  .option("--doctype <name>", "only the tests in its folder, or named after it")
  .option("--watch", "run them again when a script or JSON file changes")
  .argument("[mocha options...]", "after --, as in: -- --grep submit")
  .action(async (given: string[], flags: Flags) => {
    const root = rootOf(flags);
    if (flags.site)
      throw new ConfigurationError("Tests empty their database, so they never run on a site. Leave out --site.");
    // Mocha's own watcher cannot load a module anew, so it would run the old code.
    const options = given.filter((option) => option !== "--watch" && option !== "-w");
    // Why an app does not load is for its tests to say. Their database is not the app's, which stays closed.
    const app = await loadApp(root, {}, { lenient: true }).catch(() => undefined);
    printWarnings(app?.warnings ?? []);
    if (flags.watch || options.length < given.length)
      return rerunOnChange(root, () => startMocha(root, flags, options));
    const [code] = await once(startMocha(root, flags, options), "exit");
    if (code !== 0) process.exitCode = 1;
  });

function startMocha(root: string, { doctype, db }: Flags, options: readonly string[]): ChildProcess {
  const all = testFiles(root);
  const chosen = doctype === undefined ? all : all.filter(belongsTo(root, doctype));
  if (chosen.length === 0)
    throw new ConfigurationError(`There is no *.test.ts ${doctype ? `for ${doctype}` : `in ${root}`}.`);

  // Not as an option: if its settings have an `import` too, mocha runs nothing and reports success.
  const NODE_OPTIONS = `${process.env.NODE_OPTIONS ?? ""} --import=${import.meta.resolve("tsx")}`;
  const env: NodeJS.ProcessEnv = { ...process.env, NODE_OPTIONS };
  if (db) env.FRAPPINO_TEST_MYSQL = db.startsWith("sqlite:") ? "" : db;
  // Mocha adds the `spec` of its settings to the files that it is given.
  const ignored = all.filter((file) => !chosen.includes(file)).flatMap((file) => ["--ignore", relative(root, file)]);
  const plugin = ["--require", join(import.meta.dirname, "mocha-plugin.js")];
  const args = [findMocha(root), ...plugin, ...ignored, ...options, ...chosen.map((file) => relative(root, file))];
  return spawn(process.execPath, args, { cwd: root, env, stdio: "inherit" });
}

/** A run is never cut short, since it would leave its databases behind. A change during one starts the next. */
async function rerunOnChange(root: string, start: () => ChildProcess): Promise<void> {
  let isDue = false;
  let runs: Promise<unknown> = once(start(), "exit");
  const stopWatching = watchSources(root, (file) => {
    if (isDue) return;
    isDue = true;
    const next = async (): Promise<void> => {
      if (!isDue) return;
      isDue = false;
      print(`${file} changed.`);
      await once(start(), "exit");
    };
    runs = runs.then(next).catch(printError);
  });
  await untilSignal("Watching scripts and JSON files.");
  stopWatching();
  isDue = false;
  await runs;
}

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
