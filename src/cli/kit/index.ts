import type { Command } from "commander";

export const KIT_COMMANDS: Command[] = [];
