import { createRequire } from "node:module";
import { Command } from "commander";
import { COMMANDS } from "./commands.js";
import { spellOutTrace } from "./trace.js";

const { version, description } = createRequire(import.meta.url)("../../package.json");
const program = new Command("frappino").description(description).version(version);
// The commands that are listed are not loaded, so their options are not known here.
program.configureHelp({
  subcommandTerm: (command) => `${command.name()} ${command.name() === "help" ? "[command]" : "[options]"}`,
});

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

// An app's frame can lie below many of the framework's.
Error.stackTraceLimit = 40;

try {
  const [first, second] = process.argv.slice(2).filter((word) => word !== "--");
  const chosen = first === "help" ? second : first;
  for (const [heading, entries] of Object.entries(COMMANDS)) {
    for (const { name, summary, load } of entries) {
      const command = name === chosen ? await load() : new Command(name);
      program.addCommand(command.summary(summary).helpGroup(heading));
    }
  }
  await program.parseAsync(spellOutTrace(process.argv));
} catch (error) {
  (await import("./output.js")).printError(error);
  process.exitCode = 1;
}
