import { readdirSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import ts from "typescript-eslint";

/** The rings of `src/`. Imports point inwards only, types included. Every other folder is a part. */
const GROUND = ["errors", "context", "utils", "meta", "db"];
const MODEL = ["document", "hooks", "naming", "permissions", "app", "site", "api"];
const PARTS = readdirSync(new URL("src", import.meta.url), { withFileTypes: true })
  .filter((entry) => entry.isDirectory() && ![...GROUND, ...MODEL].includes(entry.name))
  .map((entry) => entry.name);

/** Libraries that some folders keep to themselves. Their types may go anywhere. */
const OWNERS = {
  "typeorm|mysql2": ["db"],
  "better-sqlite3": ["db", "custom-naming"],
  "hono|@hono": ["http"],
  "commander|cli-progress": ["cli"],
  "csv-parse|csv-stringify|read-excel-file|fflate": ["data"],
};

/** Refuses an import whose target lies in one of these files or folders of `src/`, however it is spelt. */
const inwards = {
  meta: { schema: false },
  create(context) {
    const {
      filename,
      options: [outside],
    } = context;
    const check = ({ source }) => {
      if (!source?.value?.startsWith(".")) return;
      const target = relative(join(import.meta.dirname, "src"), join(dirname(filename), source.value));
      if (outside.includes(target.split(/[\\/.]/)[0]))
        context.report({ node: source, message: "Imports point inwards only: see docs/architecture.md." });
    };
    return { "ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration, TSImportType": check };
  },
};

function room(name, outside) {
  const libraries = Object.keys(OWNERS).filter((library) => !OWNERS[library].includes(name));
  const regex = `^(${libraries.join("|")})(/|$)`;
  const patterns = [{ regex, allowTypeImports: true, message: "Another folder owns this library." }];
  return {
    files: [`src/${name}/**/*.ts`, `src/${name}.ts`],
    plugins: { rings },
    rules: { "rings/inwards": ["error", outside], "@typescript-eslint/no-restricted-imports": ["error", { patterns }] },
  };
}

const rings = { rules: { inwards } };
const OUTER = [...PARTS, "index", "mount"];

export default defineConfig(
  { ignores: ["dist", "logs"] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ["test/**"], languageOptions: { globals: globals.mocha } },
  { files: ["playground/**"], languageOptions: { globals: globals.browser } },
  { files: ["**/*.ts"], extends: [ts.configs.recommended] },
  {
    files: ["src/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "@typescript-eslint/no-floating-promises": "error",
    },
  },
  GROUND.map((name) => room(name, [...MODEL, ...OUTER])),
  MODEL.map((name) => room(name, OUTER)),
  // Only the command and the playground put parts together.
  PARTS.map((name) => room(name, ["cli", "http"].includes(name) ? [] : PARTS.filter((other) => other !== name))),
  {
    files: ["doctypes/**/*.ts", "hooks.ts", "ormconfig.ts"],
    rules: {
      "no-restricted-imports": [
        "error",
        { patterns: [{ regex: "(^|/)(src|dist)/", message: 'Import from "frappino", as any app does.' }] },
      ],
    },
  },
);
