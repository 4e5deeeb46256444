import type { Document } from "../document/document.js";
import { storeAsIs } from "../document/operations/import.js";
import { findDoc } from "../document/reading/load.js";
import { applyDefaults } from "../document/state/defaults.js";
import { buildDoc, ownValues } from "../document/state/values.js";
import type { Values } from "../document/types.js";
import { DocstatusTransitionError, ValidationError } from "../errors.js";
import type { Meta } from "../meta/meta.js";
import { currentRuntime } from "../site/current.js";
import { parts } from "../site/parts.js";
import type { Runtime } from "../site/runtime.js";
import { readJsonFile } from "../utils/json-file.js";
import { toList } from "../utils/lists.js";
import { cint } from "../utils/numbers.js";
import { checkOptions } from "../utils/options.js";
import { isBlank, isRecord, nameKey, show } from "../utils/text.js";
import { Batch, type BatchOptions, type ImportResult, type Source, type Stored, warnerOf } from "./batch.js";
import { type Given, givenName } from "./order.js";
import { MAX_FILE_MEGABYTES } from "./sheets/sheet.js";
import { insertRecord, requireAdministrator, saveAs, treeFields, withLinks } from "./writing.js";

export interface ImportDocOptions extends BatchOptions {
  /** Replace the stored records of the same names. */
  update?: boolean;
  /** Store the records as they are, without running a hook. */
  no_hooks?: boolean;
}

/** Keys of Frappe's exports that hold no data of the document's own. */
const BOOKKEEPING = /^(_|(doctype|parent|parenttype|parentfield)$)/;
const STATES = ["a draft", "submitted", "cancelled"];

/**
 * Restores the documents of a JSON export, one or a list, all in one transaction.
 * Throws a DataImportError that lists every bad record.
 */
export async function import_doc(file: string, options: ImportDocOptions = {}): Promise<ImportResult> {
  checkOptions("import_doc", options, ["update", "no_hooks", "dry_run", "on_progress", "on_warning"]);
  requireAdministrator("restore an export");
  const runtime = currentRuntime();
  if (/\.(csv|tsv|xlsx)$/i.test(file))
    throw new ValidationError(`${file} is a spreadsheet. Use frappino import DOCTYPE FILE.`);
  const json = readJsonFile(file, MAX_FILE_MEGABYTES, ValidationError);
  const records: unknown[] = Array.isArray(json) ? json : [json];
  const source: Source = {
    ...{ file, unit: "record", size: records.length, isLinked: true },
    lineOf: (place) => place + 1,
    read(place) {
      const values = records[place];
      if (!isRecord(values)) throw new ValidationError(`A document must be a JSON object, not ${show(values)}.`);
      if (isBlank(values.doctype)) throw new ValidationError('It has no "doctype".');
      return { meta: runtime.catalog.get(values.doctype), values };
    },
    store: (record, _, isEarly) =>
      withLinks(isEarly, (ignoreLinks) => runtime.db.transaction(() => restore(runtime, record, options, ignoreLinks))),
    async finish() {
      for (const meta of new Set(records.map((_, place) => source.read(place).meta)))
        for (const part of parts) await part.afterRestore?.(runtime, meta);
    },
  };
  const result = await new Batch(runtime, source, options).run();
  const unknown = new Set(records.flatMap((_, place) => unknownFields(source.read(place))));
  if (unknown.size > 0) warnerOf(options)(`Left out, since no such field exists: ${[...unknown].join(", ")}.`);
  return result;
}

async function restore(
  runtime: Runtime,
  record: Given,
  options: ImportDocOptions,
  ignore_links: boolean,
): Promise<Stored> {
  const { meta, values } = record;
  const name = givenName(record);
  const stored = options.update && !isBlank(name) ? await findDoc(runtime, meta, String(name), "update") : undefined;
  const outcome = stored ? "updated" : "inserted";
  const whole = stored ? replacement(runtime, stored, values) : values;
  const docstatus = cint(values.docstatus);
  const writeAsIs = async (all: Values, replace: boolean): Promise<Document> => {
    const doc = buildDoc(runtime, meta, all);
    await storeAsIs(doc, { replace });
    return doc;
  };

  // A node that no hook places gets its numbers at the end.
  const unnumbered = Object.fromEntries(treeFields(meta).map((field) => [field, null]));
  // A submitted or cancelled record's hooks have run, and must not count it again.
  if (options.no_hooks || (stored && docstatus > 0 && docstatus === stored.docstatus))
    return {
      doc: await writeAsIs({ ...whole, ...unnumbered, name: stored?.name ?? name }, Boolean(stored)),
      outcome,
      isUnchecked: true,
    };
  if (stored && docstatus < stored.docstatus) {
    throw new DocstatusTransitionError(
      `${meta.name} ${stored.name} is ${STATES[stored.docstatus]} here, and no hook can make it ${STATES[docstatus]} again. Use --no-hooks.`,
    );
  }

  const flags = { in_import: true, ignore_links };
  const doc = stored ?? (await insertRecord(runtime, record, flags));
  if (stored) {
    Object.assign(stored.flags, flags);
    if (stored.docstatus === 0) stored.update(fieldsOf(meta, whole));
    await saveAs(stored, docstatus);
  }
  // Only a stored document has a `modified`. Its hooks had their say then, and today's rates or dates change nothing.
  if (!values.modified) return { doc, outcome };
  return { doc: await writeAsIs(overlay(meta, ownValues(doc), values), true), outcome, isUnchecked: Boolean(stored) };
}

/** What replaces a stored document: the given values, and defaults for the rest. No export holds what it keeps. */
function replacement(runtime: Runtime, stored: Document, values: Values): Values {
  const keep = (old: Document | undefined, given: Values, meta: Meta): Values => {
    const blank = buildDoc(runtime, meta, {});
    applyDefaults(blank);
    const kept = ["name", "owner", "creation", ...meta.passwords.map(({ name }) => name), ...treeFields(meta)];
    const known = Object.fromEntries(kept.map((key) => [key, old?.get(key) ?? given[key]]));
    return {
      ...ownValues(blank),
      ...known,
      ...given,
      ...Object.fromEntries(treeFields(meta).map((key) => [key, known[key]])),
    };
  };
  const whole = keep(stored, values, stored.meta);
  for (const table of stored.meta.tables) {
    const old = new Map((stored.get(table.fieldname) as Document[]).map((row) => [nameKey(row.name), row]));
    const rows = buildDoc(runtime, stored.meta, { [table.fieldname]: values[table.fieldname] }).get(
      table.fieldname,
    ) as Document[];
    whole[table.fieldname] = rows.map((row, n) =>
      keep(old.get(nameKey(row.name)), values[table.fieldname][n], row.meta),
    );
  }
  return whole;
}

function fieldsOf(meta: Meta, values: Values): Values {
  const names = [...meta.ownColumns.map(({ name }) => name), ...meta.tables.map(({ fieldname }) => fieldname)];
  return Object.fromEntries(names.map((name) => [name, values[name]]));
}

/** The given values, and what the hooks made where none is given. */
function overlay(meta: Meta, made: Values, given: Values): Values {
  const own = ["name", ...meta.passwords.map(({ name }) => name), ...treeFields(meta)];
  const values = { ...made };
  for (const { name } of meta.columns) if (given[name] !== undefined && !own.includes(name)) values[name] = given[name];
  for (const table of meta.tables) {
    const rows = made[table.fieldname] as Values[];
    const named = new Map(rows.map((row) => [nameKey(row.name), row]));
    if (given[table.fieldname] === undefined) continue;
    values[table.fieldname] = toList<Values>(given[table.fieldname]).map((row, n) =>
      overlay(
        meta.child(table),
        (isBlank(row.name) ? rows[n] : named.get(nameKey(row.name))) ?? { name: row.name },
        row,
      ),
    );
  }
  return values;
}

/** The keys of a record and its rows that hold a value and name no field. */
function unknownFields({ meta, values }: Given): string[] {
  return Object.entries(values).flatMap(([key, value]) => {
    const table = meta.tables.find((field) => field.fieldname === key);
    if (table) return toList<Values>(value).flatMap((row) => unknownFields({ meta: meta.child(table), values: row }));
    const isEmpty = Array.isArray(value) ? value.length === 0 : isBlank(value);
    return meta.findColumn(key) || meta.has_field(key) || isEmpty || BOOKKEEPING.test(key)
      ? []
      : [`${meta.name}.${key}`];
  });
}
