import { MigrationError, ValidationError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import { toList } from "../../utils/lists.js";
import { cstr, shorten, show } from "../../utils/text.js";
import type { Database } from "../database.js";
import { serves } from "./index-rules.js";
import { findRepeat } from "./losses.js";
import { carryOut, type SchemaChange, type Step, step } from "./steps.js";
import { findColumn, tableOf } from "./tables.js";

/** Where the indexes that are added during a database's `migrate` are reported. */
export const indexReports = new WeakMap<Database, SchemaChange[]>();

/** `frappe.db.add_index` and `add_unique`. Such an index is the app's: `migrate` never drops it. */
export async function addIndex(
  db: Database,
  meta: Meta,
  fields: string | readonly string[],
  { name, unique }: { readonly name?: string | null; readonly unique: boolean },
): Promise<void> {
  db.refuseInTransaction("add an index", "Call it from on_doctype_update or after_migrate.");
  if (!meta.hasTable) throw new ValidationError(`${meta.name} has no table to index.`);
  if (meta.is_foreign) throw new MigrationError(`The table of ${meta.name} is Frappe's. Add the index there.`);
  // Frappe's callers give long text a length, as in "notes(100)". Here the dialect chooses one.
  const columns = toList(fields).map((field) => meta.column(cstr(field).replace(/`|\(\d+\)$/g, "")).name);
  if (columns.length === 0 || new Set(columns).size < columns.length)
    throw new ValidationError(`An index takes one field or more, each once, not ${show(fields)}.`);
  if (name && !/^(?!primary$)[\p{L}\p{N}_ -]{1,64}$/iu.test(name))
    throw new ValidationError(`${show(name)} is no index name. Use up to 64 letters, digits, spaces, - and _.`);

  const { schema } = db.dialect;
  const table = tableOf(meta);
  const title = name || shorten(unique ? `unique_${columns.join("_")}` : `${columns.join("_")}_index`, 64);
  const index = { name: schema.indexName(table.name, [title]), columns, unique };
  const plan = async (): Promise<{ steps: Step[] }> => {
    const found = (await schema.describe(db, [table.name])).get(table.name);
    if (!found || !columns.every((column) => findColumn(found.columns, column)))
      throw new MigrationError(`${meta.name} is behind its DocType: run \`frappino migrate\`.`);
    // One of migrate's own may go with the next change of the DocType.
    if (found.indexes.some((other) => serves(other, index) && !other.isOwn)) return { steps: [] };
    const namesake = found.indexes.find((other) => other.name.toLowerCase() === index.name.toLowerCase());
    if (namesake && serves(namesake, index)) return { steps: [] };
    const refusal = (): Promise<string | undefined> | string | undefined => {
      if (namesake) return `${meta.name} has an index ${show(title)} already, on ${namesake.columns.join(", ")}.`;
      return unique ? findRepeat(db, table, found, columns) : undefined;
    };
    const description = `${meta.name}: add the index ${title} on ${columns.join(", ")}`;
    return { steps: [step(description, [schema.createIndex(table, index)], { refusal })] };
  };
  const { steps } = await carryOut(db, plan);
  indexReports.get(db)?.push(...steps.map(({ description, sql }) => ({ description, sql })));
}
