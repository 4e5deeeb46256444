import { relative, resolve } from "node:path";
import { ESLint } from "eslint";
import type ts from "typescript";
import { findScript } from "../../app/modules.js";
import preset from "../../eslint/index.js";
import type { Problem } from "./problem.js";

/** Lints the files of a program with the preset, and with the app's own eslint.config on top of it. */
export async function lint(root: string, program: ts.Program): Promise<Problem[]> {
  const files = program
    .getSourceFiles()
    .filter((file) => !file.isDeclarationFile && !program.isSourceFileFromExternalLibrary(file))
    .map(({ fileName }) => resolve(fileName))
    .filter((file) => !relative(root, file).startsWith("..") && !file.endsWith(".json"));
  const own = findScript(resolve(root, "eslint.config"));
  const eslint = new ESLint({
    cwd: root,
    baseConfig: preset.map((config) => ({ ...config, files: ["**/*.{ts,mts,cts,js,mjs,cjs}"] })),
    overrideConfigFile: own ?? true,
    // The program is there already, and has the types as they should be.
    overrideConfig: {
      languageOptions: { parserOptions: { programs: [program], projectService: false, project: false } },
    },
    passOnNoPatterns: true,
    warnIgnored: false,
  });
  return (await eslint.lintFiles(files)).flatMap(({ filePath: file, messages }) =>
    messages
      // The compiler has reported what cannot be parsed.
      .filter(({ severity, fatal }) => severity === 2 && !(fatal && hasSyntaxError(program, file)))
      .map(({ line, column, message, ruleId }) => ({
        file,
        line,
        column,
        message: ruleId ? `${message} (${ruleId})` : message,
      })),
  );
}

function hasSyntaxError(program: ts.Program, file: string): boolean {
  return program.getSyntacticDiagnostics(program.getSourceFile(file)).length > 0;
}
