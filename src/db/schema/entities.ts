import { type EntityMetadata, Table, TableForeignKey } from "typeorm";
import type { Database } from "../database.js";

/** The app's own TypeORM entities that have no table yet. Existing ones are the app's to migrate. */
export function missingEntities(db: Database, existing: ReadonlyMap<string, unknown>): EntityMetadata[] {
  return db.driver.dataSource.entityMetadatas.filter(({ tableName, tableType, synchronize }) => {
    const isDocType = tableName.startsWith("tab") && db.host.catalog.find(tableName.slice(3));
    return (
      synchronize && tableType !== "view" && tableType !== "entity-child" && !existing.has(tableName) && !isDocType
    );
  });
}

export function createEntityTables(db: Database, entities: readonly EntityMetadata[]): Promise<void> {
  const { driver } = db.driver.dataSource;
  return db.use(async ({ runner }) => {
    for (const entity of entities) await runner.createTable(Table.create(entity, driver), true, false);
    for (const { tablePath, foreignKeys } of entities.filter((entity) => entity.foreignKeys.length > 0)) {
      await runner.createForeignKeys(
        tablePath,
        foreignKeys.map((key) => TableForeignKey.create(key, driver)),
      );
    }
  });
}
