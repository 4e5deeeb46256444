import { Command } from "commander";

interface Entry {
  readonly name: string;
  readonly summary: string;
  load(): Promise<Command>;
}

/** A command, which its module exports. */
function entry(name: string, summary: string, module: () => Promise<object>): Entry {
  const isIt = (exported: unknown): boolean => exported instanceof Command && exported.name() === name;
  return { name, summary, load: async () => Object.values(await module()).find(isIt) };
}

/** The commands by their heading in `--help`. Only the one that runs is loaded, and the framework with it. */
export const COMMANDS: Record<string, readonly Entry[]> = {
  "Look around:": [entry("demo", "show naming and the lifecycle", () => import("./demo.js"))],
  "Write an app:": [
    entry("init", "write an empty app", () => import("./kit/init.js")),
    entry("new-doctype", "write a DocType", () => import("./kit/new-doctype.js")),
    entry("types", "generate the DocTypes' types", () => import("./kit/types.js")),
    entry("check", "find what is wrong before it runs", () => import("./check/check.js")),
    entry("run-tests", "run the app's tests", () => import("./kit/run-tests.js")),
  ],
  "Work with data:": [
    entry("insert", "insert one document", () => import("./data/insert.js")),
    entry("import", "import a spreadsheet", () => import("./data/import.js")),
    entry("import-doc", "restore a JSON export", () => import("./data/import-doc.js")),
    entry("export", "write documents to a file", () => import("./data/export.js")),
    entry("migrate", "bring the tables up to date", () => import("./data/migrate.js")),
    entry("migrate-ids", "move records to new IDs", () => import("./data/migrate-ids.js")),
    entry("execute", "run a function of the app", () => import("./data/execute.js")),
    entry("console", "open a REPL with frappe", () => import("./data/console.js")),
  ],
  "Serve:": [
    entry("serve", "serve Frappe's REST API", () => import("./server/serve.js")),
    entry("add-user", "add a user with an API token", () => import("./server/add-user.js")),
    entry("worker", "run the jobs that wait in Redis", () => import("./server/worker.js")),
  ],
};
