import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import ts from "typescript-eslint";

/** The layers of `src/`. Each imports only from those before it, types aside. */
const LAYERS = [
  "utils",
  "meta",
  "db",
  "hooks",
  "naming",
  "permissions",
  "document",
  "site",
  "custom-naming",
  "testing",
  "http",
  "cli",
];

/** Libraries that one layer keeps to itself. */
const OWNED = {
  db: ["typeorm", "mysql2", "better-sqlite3"],
  http: ["hono", "@hono"],
  cli: ["commander", "cli-progress"],
};

function restrict(files, ...patterns) {
  const rule = ["error", { patterns: patterns.map((pattern) => ({ allowTypeImports: true, ...pattern })) }];
  return { files, rules: { "@typescript-eslint/no-restricted-imports": rule } };
}

function layer(files, own, later) {
  const libraries = Object.entries(OWNED).flatMap(([owner, names]) => (owner === own ? [] : names));
  return restrict(
    files,
    {
      regex: `^(\\.\\.?/)+(${[...later, "index\\.js$"].join("/|")})`,
      message: "Import only from earlier layers: see docs/architecture.md.",
    },
    { regex: `^(${libraries.join("|")})(/|$)`, message: "Another layer owns this library." },
  );
}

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
  LAYERS.map((name, place) => layer([`src/${name}/**/*.ts`], name, LAYERS.slice(place + 1))),
  layer(["src/errors.ts", "src/context.ts"], "", LAYERS),
  layer(["src/index.ts"], "", ["custom-naming", "testing", "http", "cli"]),
  restrict(["doctypes/**/*.ts", "hooks.ts", "ormconfig.ts"], {
    regex: "(^|/)(src|dist)/",
    allowTypeImports: false,
    message: 'The example app imports from "frappino", like any other.',
  }),
);
