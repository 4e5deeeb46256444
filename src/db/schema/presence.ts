import type { Database } from "../database.js";

/** Looks which of the built-in tables and implied columns the database has, and has the catalog withhold the rest. */
export async function survey(db: Database): Promise<void> {
  const { catalog } = db.host;
  const tables = catalog.mayBeWithheld.map((meta) => meta.table);
  if (tables.length === 0) return;
  const existing = await db.dialect.schema.columnsOf(db, tables);
  catalog.withhold(
    ({ table }, column) => !existing.get(table)?.some(({ name }) => name.toLowerCase() === column.name.toLowerCase()),
  );
}

/** Takes up what another process's `migrate` has added. It costs a statement only while something is withheld. */
export function catchUp(db: Database): Promise<void> | undefined {
  return db.host.catalog.isBehind ? survey(db) : undefined;
}
