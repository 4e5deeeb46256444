import { formerNames } from "../../../meta/definition.js";
import type { Meta } from "../../../meta/meta.js";
import type { Database } from "../../database.js";

/** Names of DocTypes or fields in SQL, as a dry run shows them. None can hold a quote or a backslash. */
export const literal = (name: string): string => `'${name}'`;
export const anyOf = (names: readonly string[]): string => `IN (${names.map(literal).join(", ")})`;

/** The DocTypes whose storage is frappino's to change. */
export function ownDocTypes(db: Database): Meta[] {
  return db.host.catalog.complete.filter((meta) => !meta.is_foreign && !meta.is_virtual);
}

/** The DocType's name, then those under which it may still be stored. A name that is in use again is another's. */
export function doctypeNames(db: Database, meta: Meta): string[] {
  const { catalog } = db.host;
  const isFree = (name: string): boolean =>
    (catalog.find(name) ?? meta).name === meta.name && !catalog.isWithheld(name);
  return [...new Set([meta.name, ...formerNames(meta.definition).filter(isFree)])];
}

/** Whether `FROM ...` has a row. */
export async function hasRow(db: Database, source: string): Promise<boolean> {
  return (await db.queryOnce(`SELECT 1 FROM ${source} LIMIT 1`)).rows.length > 0;
}
