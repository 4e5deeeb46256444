import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import ts from "typescript";
import type { LoadedApp } from "../../app/load.js";
import { findScript } from "../../app/modules.js";
import { NAME_CHECKS, TSCONFIG } from "../kit/starter.js";
import { TYPES_FILE, typesOf } from "../kit/types.js";
import { explain } from "./explain.js";
import type { Problem } from "./problem.js";

/** The complaint that tsconfig.json includes no file, as in an app written in JavaScript. */
const NO_INPUTS = 18003;
/** Whichever packages of @types are installed. That was the default before version 6. */
const ALL_TYPES = parseInt(ts.version) >= 6 ? ["*"] : undefined;
/** Nothing is written, so where it would go must not matter. */
const NO_OUTPUT = {
  noEmit: true,
  composite: false,
  incremental: false,
  rootDir: undefined,
  outDir: undefined,
  tsBuildInfoFile: undefined,
};

/** Compiles the app as its tsconfig.json says, against the types as they should be, and with names checked. */
export function compile(app: LoadedApp): { program: ts.Program; problems: Problem[] } {
  const { root, found } = app;
  const path = join(root, "tsconfig.json");
  const { config, error } = existsSync(path)
    ? ts.readConfigFile(path, ts.sys.readFile)
    : { config: { ...TSCONFIG, compilerOptions: { ...TSCONFIG.compilerOptions, types: ALL_TYPES } } };
  const parsed = ts.parseJsonConfigFileContent(config ?? {}, ts.sys, root, undefined, path);

  const virtual = new Map([
    [join(root, TYPES_FILE), typesOf(app)],
    [join(root, "frappino-check.d.ts"), `import "frappino";\n${NAME_CHECKS}`],
  ]);
  // Whatever runs is checked, though tsconfig.json may leave it out. JavaScript is only linted.
  const scripts = [findScript(join(root, "hooks")), ...found.map(({ script }) => script)].filter(
    (file) => file !== undefined,
  );
  const options = { ...parsed.options, ...NO_OUTPUT, allowJs: true };
  const host = ts.createCompilerHost(options, true);
  const { readFile } = host;
  host.readFile = (file) => virtual.get(resolve(file)) ?? readFile(file);
  const rootNames = [...new Set([...parsed.fileNames, ...scripts, ...virtual.keys()].map((file) => resolve(file)))];
  const program = ts.createProgram({ rootNames, options, host, projectReferences: parsed.projectReferences });

  const settings = [...(error ? [error] : []), ...parsed.errors].filter(({ code }) => code !== NO_INPUTS);
  const problems = [...settings, ...ts.getPreEmitDiagnostics(program)].map(({ file, start = 0, code, messageText }) => {
    const { line = 0, character = 0 } = file?.getLineAndCharacterOfPosition(start) ?? {};
    const message = `${explain(app.catalog, messageText)} (TS${code})`;
    return { file: file?.fileName ?? path, line: line + 1, column: character + 1, message };
  });
  return { program, problems };
}
