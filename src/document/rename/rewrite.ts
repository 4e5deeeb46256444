import { DuplicateEntryError, UniqueValidationError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import { chunks } from "../../utils/lists.js";
import { cstr, show } from "../../utils/text.js";
import type { Database } from "../../db/database.js";
import { placeholders, quote, violatedColumn } from "../../db/connection/driver.js";
import { isWaiting, keyColumn, uniqueKey } from "../../db/storage/keys.js";
import type { Reference } from "./references.js";
import { loadCollated, loadColumns } from "../../db/storage/rows.js";

/** A change of name. */
export interface Move {
  readonly from: string;
  readonly to: string;
}

/** How many links changed, by "DocType.field". A field without any is absent. */
export type LinkCounts = Record<string, number>;

/** CASE tries its branches in turn, and MariaDB stops using the index for a long list. */
const MOVES_PER_STATEMENT = 500;

/** Up to here, asking which columns are empty saves nothing. */
const FEW_COLUMNS = 20;

export function addCounts(total: LinkCounts, more: LinkCounts): void {
  for (const [link, count] of Object.entries(more)) total[link] = (total[link] ?? 0) + count;
}

/** Replaces the names in each of these places, by set. No move may end where another starts. */
export async function moveReferences(
  db: Database,
  references: readonly Reference[],
  moves: readonly Move[],
): Promise<LinkCounts> {
  const links: LinkCounts = {};
  const isLarge = moves.length > 1 && references.length > FEW_COLUMNS;
  for (const reference of isLarge ? await inUse(db, references) : references) {
    for (const part of chunks(moves, MOVES_PER_STATEMENT)) {
      const changed = await update(db, reference, part).catch((error: unknown) => explain(reference, part, error));
      if (changed > 0 && reference.holder) db.wrote(reference.holder.name);
      if (changed > 0 && reference.link) addCounts(links, { [reference.link]: changed });
    }
  }
  return links;
}

/** Leaves out the columns that are empty, as most of a large app's are. One short statement spares many long ones. */
async function inUse(db: Database, references: readonly Reference[]): Promise<Reference[]> {
  const used: Reference[] = [];
  for (const part of chunks(references, 500)) {
    const tests = part.map(
      ({ table, column }, n) =>
        `EXISTS (SELECT 1 FROM ${quote(table)} WHERE ${quote(column)} IS NOT NULL) AS used_${n}`,
    );
    const [row] = (await db.query(`SELECT ${tests.join(", ")}`)).rows;
    used.push(...part.filter((_, n) => row?.[`used_${n}`]));
  }
  return used;
}

/** Says a broken unique index in the DocType's terms: a merge can leave two documents with one value of a unique Link. */
function explain({ holder, link, column }: Reference, moves: readonly Move[], cause: unknown): never {
  const field = link && violatedColumn(cause) ? holder?.findColumn(column) : undefined;
  if (!holder || !field) throw cause;
  const name = moves.length === 1 ? show(moves[0]?.to) : "a new name";
  const Refusal = cause instanceof DuplicateEntryError ? DuplicateEntryError : UniqueValidationError;
  throw new Refusal(
    `${holder.name}: ${field.describe()} must be unique, and two would link to ${name}. Delete or change one of them first.`,
    { cause },
  );
}

async function update(db: Database, reference: Reference, moves: readonly Move[]): Promise<number> {
  const [column, [condition, ...bound]] = [quote(reference.column), reference.where];
  const mapped = `CASE ${column}${" WHEN ? THEN ?".repeat(moves.length)} END`;
  const key = reference.key && quote(reference.key);
  // The key comes first, since MariaDB's later assignments see the earlier ones. A known duplicate stays without one.
  const assignments = `${key ? `${key} = CASE WHEN NOT ${isWaiting(key)} THEN ${mapped} END, ` : ""}${column} = ${mapped}`;
  const { affected } = await db.queryOnce(
    `UPDATE ${quote(reference.table)} SET ${assignments} WHERE ${column} IN ${placeholders(moves.length)} AND ${condition}`,
    [
      ...(key ? moves.flatMap(({ from, to }) => [from, uniqueKey(to)]) : []),
      ...moves.flatMap(({ from, to }) => [from, to]),
      ...moves.map(({ from }) => from),
      ...bound,
    ],
  );
  return affected;
}

/** For each of these names that is taken, the stored name that the database finds equal to it. */
export async function findHolders(db: Database, meta: Meta, names: readonly string[]): Promise<Map<string, string>> {
  const find = (some: readonly string[]) => loadCollated(db, meta, [meta.column("name")], some);
  const holders = new Map<string, string>();
  if ((await find(names)).length === 0) return holders;
  // One by one, because only the database knows which spelling matched: MariaDB also ignores accents.
  for (const name of names) for (const row of await find([name])) holders.set(name, cstr(row.name));
  return holders;
}

/** In a merge of duplicates, passes the `unique_ignore_case` keys of the one that goes to the one that stays. */
export async function handOverKeys(db: Database, meta: Meta, { from, to }: Move): Promise<void> {
  for (const column of meta.keyed) {
    const [table, key] = [quote(meta.table), quote(keyColumn(column))];
    const wanted = uniqueKey((await loadColumns(db, meta, [column], [to]))[0]?.[column.name]);
    const freed = await db.queryOnce(`UPDATE ${table} SET ${key} = NULL WHERE name = ? AND ${key} = ?`, [from, wanted]);
    if (freed.affected > 0) await db.queryOnce(`UPDATE ${table} SET ${key} = ? WHERE name = ?`, [wanted, to]);
  }
}
