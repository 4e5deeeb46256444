import { formerNames } from "../../../meta/definition.js";
import { KEY_PREFIX } from "../../connection/driver.js";
import type { Database } from "../../database.js";
import { startsWith } from "../index-rules.js";
import { type Plan, step } from "../steps.js";
import { type ExistingIndex, type ExistingTable, findColumn, type TableSpec } from "../tables.js";

/**
 * Version 0.1 did not mark its indexes on MariaDB. In a table without a mark, those that the DocType asks for are taken
 * to be its work, and `found` is changed to say so. Any other stays, with a warning if it can refuse a write.
 */
export function planAdoption(db: Database, plan: Plan, table: TableSpec, found: ExistingTable): void {
  const { schema } = db.dialect;
  if (found.indexes.some(({ isOwn }) => isOwn)) return;
  const namesOf = (name = ""): string[] => [name, ...formerNames(findColumn(table.columns, name)?.field?.field ?? {})];
  const isAskedFor = (index: ExistingIndex): boolean =>
    index.name.startsWith(KEY_PREFIX) ||
    table.indexes.some(
      ({ unique, columns }) =>
        (unique || !index.unique) && namesOf(columns[0]).some((name) => startsWith(index, [name])),
    );
  const alike = found.indexes.filter(
    (index) => index.columns.length === 1 && index.name === schema.indexName(table.name, index.columns),
  );
  for (const { name } of alike.filter((index) => index.unique && !isAskedFor(index))) {
    plan.warnings.push(
      `${table.title}.${name} keeps a unique index that the DocType does not ask for. ` +
        `If an earlier migrate made it, run ${schema.dropIndex(table.name, name)}`,
    );
  }
  const adopted = alike.filter(isAskedFor);
  if (adopted.length === 0) return;
  for (const index of adopted) found.indexes[found.indexes.indexOf(index)] = { ...index, isOwn: true };
  const actions = schema.adoptIndexes({ ...table, columns: found.columns }, adopted);
  plan.steps.push(
    step(`${table.title}: mark the indexes that migrate made`, actions, { isAddition: !found.storedName }),
  );
}
