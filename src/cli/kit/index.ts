import { initCommand } from "./init.js";
import { newDocTypeCommand } from "./new-doctype.js";
import { runTestsCommand } from "./run-tests.js";
import { typesCommand } from "./types.js";

export const KIT_COMMANDS = [initCommand, newDocTypeCommand, typesCommand, runTestsCommand];
