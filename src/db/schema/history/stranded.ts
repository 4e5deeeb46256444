import { isImplied } from "../../../meta/implied.js";
import { fieldNames } from "../../../meta/former-names.js";
import type { Meta } from "../../../meta/meta.js";
import { quote } from "../../connection/driver.js";
import type { Database } from "../../database.js";
import { isFilled } from "../conversions.js";
import { type ByTable, type ExistingTable, findColumn, LEDGER_TABLE, SYSTEM_TABLES, tableOf } from "../tables.js";
import { readLedger, writeLedger } from "./ledger.js";
import { anyOf, doctypeNames, hasRow, literal } from "./names.js";

// A rename without `renamed_from` looks like this: something with data leaves, and something new arrives.

type Tables = ByTable<ExistingTable>;
/** For each stored field: "" for a plain value, "*" for a password, or the DocType of a table's rows. */
type Fields = [fieldname: string, holds: string][];

function fieldsOf(meta: Meta): Fields {
  return [
    ...meta.ownColumns.map((column): Fields[0] => [column.name, meta.passwords.includes(column) ? "*" : ""]),
    ...meta.tables.map((field): Fields[0] => [field.fieldname, field.options ?? ""]),
  ];
}

/** Remembers the DocTypes' fields for the next `migrate`. */
export async function recordFields(db: Database, metas: readonly Meta[]): Promise<void> {
  const recorded = await readLedger(db, "fields");
  const entries = metas.map((meta) => [meta.name, JSON.stringify(fieldsOf(meta))] as const);
  await writeLedger(
    db,
    "fields",
    entries.filter(([name, fields]) => recorded.get(name) !== fields),
  );
  for (const { name } of metas) recorded.delete(name);
  for (const name of recorded.keys())
    await db.queryOnce(`DELETE FROM ${LEDGER_TABLE} WHERE kind = 'fields' AND name = ?`, [name]);
}

/** A warning for each DocType or field whose data is about to be left behind. `existing` has the planned renames. */
export async function findStranded(db: Database, metas: readonly Meta[], existing: Tables): Promise<string[]> {
  const recorded = await readLedger(db, "fields");
  const warnings: string[] = [];
  const arriving: string[] = [];
  for (const meta of metas) {
    const known = doctypeNames(db, meta).flatMap((name) => recorded.get(name) ?? []);
    const before: Fields | undefined = known[0] ? JSON.parse(known[0]) : guessFields(meta, existing);
    if (before) warnings.push(...(await strandedFields(db, meta, before, existing)));
    else if (!isImplied(meta.definition) && (meta.hasTable || recorded.size > 0)) arriving.push(meta.name);
  }
  if (arriving.length === 0) return warnings;

  const { complete } = db.host.catalog;
  const kept = new Set(complete.flatMap((meta) => doctypeNames(db, meta)).map((name) => name.toLowerCase()));
  const tables = [...existing.keys()].filter(
    (table) => /^tab\p{Lu}/u.test(table) && !SYSTEM_TABLES.some(({ name }) => name === table),
  );
  const before = recorded.size > 0 ? [...recorded.keys()] : tables.map((table) => table.slice(3));
  for (const name of before.filter((each) => !kept.has(each.toLowerCase()))) {
    const source = existing.has(`tab${name}`) ? quote(`tab${name}`) : `tabSingles WHERE doctype = ${literal(name)}`;
    if (await hasRow(db, source)) warnings.push(describe(`The DocType ${name}`, name, arriving));
  }
  return warnings;
}

/** Without a record, a table's columns tell what its fields were. */
function guessFields(meta: Meta, existing: Tables): Fields | undefined {
  const found = meta.hasTable && existing.get(meta.table);
  if (!found) return undefined;
  const { columns } = tableOf(meta);
  const others = found.columns.filter(({ name }) => !name.startsWith("_") && !findColumn(columns, name));
  const present = fieldsOf(meta).filter(([name]) => !meta.findColumn(name) || findColumn(found.columns, name));
  return [...present, ...others.map(({ name }): Fields[0] => [name, ""])];
}

async function strandedFields(db: Database, meta: Meta, before: Fields, existing: Tables): Promise<string[]> {
  const fold = (name: string): string => name.toLowerCase();
  const had = new Set(before.map(([name]) => fold(name)));
  const fields = fieldsOf(meta).map(([name, holds]) => {
    const field = meta.get_field(name) as Meta["fields"][0];
    return { name, holds, names: fieldNames(meta, field).map(fold), isImplied: isImplied(field) };
  });
  const arriving = fields.filter((field) => !field.isImplied && !field.names.some((name) => had.has(name)));
  const warnings: string[] = [];
  for (const [name, holds] of before) {
    const heir = fields.find(({ names }) => names.includes(fold(name)));
    const isUnmasked = holds === "*" && heir?.holds === "";
    if (!(isUnmasked || (!heir && arriving.length > 0)) || !(await hasData(db, meta, [name, holds], existing)))
      continue;
    warnings.push(
      isUnmasked
        ? `${meta.name}.${name} is no longer a Password, and reads as asterisks. Its passwords stay encrypted in __Auth.`
        : describe(
            `${meta.name}.${name}`,
            name,
            arriving.map((field) => field.name),
          ),
    );
  }
  return warnings;
}

async function hasData(db: Database, meta: Meta, [name, holds]: Fields[0], existing: Tables): Promise<boolean> {
  const doctypes = anyOf(doctypeNames(db, meta));
  const table = holds.length > 1 ? `tab${holds}` : meta.table;
  const found = existing.get(table);
  const source = quote(found?.storedName ?? table);
  if (holds.length > 1)
    return Boolean(found) && hasRow(db, `${source} WHERE parenttype ${doctypes} AND parentfield = ${literal(name)}`);
  if (meta.issingle)
    return hasRow(db, `tabSingles WHERE doctype ${doctypes} AND field = ${literal(name)} AND value NOT IN ('', '0')`);
  const column = findColumn(found?.columns ?? [], name);
  return column ? hasRow(db, `${source} WHERE ${isFilled(quote(column.storedName ?? name), column)}`) : false;
}

function describe(subject: string, name: string, arriving: readonly string[]): string {
  const [names, verb, which] =
    arriving.length === 1 ? [arriving[0], "is", arriving[0]] : [arriving.slice(0, 5).join(", "), "are", "the new one"];
  return (
    `${subject} is gone and holds data, and ${names} ${verb} new. The data stays where it is. ` +
    `If this is a rename, give ${which} "renamed_from": "${name}" and migrate again.`
  );
}
