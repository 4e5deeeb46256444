import type { EntityManager } from "typeorm";
import { currentRuntime } from "../site/current.js";
import type { Filters } from "../db/query/filters.js";
import { ambientManager } from "../db/raw/manager.js";
import { refuseCommit, runRaw } from "../db/raw/statements.js";
import { deleteStored } from "../document/operations/delete.js";
import { countDocs, getValue, type GetValueOptions } from "../document/reading/query.js";
import { changeArguments, setStoredValues } from "../document/operations/set-value.js";
import type { ColumnOf, ColumnsOf, TermOf, ValueResult, ValuesOf, Which } from "../document/doctype-types.js";
import type { AnyValue, SetValueOptions, Values } from "../document/types.js";
import { DataError, ValidationError } from "../errors.js";
import type { Meta } from "../meta/meta.js";
import { checkFunction } from "../utils/options.js";
import { isRecord } from "../utils/text.js";
import { reading, writing } from "./ambient.js";
import type { Runtime } from "../site/runtime.js";

export function singleMeta({ catalog }: Runtime, doctype: string): Meta {
  const meta = catalog.get(doctype);
  if (!meta.issingle) throw new ValidationError(`${meta.name} is no Single, so it needs a name.`);
  return meta;
}

/** `frappe.db`: reads and writes that run no hooks and check no permissions. */
export class DatabaseApi {
  /**
   * Fields of the first document that matches, or null: a value for one fieldname, a list for a list.
   * @example const [city, age] = await frappe.db.get_value("Person", "Ann", ["city", "age"]);
   */
  get_value<
    Name extends string,
    const Terms extends TermOf<Name> | readonly TermOf<Name>[] | "name" = "name",
    AsDict extends boolean = false,
  >(
    doctype: Name,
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
    doctype: Name,
    which: NoInfer<Which<Name>>,
    fieldname: Field,
    value: ColumnsOf<Name>[Field] | Date | null,
    options?: SetValueOptions,
  ): Promise<void>;
  set_value<Name extends string>(
    doctype: Name,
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
  get_single_value(doctype: string, fieldname: string): Promise<AnyValue> {
    return reading((runtime) => getValue(runtime, singleMeta(runtime, doctype), null, fieldname, {}));
  }

  /** Writes fields of a Single. */
  set_single_value(doctype: string, fieldname: string, value: unknown, options?: SetValueOptions): Promise<void>;
  set_single_value(doctype: string, values: Values, options?: SetValueOptions): Promise<void>;
  set_single_value(doctype: string, ...change: unknown[]): Promise<void> {
    return writing((runtime) =>
      setStoredValues(runtime, singleMeta(runtime, doctype), null, ...changeArguments(change)),
    );
  }

  /** The stored name of a document that matches, or null. */
  exists(doctype: string, which: Which): Promise<string | null>;
  exists(filters: { doctype: string } & Values): Promise<string | null>;
  exists(first: string | Values, second?: Which): Promise<unknown> {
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
  count(doctype: string, filters?: Filters): Promise<number> {
    return reading((runtime) => countDocs(runtime, runtime.catalog.get(doctype), filters));
  }

  /** Removes the documents that match, with their child rows; all of them if no filter is passed. Links are not checked. */
  delete(doctype: string, ...filter: [which?: Which]): Promise<void> {
    return writing((runtime) => {
      const [which] = filter.length === 0 ? [{}] : filter;
      if (which === undefined || which === null)
        throw new DataError(`The filter for deleting from ${doctype} is ${which}. Leave it out to delete all.`);
      return deleteStored(runtime, runtime.catalog.get(doctype), which);
    });
  }

  /**
   * Runs one statement in the current transaction, and returns its rows as objects.
   * @example await frappe.db.sql("SELECT name FROM `tabSales Order` WHERE total > ?", [100]);
   */
  sql(text: string, values?: readonly unknown[]): Promise<Values[]> {
    return runRaw(currentRuntime().db, text, values);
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

  /** Always throws: a transaction is rolled back by throwing in it, and a finished operation cannot be. */
  rollback(): never {
    refuseCommit();
  }

  /** TypeORM's EntityManager for the app's own entities. It works in whichever transaction its caller is in. */
  get manager(): EntityManager {
    return ambientManager(currentRuntime().db);
  }
}
