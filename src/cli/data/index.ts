import { executeCommand } from "./execute.js";
import { importDocCommand } from "./import-doc.js";
import { insertCommand } from "./insert.js";
import { migrateIdsCommand } from "./migrate-ids.js";
import { migrateCommand } from "./migrate.js";

export const DATA_COMMANDS = [insertCommand, importDocCommand, migrateCommand, migrateIdsCommand, executeCommand];
