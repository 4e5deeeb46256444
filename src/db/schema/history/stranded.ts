import { fieldNames } from "../../../meta/former-names.js";
import { isImplied } from "../../../meta/implied.js";
import type { Meta } from "../../../meta/meta.js";
import { quote } from "../../connection/driver.js";
import type { Database } from "../../database.js";
import { isFilled } from "../conversions.js";
import { findColumn, LEDGER_TABLE, SYSTEM_TABLES, tableOf, type Tables } from "../tables.js";
import { readLedger, writeLedger } from "./ledger.js";
import { anyOf, doctypeNames, hasRow, literal, ownDocTypes } from "./names.js";

// A rename without `renamed_from` looks like this: something with data leaves, and something new arrives.

/** Where a DocType kept its data at the last `migrate`. This is stored as JSON. */
interface Shape {
  readonly issingle: 0 | 1;
  readonly fields: readonly Field[];
}

interface Field {
  readonly name: string;
  /** For a table, the DocType of its rows. */
  readonly rows?: string;
  readonly isPassword?: true;
}

function shapeOf(meta: Meta): Shape {
  const columns = meta.ownColumns.map((each) => ({
    name: each.name,
    isPassword: meta.passwords.includes(each) || undefined,
  }));
  const tables = meta.tables.map(({ fieldname, options }) => ({ name: fieldname, rows: options }));
  return { issingle: meta.issingle, fields: [...columns, ...tables] };
}

/** Remembers the DocTypes' shapes for the next `migrate`. */
export async function recordShapes(db: Database): Promise<void> {
  const recorded = await readLedger(db, "shape");
  const shapes = new Map(ownDocTypes(db).map((meta) => [meta.name, JSON.stringify(shapeOf(meta))]));
  const changed = [...shapes].filter(([name, shape]) => recorded.get(name) !== shape);
  await writeLedger(db, "shape", changed);
  for (const name of [...recorded.keys()].filter((each) => !shapes.has(each)))
    await db.queryOnce(`DELETE FROM ${LEDGER_TABLE} WHERE kind = 'shape' AND name = ?`, [name]);
}

/** A warning for each DocType or field whose data is about to be left behind. `existing` has the planned renames. */
export async function findStranded(db: Database, existing: Tables): Promise<string[]> {
  const recorded = await readLedger(db, "shape");
  const warnings: string[] = [];
  const arriving: string[] = [];
  for (const meta of ownDocTypes(db)) {
    const [json] = doctypeNames(db, meta).flatMap((name) => recorded.get(name) ?? []);
    const before: Shape | undefined = json ? JSON.parse(json) : guessShape(meta, existing);
    if (!before) {
      if (!isImplied(meta.definition) && (meta.hasTable || recorded.size > 0)) arriving.push(meta.name);
    } else if (before.issingle === meta.issingle) warnings.push(...(await strandedFields(db, meta, before, existing)));
    else if (await hasRow(db, before.issingle ? singlesOf(meta.name) : quote(meta.table)))
      warnings.push(
        `${meta.name} has changed issingle. Its data stays where it was, and is not read: move it in a patch.`,
      );
  }
  if (arriving.length === 0) return warnings;

  const { complete } = db.host.catalog;
  const kept = new Set(complete.flatMap((meta) => doctypeNames(db, meta)).map((name) => name.toLowerCase()));
  // Without a record the tables tell, unless some are another program's.
  const isGuessed = recorded.size === 0 && !complete.some((meta) => meta.is_foreign);
  const tables = [...existing.keys()].filter(
    (table) => /^tab\p{Lu}/u.test(table) && !SYSTEM_TABLES.some(({ name }) => name === table),
  );
  const before = isGuessed ? tables.map((table) => table.slice(3)) : [...recorded.keys()];
  for (const name of before.filter((each) => !kept.has(each.toLowerCase()))) {
    if (await hasRow(db, existing.has(`tab${name}`) ? quote(`tab${name}`) : singlesOf(name)))
      warnings.push(suggestRename(`The DocType ${name}`, name, arriving));
  }
  return warnings;
}

const singlesOf = (doctype: string): string => `tabSingles WHERE doctype = ${literal(doctype)}`;

/** Without a record, a table's columns tell what its fields were. */
function guessShape(meta: Meta, existing: Tables): Shape | undefined {
  const found = meta.hasTable && existing.get(meta.table);
  if (!found) return undefined;
  const { columns } = tableOf(meta);
  const others = found.columns.filter(({ name }) => !name.startsWith("_") && !findColumn(columns, name));
  const present = shapeOf(meta).fields.filter(({ name, rows }) => rows || findColumn(found.columns, name));
  return { issingle: 0, fields: [...present, ...others] };
}

async function strandedFields(db: Database, meta: Meta, before: Shape, existing: Tables): Promise<string[]> {
  // A column is found under any letter case. Rows and a Single's values are not.
  const isNamed = (old: Field, name: string): boolean =>
    meta.hasTable && !old.rows ? old.name.toLowerCase() === name.toLowerCase() : old.name === name;
  const heirOf = (old: Field): Meta["fields"][0] | undefined =>
    meta.fields.find((field) => fieldNames(meta, field).some((name) => isNamed(old, name)));
  const now = new Map(shapeOf(meta).fields.map((field) => [field.name, field]));
  const heirs = before.fields.map((old) => now.get(heirOf(old)?.fieldname ?? ""));
  const arriving = [...now.values()].filter(
    (field) => !heirs.includes(field) && !isImplied(meta.get_field(field.name) ?? {}),
  );

  const warnings: string[] = [];
  for (const [index, old] of before.fields.entries()) {
    const [heir, subject] = [heirs[index], `${meta.name}.${old.name}`];
    const child = db.host.catalog.find(heir?.rows);
    let warning: string | undefined;
    if (!heir)
      warning =
        arriving[0] &&
        suggestRename(
          subject,
          old.name,
          arriving.map(({ name }) => name),
        );
    else if (old.rows !== heir.rows && !(child && doctypeNames(db, child).includes(old.rows ?? "")))
      warning = `${subject} holds ${heir.rows ? `rows of ${heir.rows}` : "a value"} now. Its data stays where it was, and is not read.`;
    else if (old.isPassword && !heir.isPassword)
      warning = `${subject} is no longer a Password, and reads as asterisks. Its passwords stay encrypted in __Auth.`;
    if (warning && (await hasData(db, meta, old, existing))) warnings.push(warning);
  }
  return warnings;
}

async function hasData(db: Database, meta: Meta, { name, rows }: Field, existing: Tables): Promise<boolean> {
  const doctypes = anyOf(doctypeNames(db, meta));
  if (!rows && meta.issingle)
    return hasRow(db, `tabSingles WHERE doctype ${doctypes} AND field = ${literal(name)} AND value NOT IN ('', '0')`);
  const holder = rows ? db.host.catalog.complete.find((each) => doctypeNames(db, each).includes(rows)) : meta;
  const table = holder?.table ?? `tab${rows}`;
  const found = existing.get(table);
  const column = findColumn(found?.columns ?? [], rows ? "parentfield" : name);
  if (!column) return false;
  const condition = rows
    ? `parenttype ${doctypes} AND parentfield = ${literal(name)}`
    : isFilled(quote(column.storedName ?? name), column);
  return hasRow(db, `${quote(found?.storedName ?? table)} WHERE ${condition}`);
}

function suggestRename(subject: string, name: string, arriving: readonly string[]): string {
  const [names, verb, which] =
    arriving.length === 1 ? [arriving[0], "is", arriving[0]] : [arriving.slice(0, 5).join(", "), "are", "the new one"];
  return (
    `${subject} is gone and holds data, and ${names} ${verb} new. The data stays where it is. ` +
    `If this is a rename, give ${which} "renamed_from": "${name}" and migrate again.`
  );
}
