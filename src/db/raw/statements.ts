import { DatabaseError, DataError, TransactionError } from "../../errors.js";
import type { Value } from "../../meta/field-types.js";
import { checkOptions, type Switch } from "../../utils/options.js";
import { show } from "../../utils/text.js";
import type { Awaitable, Connection, Grid, Row } from "../connection/driver.js";
import type { Database } from "../database.js";
import { kindOf } from "./kinds.js";
import { bindValues } from "./placeholders.js";

/** The shape of a query's rows. */
export interface SqlOptions {
  /** Each row as an object. */
  as_dict?: Switch;
  /** Each row as a list. */
  as_list?: Switch;
  /** The first column of each row. */
  pluck?: Switch | string;
  /** Values to add to each row that is an object. */
  update?: Record<string, unknown>;
  /** Prints the statement. */
  debug?: Switch;
}

/** Runs one statement's work on the caller's connection. */
export type Send = <T>(
  work: (connection: Connection) => Awaitable<T>,
  text?: string,
  values?: readonly unknown[],
) => Promise<T>;

export function refuseCommit(): never {
  throw new TransactionError(
    "A hook or a query cannot begin, commit or roll back: frappino commits when the outermost operation ends. " +
      "Throw to roll back, group work with frappe.db.transaction(fn), or defer it with frappe.db.after_commit(fn).",
  );
}

/** Runs SQL of an app's own so that it cannot end the transaction, leave the cache stale, or spoil a pooled connection. */
export function guardRaw<T>(db: Database, sql: string, run: (send: Send) => Promise<T>): Promise<T> {
  const kind = typeof sql === "string" ? kindOf(sql, db.dialect.backslashEscapes) : "empty";
  const send: Send = (work, text, values) =>
    db.use(
      (connection) => {
        if (kind === "setting" || kind === "routine") connection.distrust();
        return work(connection);
      },
      text,
      values,
    );
  if (kind === "read" || kind === "lock" || kind === "setting") return run(send);
  if (kind === "definition" && !db.scope) return run(send).finally(() => noteWrite(db, sql));
  return db.transaction(() => {
    if (kind === "empty") throw new DataError(`${show(sql)} is no SQL statement.`);
    if (kind === "control") refuseCommit();
    if (kind === "definition") {
      throw new TransactionError(
        "Cannot change the schema inside a hook or a transaction: MariaDB would commit it early.",
      );
    }
    if (kind === "routine" || /\btab/i.test(sql)) noteWrite(db, sql);
    return kind === "routine" && db.scope?.depth ? noticingCommit(db, sql, () => run(send)) : run(send);
  });
}

function noteWrite(db: Database, sql: string): void {
  db.wrote("*");
  for (const [, quoted, bare] of sql.matchAll(/[`"]tab([^`"]+)[`"]|\btab(\w+)/g)) {
    const meta = db.host.catalog.find(quoted ?? bare);
    if (meta) db.wrote(meta.name);
  }
}

/** A commit inside a procedure cannot be prevented. It takes the savepoints with it, and so it shows. */
async function noticingCommit<T>(db: Database, sql: string, run: () => Promise<T>): Promise<T> {
  const control = (text: string): Promise<unknown> => db.use((connection) => connection.execute(text, [], false));
  await control("SAVEPOINT routine");
  const result = await run();
  await control("RELEASE SAVEPOINT routine").catch((cause: unknown) => {
    const transaction = db.scope?.transaction;
    if (!transaction || transaction.fatal || !(cause instanceof DatabaseError)) throw cause;
    db.cache.forget(["*"]);
    const message = `${show(sql)} ended the transaction by itself, so what came before it may be stored.`;
    throw (transaction.fatal = new TransactionError(`${message} Call it outside hooks and transactions.`, { cause }));
  });
  return result;
}

/** `frappe.db.sql`. */
export function runRaw<Shape = Row>(
  db: Database,
  sql: string,
  values?: unknown,
  options: SqlOptions = {},
): Promise<Shape[]> {
  return guardRaw(db, sql, async (send) => {
    checkOptions("db.sql", options, ["as_dict", "as_list", "pluck", "update", "debug"]);
    const [text, bound] = bindValues(db, sql, values);
    if (options.debug) console.error(text, bound);
    return shape(await send((connection) => connection.grid(text, bound), text, bound), options) as Shape[];
  });
}

function shape({ columns, rows }: Grid, { as_dict, as_list, pluck, update }: SqlOptions): unknown[] {
  if (pluck) {
    const place = typeof pluck === "string" ? columns.indexOf(pluck) : 0;
    if (place < 0) throw new DataError(`Cannot pluck ${show(pluck)}: the columns are ${columns.join(", ")}.`);
    return rows.map((row) => row[place]);
  }
  if (!as_dict && (as_list || as_dict !== undefined)) return rows;
  return rows.map((row) => Object.assign(toObject(columns, row), update));
}

/** Python's rows are tuples unless `as_dict`, so ported code reads `rows[0][0]`. Hidden indexes make that work. */
function toObject(columns: readonly string[], values: readonly Value[]): Row {
  const row: Row = Object.fromEntries(columns.map((name, place) => [name, values[place] as Value]));
  for (const [place, value] of values.entries()) if (!(place in row)) Object.defineProperty(row, place, { value });
  return row;
}
