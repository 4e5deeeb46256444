import { createWriteStream } from "node:fs";
import { rename, rm, stat } from "node:fs/promises";
import { extname } from "node:path";
import { pipeline } from "node:stream/promises";
import type { Filters } from "../db/query/filters.js";
import type { Document } from "../document/document.js";
import { loadDoc, loadDocs } from "../document/reading/load.js";
import { listDocs } from "../document/reading/query.js";
import { defaultOf } from "../document/state/defaults.js";
import { read } from "../document/state/state.js";
import type { Values } from "../document/types.js";
import { FrappeError, ValidationError } from "../errors.js";
import type { Column } from "../meta/column.js";
import type { Meta } from "../meta/meta.js";
import { checkPermission, levelAccess } from "../permissions/check.js";
import { currentRuntime } from "../site/current.js";
import type { Runtime } from "../site/runtime.js";
import { chunks } from "../utils/lists.js";
import { checkOptions } from "../utils/options.js";
import { messageOf } from "../utils/text.js";
import { type BatchOptions, warnerOf } from "./batch.js";
import { guard } from "./cells/text.js";
import { writeCell } from "./cells/values.js";
import { Headings, type Target } from "./headings.js";
import { BYTE_ORDER_MARK, toCsv } from "./sheets/csv.js";
import { MAX_FILE_MEGABYTES } from "./sheets/sheet.js";
import { treeFields } from "./writing.js";

export interface ExportOptions extends Omit<BatchOptions, "dry_run"> {
  /** Which documents, as for `get_list`. Default: all. */
  filters?: Filters;
}

/** Turns pages of documents into the pieces of a file. */
type Writer = (pages: AsyncIterable<Values[]>, meta: Meta, runtime: Runtime) => AsyncIterable<string>;

const PAGE = 500;
const WRITERS: Partial<Record<string, Writer>> = { ".csv": writeCsv, ".json": writeJson };

/**
 * Writes the documents that the user may read, oldest first, to a .csv file for `import_data` or a .json file for
 * `import_doc`. Passwords are left out. Returns how many there were.
 * @example await export_data("Customer", "customers.csv", { filters: { company: "ABC Ltd" } });
 */
export async function export_data(doctype: string, file: string, options: ExportOptions = {}): Promise<number> {
  checkOptions("export_data", options, ["filters", "on_progress", "on_warning"]);
  const runtime = currentRuntime();
  const meta = runtime.catalog.get(doctype);
  const writer = WRITERS[extname(file).toLowerCase()];
  if (!writer) throw new ValidationError(`${file}: the name must end in .csv, which spreadsheets open, or in .json.`);
  if (meta.istable) throw new ValidationError(`${meta.name} holds rows. Export their parent.`);
  if (meta.issingle && options.filters) throw new ValidationError(`${meta.name} is a Single, and takes no filters.`);
  await checkPermission(runtime, meta, "export");
  const selection = {
    filters: options.filters,
    pluck: "name",
    order_by: meta.hasTable ? "creation asc, name asc" : undefined,
  };
  const names = meta.issingle ? [meta.name] : (await listDocs(runtime, meta, selection, true)).map(String);

  let count = 0;
  async function* pages(): AsyncGenerator<Values[]> {
    for (const page of chunks(names, PAGE)) {
      const docs = meta.hasTable
        ? (await runtime.db.snapshot(() => loadDocs(runtime, meta, page))).values()
        : await Promise.all(page.map((name) => loadDoc(runtime, meta, name)));
      const values: Values[] = [];
      for (const doc of docs) values.push(exported(doc, await levelAccess(runtime, doc, "read")));
      count += values.length;
      options.on_progress?.(count, names.length);
      yield values;
    }
  }
  // An older export stays whole until the new one is.
  const draft = `${file}.${process.pid}.part`;
  try {
    await pipeline(writer(pages(), meta, runtime), createWriteStream(draft));
    await rename(draft, file);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw error instanceof FrappeError
      ? error
      : new ValidationError(`Cannot write ${file}: ${messageOf(error).replaceAll(draft, file)}.`);
  }
  if ((await stat(file)).size > MAX_FILE_MEGABYTES * 2 ** 20)
    warnerOf(options)(
      `${file} is larger than the ${MAX_FILE_MEGABYTES} MB that an import takes. Export parts of it with --filters.`,
    );
  return count;
}

function leaves(meta: Meta, column: Column): boolean {
  return !meta.passwords.includes(column) && !treeFields(meta).includes(column.name);
}

function exported(doc: Document, mayRead: (permlevel?: number) => boolean): Values {
  const { meta } = doc;
  const values: Values = { doctype: meta.name };
  for (const column of meta.columns) {
    if (leaves(meta, column) && mayRead(column.field.permlevel)) values[column.name] = read(doc, column.name);
  }
  for (const { fieldname, permlevel } of meta.tables) {
    if (mayRead(permlevel))
      values[fieldname] = (read(doc, fieldname) as Document[]).map((row) => exported(row, mayRead));
  }
  return values;
}

async function* writeJson(pages: AsyncIterable<Values[]>): AsyncIterable<string> {
  let count = 0;
  for await (const page of pages)
    yield page.map((values) => (count++ ? ",\n" : "[\n") + JSON.stringify(values, null, 1)).join("");
  yield count > 0 ? "\n]\n" : "[]\n";
}

async function* writeCsv(pages: AsyncIterable<Values[]>, meta: Meta, runtime: Runtime): AsyncIterable<string> {
  const standard = ["name", "owner", "creation", ...(meta.is_submittable ? ["docstatus"] : [])];
  const columns = new Headings(meta).all.filter(({ column, table }) => {
    const holder = table ? meta.child(table) : meta;
    return holder.ownColumns.includes(column)
      ? leaves(holder, column)
      : table
        ? column.name === "name"
        : standard.includes(column.name);
  });
  const cell = ({ column }: Target, values?: Values): string => {
    const value = values?.[column.name];
    if (value !== null && value !== "") return writeCell(value, column);
    // An empty cell would get the default.
    const isDefault = column.field.default === undefined || value === "" ? value === defaultOf(runtime, column) : false;
    return isDefault ? "" : writeCell("", column);
  };
  const linesOf = (values: Values): string[][] =>
    Array.from({ length: Math.max(1, ...meta.tables.map(({ fieldname }) => values[fieldname]?.length ?? 0)) }, (_, n) =>
      columns.map((target) =>
        cell(target, target.table ? values[target.table.fieldname]?.[n] : n === 0 ? values : undefined),
      ),
    );
  yield BYTE_ORDER_MARK + toCsv([columns.map(({ text }) => guard(text))]);
  for await (const page of pages) yield toCsv(page.flatMap(linesOf));
}
