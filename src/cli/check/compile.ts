import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import ts from "typescript";
import type { LoadedApp } from "../../app/load.js";
import { findScript } from "../../app/modules.js";
import { NAME_CHECKS, TSCONFIG } from "../kit/starter.js";
import { TYPES_FILE, typesOf } from "../kit/types.js";
import type { Problem } from "./problem.js";

/** The complaint that tsconfig.json includes no file, as in an app written in JavaScript. */
const NO_INPUTS = 18003;
const NO_OVERLOAD = 2769;
/** A DocType's values, which the compiler writes out in full. */
const SPELT_OUT_TYPE = /(?<=does not exist) in type '.{80,}'(?=\.( |$))/m;
/** The complaints about a key or name that is not known. */
const UNKNOWN_NAME = [2353, 2561, 2820];

/** Compiles the app as its tsconfig.json says, against the types as they should be, and with names checked. */
export function compile(app: LoadedApp): { program: ts.Program; problems: Problem[] } {
  const { root, found } = app;
  const path = join(root, "tsconfig.json");
  const { config, error } = existsSync(path)
    ? ts.readConfigFile(path, ts.sys.readFile)
    : { config: { compilerOptions: { ...TSCONFIG.compilerOptions, types: ["*"] }, exclude: TSCONFIG.exclude } };
  const parsed = ts.parseJsonConfigFileContent(config ?? {}, ts.sys, root, undefined, path);

  const virtual = new Map([
    [join(root, TYPES_FILE), typesOf(app)],
    [join(root, "frappino-check.d.ts"), `import "frappino";\n${NAME_CHECKS}`],
  ]);
  // Whatever runs is checked, though tsconfig.json may leave it out. JavaScript is only linted.
  const scripts = [findScript(join(root, "hooks")), ...found.map(({ script }) => script)].filter(
    (file) => file !== undefined,
  );
  const options = { ...parsed.options, allowJs: true, noEmit: true, composite: false, incremental: false };
  const host = ts.createCompilerHost(options, true);
  const { readFile } = host;
  host.readFile = (file) => virtual.get(resolve(file)) ?? readFile(file);
  const rootNames = [...new Set([...parsed.fileNames, ...scripts, ...virtual.keys()].map((file) => resolve(file)))];
  const program = ts.createProgram({ rootNames, options, host, projectReferences: parsed.projectReferences });

  const settings = [...(error ? [error] : []), ...parsed.errors].filter(({ code }) => code !== NO_INPUTS);
  const problems = [...settings, ...ts.getPreEmitDiagnostics(program)].map(({ file, start = 0, code, messageText }) => {
    const { line = 0, character = 0 } = file?.getLineAndCharacterOfPosition(start) ?? {};
    const message = `${textOf(messageText, code).replace(SPELT_OUT_TYPE, " here")} (TS${code})`;
    return { file: file?.fileName ?? path, line: line + 1, column: character + 1, message };
  });
  return { program, problems };
}

/** Where no overload fits, the compiler tells of each. The one that names a wrong field is the one that was meant. */
function textOf(text: string | ts.DiagnosticMessageChain, code: number): string {
  const links = (chain: ts.DiagnosticMessageChain): ts.DiagnosticMessageChain[] => [
    chain,
    ...(chain.next ?? []).flatMap(links),
  ];
  const reasons =
    code === NO_OVERLOAD && typeof text !== "string" ? links(text).filter(({ next }) => !next?.length) : [];
  const [telling] = reasons.filter((reason) => UNKNOWN_NAME.includes(reason.code));
  return (
    telling?.messageText ??
    ([...new Set(reasons.map((reason) => reason.messageText))].join("\n  Or: ") ||
      ts.flattenDiagnosticMessageText(text, "\n"))
  );
}
