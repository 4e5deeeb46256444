import { createRequire } from "node:module";
import { join } from "node:path";
import type { LoadedApp } from "../../app/load.js";
import { command, readApp, requireApp, type SiteFlags } from "../command.js";
import { installCommand } from "../kit/starter.js";
import { staleLine, TYPES_FILE } from "../kit/types.js";
import { print } from "../output.js";
import { describeProblem, placeWarning, type Problem } from "./problem.js";

export const checkCommand = command(
  "check",
  "check the app's files, its generated types, the compiler and the linter",
  "check",
).action(async (flags: SiteFlags) => {
  const app = await readApp(flags);
  if (!app.catalog.all.some((meta) => meta.is_foreign)) requireApp(app.root);
  const line = staleLine(app);
  const problems = [
    ...app.warnings.map((warning) => placeWarning(app, warning)),
    ...(line ? [{ file: join(app.root, TYPES_FILE), line, message: "It is out of date. Run: frappino types" }] : []),
    ...(await checkCode(app)),
  ];
  for (const problem of problems) print(describeProblem(problem));
  print(
    problems.length === 0
      ? "No problems found."
      : `\n${problems.length} ${problems.length === 1 ? "problem" : "problems"}.`,
  );
  if (problems.length > 0) process.exitCode = 1;
});

/** The tools are optional peers. A check that could not run has not passed. */
async function checkCode(app: LoadedApp): Promise<Problem[]> {
  const missing = ["typescript", "eslint", "typescript-eslint"].filter((tool) => !isInstalled(tool));
  const notRun = (what: string): Problem => ({ message: `${what} did not run. Run: ${installCommand(missing)}` });
  if (missing.includes("typescript")) return [notRun("The compiler and the linter")];
  const { program, problems } = (await import("./compile.js")).compile(app);
  const linted =
    missing.length > 0 ? [notRun("The linter")] : await (await import("./lint.js")).lint(app.root, program);
  return [...problems, ...linted];
}

function isInstalled(tool: string): boolean {
  try {
    const { version } = createRequire(import.meta.url)(`${tool}/package.json`);
    // From version 7, TypeScript lacks the interface that typescript-eslint and this command use.
    return tool !== "typescript" || parseInt(version) < 7;
  } catch {
    return false;
  }
}
