import "../mount.js";

export { DataImportError, type ImportedRecord, type ImportFailure, type ImportResult } from "./batch.js";
export { export_data, type ExportOptions } from "./export.js";
export { import_doc, type ImportDocOptions } from "./import-json.js";
export { import_data, type ImportOptions } from "./import-sheet.js";
