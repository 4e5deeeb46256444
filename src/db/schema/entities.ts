import { type EntityMetadata, Table, TableForeignKey } from "typeorm";
import { quote } from "../connection/driver.js";
import type { Database } from "../database.js";
import { type Step, step } from "./steps.js";
import { findColumn } from "./tables.js";

/** The app's own TypeORM entities that stand for a table. */
function entitiesOf(db: Database): EntityMetadata[] {
  return db.driver.dataSource.entityMetadatas.filter(({ tableName, tableType }) => {
    const isDocType = tableName.startsWith("tab") && db.host.catalog.find(tableName.slice(3));
    return tableType !== "view" && tableType !== "entity-child" && !isDocType;
  });
}

/** Creates the tables that entities lack. Existing ones are the app's to migrate. */
export function planEntities(db: Database, existing: ReadonlyMap<string, unknown>): Step[] {
  const missing = entitiesOf(db).filter(({ synchronize, tableName }) => synchronize && !existing.has(tableName));
  // The last step makes them all, since their foreign keys may point any way.
  return missing.map((entity) =>
    step(`Create table ${entity.tableName}`, entity === missing.at(-1) ? [() => createTables(db, missing)] : [], {
      isAddition: true,
    }),
  );
}

/** A sentence for each column that an entity has and its table lacks. */
export async function findEntityGaps(db: Database): Promise<string[]> {
  const entities = entitiesOf(db);
  if (entities.length === 0) return [];
  const tables = await db.dialect.schema.columnsOf(
    db,
    entities.map(({ tableName }) => tableName),
  );
  const { driver } = db.driver.dataSource;
  return entities.flatMap(({ name, tableName, columns }) => {
    const existing = tables.get(tableName);
    return columns
      .filter((column) => existing && !column.isVirtualProperty && !findColumn(existing, column.databaseName))
      .map((column) => {
        const length = driver.getColumnLength(column);
        const type = driver.normalizeType(column) + (length ? `(${length})` : "");
        return (
          `ormconfig.ts: the entity ${name} has a column ${column.databaseName} that its table lacks. ` +
          "migrate never changes an entity's table: use a TypeORM migration, or run " +
          `ALTER TABLE ${quote(tableName)} ADD COLUMN ${quote(column.databaseName)} ${type}`
        );
      });
  });
}

function createTables(db: Database, entities: readonly EntityMetadata[]): Promise<void> {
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
