import type { Command } from "commander";

export const SERVER_COMMANDS: Command[] = [];
