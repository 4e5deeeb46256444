import type { EntityManager } from "typeorm";
import { currentRuntime } from "../site/current.js";
import type { Filters } from "../db/query/filters.js";
import { ambientManager } from "../db/raw/manager.js";
import { escape } from "../db/raw/placeholders.js";
import { refuseCommit, runRaw, type SqlOptions } from "../db/raw/statements.js";
import { addIndex } from "../db/schema/add-index.js";
import { deleteStored } from "../document/operations/delete.js";
import { countDocs, getValue } from "../document/reading/query.js";
import type { GetValueOptions } from "../document/reading/query-options.js";
import { changeArguments, setStoredValues } from "../document/operations/set-value.js";
import type {
  Checked,
  CheckedField,
  ColumnOf,
  ColumnsOf,
  FieldValue,
  FiltersOf,
  Given,
  Known,
  TermOf,
  ValueResult,
  ValuesOf,
  Which,
} from "../document/doctype-types.js";
import type { AnyValue, SetValueOptions, Values } from "../document/types.js";
import { DataError, ValidationError } from "../errors.js";
import type { Meta } from "../meta/meta.js";
import { checkFunction, isPlain, keywords, refusePromise, type Switch } from "../utils/options.js";
import { isRecord } from "../utils/text.js";
import { reading, writing } from "./ambient.js";
import type { Runtime } from "../site/runtime.js";

export function singleMeta({ catalog }: Runtime, doctype: string): Meta {
  const meta = catalog.get(doctype);
  if (!meta.issingle) throw new ValidationError(`${meta.name} is no Single, so it needs a name.`);
  return meta;
}

type SqlRow<Options> = Options extends { pluck: true | 1 | string }
  ? AnyValue
  : Options extends { as_list: true | 1 } | { as_dict: false | 0 }
    ? AnyValue[]
    : Values;

/** `frappe.db`: reads and writes that run no hooks and check no permissions. */
export class DatabaseApi {
  /**
   * Fields of the first document that matches, or null: a value for one fieldname, a list for a list.
   * @example const [city, age] = await frappe.db.get_value("Person", "Ann", ["city", "age"]);
   */
  get_value<
    Name extends string,
    const Terms extends TermOf<Name> | readonly TermOf<Name>[] | "name" = "name",
    AsDict extends Switch = false,
  >(
    doctype: Known<Name>,
    which: NoInfer<Which<Name>>,
    fields?: Terms,
    options?: GetValueOptions & { as_dict?: AsDict },
  ): Promise<ValueResult<Name, Terms, AsDict>>;
  get_value(
    doctype: string,
    which: unknown,
    fields: string | readonly string[] = "name",
    options: GetValueOptions = {},
  ): Promise<unknown> {
    return reading((runtime) => getValue(runtime, runtime.catalog.get(doctype), which, fields, options));
  }

  /** Writes fields of the documents that match, and moves their `modified` on. */
  set_value<Name extends string, Field extends ColumnOf<Name>>(
    doctype: Known<Name>,
    which: NoInfer<Which<Name>>,
    fieldname: Field,
    value: Given<ColumnsOf<Name>[Field]> | Date | null,
    options?: SetValueOptions,
  ): Promise<void>;
  set_value<Name extends string>(
    doctype: Known<Name>,
    which: NoInfer<Which<Name>>,
    values: NoInfer<ValuesOf<Name>>,
    options?: SetValueOptions,
  ): Promise<void>;
  set_value(doctype: string, which: unknown, ...change: unknown[]): Promise<void> {
    return writing((runtime) =>
      setStoredValues(runtime, runtime.catalog.get(doctype), which, ...changeArguments(change)),
    );
  }

  /** A field of a Single; its default if it was never written. */
  get_single_value<Name extends string, Field extends string>(
    doctype: Known<Name>,
    fieldname: CheckedField<Name, Field>,
    options?: { cache?: Switch },
  ): Promise<Checked<FieldValue<Name, Field>, AnyValue>>;
  get_single_value(doctype: string, fieldname: string, options: GetValueOptions = {}): Promise<unknown> {
    return reading((runtime) => getValue(runtime, singleMeta(runtime, doctype), null, fieldname, options));
  }

  /** Writes fields of a Single. */
  set_single_value<Name extends string, Field extends string>(
    doctype: Known<Name>,
    fieldname: CheckedField<Name, Field>,
    value: unknown,
    options?: SetValueOptions,
  ): Promise<void>;
  set_single_value<Name extends string>(
    doctype: Known<Name>,
    values: Checked<NoInfer<ValuesOf<Name>>, Values>,
    options?: SetValueOptions,
  ): Promise<void>;
  set_single_value(doctype: string, ...change: unknown[]): Promise<void> {
    return writing((runtime) =>
      setStoredValues(runtime, singleMeta(runtime, doctype), null, ...changeArguments(change)),
    );
  }

  /** The stored name of a document that matches, or null. */
  exists<Name extends string>(
    doctype: Known<Name>,
    which: Checked<NoInfer<Which<Name>>, Which>,
    options?: { cache?: Switch },
  ): Promise<string | null>;
  exists<Name extends string>(
    filters: { doctype: Known<Name> } & Checked<NoInfer<FiltersOf<Name>>, Values>,
  ): Promise<string | null>;
  exists(first: string | Values, second?: unknown): Promise<unknown> {
    return reading(async (runtime) => {
      const { doctype, ...filters } = isRecord(first) ? first : { doctype: first };
      const which = isRecord(first) ? filters : second;
      if (doctype === "DocType" && typeof which === "string") return runtime.catalog.find(which)?.name ?? null;
      const meta = runtime.catalog.get(doctype);
      if (meta.issingle) return which === undefined || runtime.catalog.find(which) === meta ? meta.name : null;
      return getValue(runtime, meta, which, "name", {});
    });
  }

  /** How many documents match. */
  count<Name extends string>(
    doctype: Known<Name>,
    filters?: Checked<NoInfer<FiltersOf<Name>>, Filters>,
    options?: { cache?: Switch },
  ): Promise<number>;
  count(doctype: string, filters?: unknown): Promise<number> {
    return reading((runtime) => countDocs(runtime, runtime.catalog.get(doctype), filters));
  }

  /** Removes the documents that match, with their child rows; all of them if no filter is passed. Links are not checked. */
  delete<Name extends string>(doctype: Known<Name>, which?: Checked<NoInfer<Which<Name>>, Which>): Promise<void>;
  delete(doctype: string, ...filter: unknown[]): Promise<void> {
    return writing((runtime) => {
      const [which] = filter.length === 0 ? [{}] : filter;
      if (which === undefined || which === null)
        throw new DataError(`The filter for deleting from ${doctype} is ${which}. Leave it out to delete all.`);
      return deleteStored(runtime, runtime.catalog.get(doctype), which);
    });
  }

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
