import type { EntityManager } from "typeorm";
import { ambientManager } from "../db/raw/manager.js";
import { escape } from "../db/raw/placeholders.js";
import { refuseCommit, runRaw, type SqlOptions } from "../db/raw/statements.js";
import { addIndex } from "../db/schema/add-index.js";
import type { Known } from "../document/doctype-types.js";
import type { AnyValue, Values } from "../document/types.js";
import { currentRuntime } from "../site/current.js";
import { checkFunction, isPlain, keywords, refusePromise, type Switch } from "../utils/options.js";
import { nameKey } from "../utils/text.js";
import { reading, writing } from "./ambient.js";

type SqlRow<Options> = Options extends { pluck: true | 1 | string }
  ? AnyValue
  : Options extends { as_list: true | 1 } | { as_dict: false | 0 }
    ? AnyValue[]
    : Values;

/** The names of the columns that a DocType's table has in the database. */
function columnsOf(doctype: string): Promise<string[] | undefined> {
  return reading(async ({ db }) => {
    const [columns] = (await db.dialect.schema.columnsOf(db, [`tab${doctype}`])).values();
    return columns?.map(({ name }) => nameKey(name));
  });
}

/** The half of `frappe.db` that deals in statements, tables and transactions. */
export class SqlApi {
  /**
   * Runs one statement in the current transaction. Its rows are objects, unless `as_list` or `pluck`.
   * @example await frappe.db.sql("SELECT name FROM `tabSales Order` WHERE total > %(least)s", { least: 100 });
   */
  sql<const Options extends SqlOptions = Record<never, never>>(
    text: string,
    values?: unknown,
    options?: Options,
  ): Promise<SqlRow<Options>[]> {
    const { db } = currentRuntime();
    // Python's `sql(text, as_dict=True)` has no values. An object holds values only for a text with `%(name)s`.
    const isOptions = options === undefined && isPlain(values) && !String(text).includes("%(");
    return isOptions ? runRaw(db, text, undefined, values) : runRaw(db, text, values, options);
  }

  /** The first column of a query's rows. */
  sql_list(text: string, values?: unknown): Promise<AnyValue[]> {
    return runRaw(currentRuntime().db, text, values, { pluck: true });
  }

  /** A value as a literal of SQL, with its quotes. Prefer to bind it. */
  escape(value: unknown, percent?: Switch | { percent?: Switch }): string {
    refusePromise("db.escape", value);
    const options = keywords<{ percent?: Switch }>("db.escape", [percent], ["percent"]);
    return escape(currentRuntime().db, value, Boolean(options.percent));
  }

  /** Marks a place in the current transaction, to which `rollback({ save_point })` returns. */
  savepoint(save_point: string): Promise<void> {
    return currentRuntime().db.savepoint(save_point);
  }

  /** Forgets a savepoint, and keeps what was done since. */
  release_savepoint(save_point: string): Promise<void> {
    return currentRuntime().db.releaseSavepoint(save_point);
  }

  /** Whether the database has the table of a DocType, installed or not. */
  async table_exists(doctype: string): Promise<boolean> {
    return (await columnsOf(doctype)) !== undefined;
  }

  /** Whether a DocType's table has that column, as it may for a field that was removed. */
  async has_column(doctype: string, column: string): Promise<boolean> {
    return (await columnsOf(doctype))?.includes(nameKey(column)) ?? false;
  }

  /** Adds an index, unless it is there. It belongs in a controller's `on_doctype_update`, or in a patch. */
  add_index<Name extends string>(
    doctype: Known<Name>,
    fields: string | readonly string[],
    index_name?: string | { index_name?: string },
  ): Promise<void> {
    return reading(({ db, catalog }) => {
      const { index_name: name } = keywords<{ index_name?: string }>("add_index", [index_name], ["index_name"]);
      return addIndex(db, catalog.get(doctype), fields, { name, unique: false });
    });
  }

  /** As `add_index`, for an index that refuses repeats. */
  add_unique<Name extends string>(
    doctype: Known<Name>,
    fields: string | readonly string[],
    constraint_name?: string | { constraint_name?: string },
  ): Promise<void> {
    return reading(({ db, catalog }) => {
      const { constraint_name: name } = keywords<{ constraint_name?: string }>(
        "add_unique",
        [constraint_name],
        ["constraint_name"],
      );
      return addIndex(db, catalog.get(doctype), fields, { name, unique: true });
    });
  }

  /** Runs `fn` in one transaction, or in a savepoint if there is one already. After a deadlock it runs again. */
  transaction<T>(fn: () => T | Promise<T>): Promise<T> {
    return writing(() => {
      checkFunction("transaction", fn);
      return fn();
    });
  }

  /** Runs `fn` once the outermost transaction is committed, and never after a rollback. A failure is logged. */
  after_commit(fn: () => unknown): void {
    checkFunction("after_commit", fn);
    currentRuntime().db.afterCommit(fn);
  }

  /** Throws in a hook or transaction. Elsewhere there is nothing to commit: each operation has committed itself. */
  commit(): void {
    if (currentRuntime().db.scope) refuseCommit();
  }

  /** Undoes what came after a savepoint. Without one it throws: a whole transaction is rolled back by throwing in it. */
  rollback(save_point: string | { save_point: string }): Promise<void>;
  rollback(): never;
  rollback(...args: unknown[]): Promise<void> {
    const { save_point } = keywords<{ save_point?: string }>("db.rollback", args, ["save_point"]);
    if (save_point === undefined) refuseCommit();
    return currentRuntime().db.rollbackTo(save_point);
  }

  /** TypeORM's EntityManager for the app's own entities. It works in whichever transaction its caller is in. */
  get manager(): EntityManager {
    return ambientManager(currentRuntime().db);
  }
}
