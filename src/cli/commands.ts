import type { Command } from "commander";

type Entry = readonly [name: string, summary: string, load: () => Promise<Command>];

/** The commands by their heading in `--help`. Only the one that runs is loaded, and the framework with it. */
// prettier-ignore
export const COMMANDS: Record<string, readonly Entry[]> = {
  "Look around:": [
    ["demo", "show naming and the lifecycle", async () => (await import("./demo.js")).demoCommand],
  ],
  "Write an app:": [
    ["init", "write an empty app", async () => (await import("./kit/init.js")).initCommand],
    ["new-doctype", "write a DocType", async () => (await import("./kit/new-doctype.js")).newDocTypeCommand],
    ["types", "generate the DocTypes' types", async () => (await import("./kit/types.js")).typesCommand],
    ["check", "find what is wrong before it runs", async () => (await import("./check/check.js")).checkCommand],
    ["run-tests", "run the app's tests", async () => (await import("./kit/run-tests.js")).runTestsCommand],
  ],
  "Work with data:": [
    ["insert", "insert one document", async () => (await import("./data/insert.js")).insertCommand],
    ["import", "import a spreadsheet", async () => (await import("./data/import.js")).importCommand],
    ["import-doc", "restore a JSON export", async () => (await import("./data/import-doc.js")).importDocCommand],
    ["export", "write documents to a file", async () => (await import("./data/export.js")).exportCommand],
    ["migrate", "bring the tables up to date", async () => (await import("./data/migrate.js")).migrateCommand],
    ["migrate-ids", "move records to new IDs", async () => (await import("./data/migrate-ids.js")).migrateIdsCommand],
    ["execute", "run a function of the app", async () => (await import("./data/execute.js")).executeCommand],
    ["console", "open a REPL with frappe", async () => (await import("./data/console.js")).consoleCommand],
  ],
  "Serve:": [
    ["serve", "serve Frappe's REST API", async () => (await import("./server/serve.js")).serveCommand],
    ["add-user", "add a user with an API token", async () => (await import("./server/add-user.js")).addUserCommand],
    ["worker", "run the jobs that wait in Redis", async () => (await import("./server/worker.js")).workerCommand],
  ],
};
