import { existsSync, mkdirSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, join, resolve } from "node:path";
import { scrub } from "../../utils/text.js";
import { command, type SiteFlags } from "../command.js";
import { asJson, createFiles, type Files } from "./files.js";

const own = createRequire(import.meta.url)("../../../package.json");
const TOOLS = ["@types/chai", "@types/mocha", "@types/node", "chai", "mocha", "tsx", "typescript"];
const versionOf = (tool: string): string => own.devDependencies[tool] ?? own.dependencies[tool];

const HOOKS = `import { define_hooks } from "frappino";

export default define_hooks({
  // Handlers by DocType and event, as in { Customer: { validate: (doc) => check(doc) } }.
  doc_events: {},
});
`;

const ORMCONFIG = `// TypeORM's options. --db and FRAPPINO_DB come before them.
export default {
  type: "better-sqlite3",
  database: "frappino.sqlite",
};
`;

const TSCONFIG = {
  compilerOptions: {
    // "preserve" suits a package.json with or without "type": "module".
    ...{ target: "ES2023", module: "preserve", types: ["node", "mocha"], strict: true, noImplicitOverride: true },
    ...{ experimentalDecorators: true, skipLibCheck: true, noEmit: true },
  },
};

const MOCHARC = { spec: "**/*.test.ts", ignore: "**/node_modules/**", import: "tsx", timeout: 10_000 };

export const initCommand = command(
  "init",
  "write an empty app into the current folder, overwriting nothing",
  "init",
).action((flags: SiteFlags) => {
  const root = resolve(flags.root ?? ".");
  mkdirSync(join(root, "doctypes"), { recursive: true });
  const files: Files = {
    "hooks.ts": HOOKS,
    "ormconfig.ts": ORMCONFIG,
    "tsconfig.json": asJson(TSCONFIG),
    ".mocharc.json": asJson(MOCHARC),
    ".gitignore": "node_modules\nlogs/\n.frappino/\n*.sqlite\n*.sqlite-*\n",
    "package.json": asJson({
      name:
        scrub(basename(root))
          .replace(/[^\w.]+/g, "_")
          .replace(/^[._]+/, "") || "app",
      private: true,
      type: "module",
      scripts: { test: "frappino run-tests", typecheck: "frappino types --check && tsc" },
      devDependencies: Object.fromEntries(TOOLS.map((tool) => [tool, versionOf(tool)])),
    }),
  };
  for (const path of Object.keys(files)) {
    // A new hooks.ts would hide an existing hooks.js.
    const stem = path.replace(/^(hooks|ormconfig|\.mocharc)\.\w+$/, "$1.");
    const existing = readdirSync(root).find((name) => (stem.endsWith(".") ? name.startsWith(stem) : name === path));
    if (existing) console.log(`Kept ${existing}`);
    else createFiles(root, { [path]: files[path] as string });
  }
  console.log(
    `\nNext:\n${nextSteps(root)
      .map((step) => `  ${step}`)
      .join("\n")}`,
  );
});

function nextSteps(root: string): string[] {
  const isMissing = (name: string): boolean => !existsSync(join(root, "node_modules", name));
  const tools = TOOLS.filter(isMissing).map((tool) => `"${tool}@${versionOf(tool)}"`);
  return [
    ...(isMissing("frappino") ? ["npm install <frappino's git URL or tarball>"] : []),
    ...(tools.length > 0 ? [`npm install --save-dev ${tools.join(" ")}`] : []),
    'npx frappino new-doctype "Library Loan" --submittable',
    "npx frappino run-tests",
  ];
}
