import { createRequire } from "node:module";
import { Command } from "commander";
import { messageOf } from "../utils/text.js";
import { DATA_COMMANDS } from "./data/index.js";
import { demoCommand } from "./demo.js";
import { KIT_COMMANDS } from "./kit/index.js";
import { SERVER_COMMANDS } from "./server/index.js";

const GROUPS = {
  "Look around:": [demoCommand],
  "Write an app:": KIT_COMMANDS,
  "Work with data:": DATA_COMMANDS,
  "Serve:": SERVER_COMMANDS,
};

const { version, description } = createRequire(import.meta.url)("../../package.json");
const program = new Command("frappino").description(description).version(version);
for (const [heading, commands] of Object.entries(GROUPS)) {
  for (const command of commands) program.addCommand(command.helpGroup(heading));
}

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
