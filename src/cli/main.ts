import { createRequire } from "node:module";
import { Command } from "commander";
import { messageOf } from "../utils/text.js";
import { demoCommand } from "./demo.js";
import { importDocCommand } from "./import-doc.js";
import { insertCommand } from "./insert.js";
import { migrateCommand } from "./migrate.js";

const COMMANDS = [demoCommand, insertCommand, importDocCommand, migrateCommand];

const { version, description } = createRequire(import.meta.url)("../../package.json");
const program = new Command("frappino").description(description).version(version);
for (const command of COMMANDS) program.addCommand(command);

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  console.error(error instanceof Error ? `${error.name}: ${error.message}` : messageOf(error));
  process.exitCode = 1;
}
