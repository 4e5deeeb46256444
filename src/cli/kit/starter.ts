import { createRequire } from "node:module";
import { basename } from "node:path";
import { scrub } from "../../utils/text.js";
import { asJson, type Files } from "./files.js";

const own = createRequire(import.meta.url)("../../../package.json");
export const TOOLS = [
  ...["@types/chai", "@types/mocha", "@types/node", "chai", "eslint", "mocha"],
  ...["tsx", "typescript", "typescript-eslint"],
];
const versionOf = (tool: string): string => own.devDependencies[tool] ?? own.dependencies[tool];

export const NAME_CHECKS = `declare module "frappino" {
  interface TypeChecks {
    names: true;
  }
}
`;

const HOOKS = `import { define_hooks } from "frappino";

export default define_hooks({
  // Handlers by DocType and event, as in { Customer: { validate: (doc) => check(doc) } }.
  doc_events: {},
});

// With this, the editor shows a misspelt DocType or field as \`frappino check\` does.
${NAME_CHECKS}`;

const ORMCONFIG = `// TypeORM's options. --db and FRAPPINO_DB come before them.
export default {
  type: "better-sqlite3",
  database: "frappino.sqlite",
};
`;

export const TSCONFIG = {
  compilerOptions: {
    // "preserve" suits a package.json with or without "type": "module".
    ...{ target: "ES2023", module: "preserve", types: ["node", "mocha"], strict: true, noImplicitOverride: true },
    ...{ experimentalDecorators: true, skipLibCheck: true, noEmit: true },
  },
  exclude: ["node_modules", "dist", "build"],
};

const MOCHARC = { spec: "**/*.test.ts", ignore: "**/node_modules/**", import: "tsx", timeout: 10_000 };

/** The files of an empty app. */
export function starterFiles(root: string): Files {
  return {
    "hooks.ts": HOOKS,
    "ormconfig.ts": ORMCONFIG,
    "tsconfig.json": asJson(TSCONFIG),
    "eslint.config.mjs": 'export { default } from "frappino/eslint";\n',
    ".mocharc.json": asJson(MOCHARC),
    ".gitignore": "node_modules\nlogs/\n.frappino/\n*.sqlite\n*.sqlite-*\n",
    "package.json": asJson({
      name:
        scrub(basename(root))
          .replace(/[^\w.]+/g, "_")
          .replace(/^[._]+/, "") || "app",
      private: true,
      type: "module",
      scripts: { test: "frappino run-tests", check: "frappino check", typecheck: "frappino types --check && tsc" },
      devDependencies: Object.fromEntries(TOOLS.map((tool) => [tool, versionOf(tool)])),
    }),
  };
}

/** The command that installs tools in the versions that frappino is tested with. */
export function installCommand(tools: readonly string[]): string {
  return `npm install --save-dev ${tools.map((tool) => `"${tool}@${versionOf(tool)}"`).join(" ")}`;
}
