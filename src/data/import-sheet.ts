import { writeFile } from "node:fs/promises";
import { ADMINISTRATOR, currentUser } from "../context.js";
import type { Document } from "../document/document.js";
import { loadDoc } from "../document/reading/load.js";
import { ownValues } from "../document/state/values.js";
import type { Values } from "../document/types.js";
import { PermissionError, ValidationError } from "../errors.js";
import type { Meta } from "../meta/meta.js";
import { advanceSeries } from "../naming/series.js";
import { checkPermission } from "../permissions/check.js";
import { RoleRights, rolesOf } from "../permissions/roles.js";
import { currentRuntime } from "../site/current.js";
import type { Runtime } from "../site/runtime.js";
import { checkOptions } from "../utils/options.js";
import { isBlank, messageOf, nameKey, show } from "../utils/text.js";
import { Batch, type BatchOptions, type ImportResult, type Source, type Stored, warnerOf } from "./batch.js";
import type { FormatOptions } from "./cells/formats.js";
import { Discrepancies, differences } from "./discrepancies.js";
import { type Given, givenName, linksToItself, namingColumn } from "./order.js";
import { BYTE_ORDER_MARK, toCsv } from "./sheets/csv.js";
import type { FileOptions } from "./sheets/file.js";
import { type Entry, Spreadsheet } from "./spreadsheet.js";
import { insertRecord, requireAdministrator, saveAs, withLinks } from "./writing.js";

export interface ImportOptions extends BatchOptions, FileOptions, FormatOptions {
  /** Change the stored records that the IDs name. */
  update?: boolean;
  /** Submit each record. */
  submit?: boolean;
  /** Store the good records, and write the others to `errors_file`. */
  skip_errors?: boolean;
  /** Default: beside the file, with ".errors.csv" in place of its extension. No file is ever overwritten. */
  errors_file?: string;
}

const OPTIONS: readonly (keyof ImportOptions)[] = [
  ...(["update", "submit", "dry_run", "skip_errors", "errors_file", "on_progress", "on_warning"] as const),
  ...(["encoding", "sheet", "date_format", "decimal"] as const),
];
const CHOICES = { date_format: ["dmy", "mdy", "ymd"], decimal: ["point", "comma"] };

/**
 * Puts each record of a CSV, TSV or xlsx file through its lifecycle, all in one transaction.
 * Throws a DataImportError that lists every bad record, unless `skip_errors` is set.
 * @example const { records } = await import_data("Customer", "customers.csv");
 */
export async function import_data(doctype: string, file: string, options: ImportOptions = {}): Promise<ImportResult> {
  const runtime = currentRuntime();
  const meta = runtime.catalog.get(doctype);
  check(meta, options);
  runtime.checkWritable(meta);
  await checkPermission(runtime, meta, "import");
  const warn = warnerOf(options);
  const sheet = await Spreadsheet.open(meta, file, options, warn).catch((error: unknown) => {
    if (error instanceof ValidationError) error.message = `${file}: ${error.message}`;
    throw error;
  });
  await refuseHidden(runtime, meta, sheet, options);
  const source = new SheetSource(runtime, meta, file, sheet, options);
  const result = await new Batch(runtime, source, options).run();
  source.discrepancies.describe(new Set(result.records.map(({ line }) => line))).forEach((text) => warn(text));
  return source.errorsFile ? { ...result, errors_file: source.errorsFile } : result;
}

function check(meta: Meta, options: ImportOptions): void {
  checkOptions("import_data", options, OPTIONS);
  for (const [option, choices] of Object.entries(CHOICES)) {
    const choice: unknown = Reflect.get(options, option);
    if (choice !== undefined && !choices.includes(choice as string))
      throw new ValidationError(`${option} must be ${choices.join(" or ")}, not ${show(choice)}.`);
  }
  if (options.submit && !meta.is_submittable) throw new ValidationError(`A ${meta.name} cannot be submitted.`);
  if (options.errors_file !== undefined && !options.skip_errors)
    throw new ValidationError("--errors-file needs --skip-errors.");
  if (meta.istable)
    throw new ValidationError(`${meta.name} holds rows. Import their parent, with headings such as "Qty (Items)".`);
}

/** The outcome and the warnings would tell what such a column holds. */
async function refuseHidden(runtime: Runtime, meta: Meta, sheet: Spreadsheet, options: ImportOptions): Promise<void> {
  const user = currentUser();
  if (user === ADMINISTRATOR) return;
  const mayRead = new RoleRights(meta, await rolesOf(runtime, user)).levels("read", !options.update && !meta.issingle);
  const hidden = sheet.headings.find(
    ({ column, table }) => !mayRead(column.field.permlevel) || !mayRead(table?.permlevel),
  );
  if (hidden)
    throw new PermissionError(`${user} may not read the field of the column ${show(hidden.text)}. Remove it.`);
}

/** A spreadsheet's records, and how each is stored. */
class SheetSource implements Source {
  readonly unit = "line";
  readonly size: number;
  readonly isLinked: boolean;
  readonly discrepancies: Discrepancies;
  readonly setAside: Source["setAside"];
  errorsFile?: string;

  constructor(
    private readonly runtime: Runtime,
    private readonly meta: Meta,
    readonly file: string,
    private readonly sheet: Spreadsheet,
    private readonly options: ImportOptions,
  ) {
    this.size = sheet.entries.length;
    this.isLinked = linksToItself(meta);
    this.discrepancies = new Discrepancies(sheet.headings);
    if (options.skip_errors) this.setAside = (places) => this.writeErrors(places);
    const values = Object.fromEntries(
      sheet.headings.filter(({ table }) => !table).map(({ column }) => [column.name, true]),
    );
    if (options.update && !givenName({ meta, values }))
      throw new ValidationError(`${file}: --update needs the column ID, to know which ${meta.name} each line changes.`);
  }

  lineOf(place: number): number {
    return (this.sheet.entries[place] as Entry)[0].number;
  }

  read(place: number): Given {
    const values = this.sheet.valuesOf(this.sheet.entries[place] as Entry);
    const naming = namingColumn(this.meta)?.name;
    if (naming && values.name && !this.options.update) values[naming] ??= values.name;
    if (this.options.submit) values.docstatus ||= 1;
    return { meta: this.meta, values };
  }

  async store(record: Given, line: number, isEarly: boolean): Promise<Stored> {
    const isUpdate = this.options.update || this.meta.issingle;
    const stored = await (isUpdate ? this.update(record, line) : this.insert(record, isEarly));
    this.discrepancies.noteChanged(line, stored.doc, record.values);
    return stored;
  }

  /** A record that says when and by whom it was made comes from an export, and keeps what it had there. */
  private insert(record: Given, isEarly: boolean): Promise<Stored> {
    const { runtime } = this;
    const in_import = Boolean(record.values.creation || record.values.owner);
    if (in_import) requireAdministrator("import the columns Owner and Created On");
    return withLinks(isEarly && in_import, async (ignore_links) => {
      const doc = await insertRecord(runtime, record, in_import ? { in_import, ignore_links } : {});
      if (record.values.name && !in_import) await advanceSeries(runtime.db, doc);
      return { doc, outcome: "inserted" };
    });
  }

  private update(record: Given, line: number): Promise<Stored> {
    const { runtime, meta } = this;
    const name = givenName(record);
    if (isBlank(name)) throw new ValidationError("It has no ID, so there is no record to update.");
    return runtime.db.transaction(async (): Promise<Stored> => {
      const doc = await loadDoc(runtime, meta, name, "update");
      await checkPermission(runtime, doc, "write");
      this.discrepancies.noteKept(line, doc, record.values);
      const { docstatus = doc.docstatus } = record.values;
      const naming = namingColumn(meta)?.name;
      // It found the record in any letter case, and is not to change its spelling.
      if (naming && nameKey(record.values[naming]) === nameKey(doc.name)) delete record.values[naming];
      const changes = changesTo(doc, record.values);
      const isSame = differences(doc, changes).length === 0;
      if (isSame && docstatus === doc.docstatus) return { doc, outcome: "unchanged" };
      await saveAs(doc.update(changes), docstatus);
      return { doc, outcome: "updated" };
    });
  }

  private async writeErrors(places: readonly number[]): Promise<void> {
    const { sheet, options } = this;
    const text = BYTE_ORDER_MARK + toCsv(sheet.copy(places.map((place) => sheet.entries[place] as Entry)));
    const stem = this.file.replace(/(\.errors(-\d+)?)?\.\w{1,4}$/, "");
    for (let n = 1; ; n++) {
      const path = this.errorsFile ?? options.errors_file ?? `${stem}.errors${n > 1 ? `-${n}` : ""}.csv`;
      try {
        await writeFile(path, text, { flag: this.errorsFile ? "w" : "wx" });
        this.errorsFile = path;
        return;
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === "EEXIST" && !options.errors_file) continue;
        throw new ValidationError(
          `Nothing was imported, since the bad records cannot be put by: ${messageOf(error)}. Name a new file with --errors-file.`,
        );
      }
    }
  }
}

/** The own fields among the values. A row that names a stored one keeps what the file does not give. */
function changesTo(doc: Document, values: Values): Values {
  const changes: Values = {};
  for (const { name } of doc.meta.ownColumns) if (name in values) changes[name] = values[name];
  for (const { fieldname } of doc.meta.tables) {
    const stored = new Map((doc.get(fieldname) as Document[]).map((row) => [nameKey(row.name), ownValues(row)]));
    const rows = values[fieldname] as Values[] | undefined;
    if (rows) changes[fieldname] = rows.map((row) => ({ ...stored.get(nameKey(row.name)), ...row }));
  }
  return changes;
}
