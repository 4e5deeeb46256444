import { importDocCommand } from "./import-doc.js";
import { insertCommand } from "./insert.js";
import { migrateCommand } from "./migrate.js";

export const DATA_COMMANDS = [insertCommand, importDocCommand, migrateCommand];
