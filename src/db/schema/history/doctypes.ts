import { fieldNames } from "../../../meta/former-names.js";
import type { Meta } from "../../../meta/meta.js";
import { cstr } from "../../../utils/text.js";
import { quote } from "../../connection/driver.js";
import type { Database } from "../../database.js";
import { type Plan, step } from "../steps.js";
import { type Tables, type ExistingTable, findColumn, JOURNAL_TABLE } from "../tables.js";
import { anyOf, doctypeNames, hasRow, literal } from "./names.js";

/** A field that holds the name of a DocType, and perhaps one that holds the name of a document of it. */
type Reference = readonly [type: string, name?: string];

/** The references of Frappe's DocTypes that are no Dynamic Links. */
const PLAIN_REFERENCES = new Map<string, Reference>([
  ["Version", ["ref_doctype", "docname"]],
  ["Deleted Document", ["deleted_doctype", "deleted_name"]],
  ["Error Log", ["reference_doctype", "reference_name"]],
]);

/** Plans the renames of DocTypes, and changes `existing` to the tables as they leave them. */
export async function planDocTypeRenames(
  db: Database,
  plan: Plan,
  metas: readonly Meta[],
  existing: Tables,
): Promise<void> {
  const renames: [meta: Meta, old: string][] = [];
  for (const meta of metas) {
    const target = existing.get(meta.table);
    for (const old of doctypeNames(db, meta).slice(1)) {
      // The database may take no notice of a change of letter case.
      if (old.toLowerCase() === meta.name.toLowerCase() && (meta.issingle || target)) continue;
      if (!(meta.hasTable && !target ? existing.has(`tab${old}`) : await hasDocuments(db, existing, meta, old)))
        continue;
      renames.push([meta, old]);
      break;
    }
  }
  for (const [meta, old] of renames) {
    const refusal = (await hasDocuments(db, existing, meta, meta.name))
      ? `${meta.name} is renamed from ${old}, and both hold data. Move it in a patch, and remove renamed_from.`
      : undefined;
    const actions = updateReferences(db, existing, meta, old);
    plan.steps.push(step(`${meta.name}: update what refers to ${old}`, actions, { refusal: () => refusal }));
  }
  // What shows that a rename is due changes last, so that one which was interrupted is taken up again.
  for (const [meta, old] of renames)
    plan.steps.push(step(`${meta.name}: rename from ${old}`, move(existing, meta, old)));
}

async function hasDocuments(db: Database, existing: Tables, meta: Meta, name: string): Promise<boolean> {
  if (meta.issingle) return existing.has("tabSingles") && hasRow(db, `tabSingles WHERE doctype = ${literal(name)}`);
  return existing.has(`tab${name}`) && hasRow(db, quote(`tab${name}`));
}

function move(existing: Tables, meta: Meta, old: string): string[] {
  if (meta.issingle) {
    return [
      `UPDATE tabSingles SET value = ${literal(meta.name)} WHERE doctype = ${literal(old)} AND field = 'name'`,
      `UPDATE tabSingles SET doctype = ${literal(meta.name)} WHERE doctype = ${literal(old)}`,
    ];
  }
  const storedName = `tab${old}`;
  const drop = existing.has(meta.table) ? [`DROP TABLE ${quote(meta.table)}`] : [];
  existing.set(meta.table, { ...(existing.get(storedName) as ExistingTable), storedName });
  existing.delete(storedName);
  return [...drop, `ALTER TABLE ${quote(storedName)} RENAME TO ${quote(meta.table)}`];
}

/** These run before any table or column is renamed, so they look under former names too. */
function updateReferences(db: Database, existing: Tables, meta: Meta, old: string): string[] {
  const [from, to] = [literal(old), literal(meta.name)];
  const update = (table: string, types: readonly string[], names: readonly string[] = []): string[] => {
    const stored = (some: readonly string[]): string[] =>
      some.filter((name) => findColumn(existing.get(table)?.columns ?? [], name)).map(quote);
    const set = (column: string): string => `UPDATE ${quote(table)} SET ${column} = ${to} WHERE ${column} = ${from}`;
    // A Single's one document is named like its DocType.
    const ofSingle = (type: string): string[] =>
      stored(names).map((name) => `${set(name)} AND ${type} IN (${from}, ${to})`);
    return stored(types).flatMap((type) => [...(meta.issingle ? ofSingle(type) : []), set(type)]);
  };

  const statements = [...update("__Auth", ["doctype"], ["name"]), ...update(JOURNAL_TABLE, ["doctype"])];
  if (meta.autoname === "autoincrement" && existing.has("tabSeries")) {
    const [was, is] = [old, meta.name].map((name) => literal(`autoincrement:${name}`));
    // The new name has a counter if documents were made under it and deleted again.
    const isMoving = `EXISTS (SELECT 1 FROM (SELECT name FROM tabSeries WHERE name = ${was}) AS former)`;
    if (old.toLowerCase() !== meta.name.toLowerCase())
      statements.push(`DELETE FROM tabSeries WHERE name = ${is} AND ${isMoving}`);
    statements.push(`UPDATE tabSeries SET name = ${is} WHERE name = ${was}`);
  }
  for (const holder of db.host.catalog.complete.filter(({ is_virtual }) => !is_virtual)) {
    const doctypes = doctypeNames(db, holder);
    const namesOf = (name = ""): string[] => {
      const column = holder.findColumn(name);
      return column ? fieldNames(holder, column.field) : [];
    };
    for (const [type, name] of referencesOf(holder)) {
      const fields = [...namesOf(type), ...(meta.issingle ? namesOf(name) : [])];
      if (holder.hasTable)
        statements.push(...doctypes.flatMap((each) => update(`tab${each}`, namesOf(type), namesOf(name))));
      else if (existing.has("tabSingles")) {
        const where = `doctype ${anyOf(doctypes)} AND field ${anyOf(fields)} AND value = ${from}`;
        statements.push(`UPDATE tabSingles SET value = ${to} WHERE ${where}`);
      }
    }
  }
  return [...new Set(statements)];
}

function referencesOf(meta: Meta): Reference[] {
  const links = meta.links.flatMap(({ name, field }): Reference[] => {
    if (field.fieldtype === "Dynamic Link") return [[cstr(field.options), name]];
    return field.options === "DocType" ? [[name]] : [];
  });
  const plain = meta.istable ? (["parenttype", "parent"] as const) : PLAIN_REFERENCES.get(meta.name);
  return [...links, ...(plain ? [plain] : [])].filter(([type]) => meta.findColumn(type));
}
