import type { Filters } from "../db/query/filters.js";
import { selectLists } from "../db/query/select.js";
import { deleteStored } from "../document/operations/delete.js";
import { countDocs, getValue, listDocs } from "../document/reading/query.js";
import { type GetValueOptions, VALUE_OPTIONS } from "../document/reading/query-options.js";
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
import { checkOptions, isPlain, type Switch } from "../utils/options.js";
import { toList } from "../utils/lists.js";
import { isRecord } from "../utils/text.js";
import { reading, writing } from "./ambient.js";
import { SqlApi } from "./sql.js";
import type { Runtime } from "../site/runtime.js";

/** The options of `db.get_values`. */
export interface GetValuesOptions extends GetValueOptions {
  /** Return the first field of each. */
  pluck?: Switch;
  distinct?: Switch;
  limit?: number;
}

export function singleMeta({ catalog }: Runtime, doctype: string): Meta {
  const meta = catalog.get(doctype);
  if (!meta.issingle) throw new ValidationError(`${meta.name} is no Single, so it needs a name.`);
  return meta;
}

/** Refuses a last object with options that would matter, such as `for_update`. */
export function checkHarmless(subject: string, options: unknown): void {
  if (isPlain(options)) checkOptions(subject, options, ["cache", "cached", "debug"]);
}

/** `frappe.db`: reads and writes that run no hooks and check no permissions. */
export class DatabaseApi extends SqlApi {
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

  /** Fields of every document that a name, a list of names or filters choose: lists, unless `as_dict` or `pluck`. */
  get_values<Name extends string>(
    doctype: Known<Name>,
    which: NoInfer<Which<Name>>,
    fields?: NoInfer<TermOf<Name> | readonly TermOf<Name>[]>,
    options?: GetValuesOptions,
  ): Promise<AnyValue[]>;
  get_values(
    doctype: string,
    which: unknown,
    fields: string | readonly string[] = "name",
    options: GetValuesOptions = {},
  ): Promise<unknown[]> {
    return reading(async (runtime) => {
      checkOptions("get_values", options, [...VALUE_OPTIONS, "pluck", "distinct", "limit"]);
      const { keys, rows } = await matchingRows(runtime, runtime.catalog.get(doctype), which, toList(fields), options);
      if (options.pluck) return rows.map(([value]) => value);
      if (!options.as_dict && fields !== "*") return rows;
      return rows.map((row) => Object.fromEntries(keys.map((key, n) => [key, row[n]])));
    });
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
  get_single_value(doctype: string, fieldname: string, options?: unknown): Promise<unknown> {
    return reading((runtime) => {
      checkHarmless("get_single_value", options);
      return getValue(runtime, singleMeta(runtime, doctype), null, fieldname, {});
    });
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
  exists(first: string | Values, second?: unknown, options?: unknown): Promise<unknown> {
    return reading(async (runtime) => {
      checkHarmless("exists", options);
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
    filters?: Checked<NoInfer<FiltersOf<Name> | { filters: FiltersOf<Name> }>, Filters>,
    options?: { cache?: Switch },
  ): Promise<number>;
  count(doctype: string, filters?: unknown, options?: unknown): Promise<number> {
    return reading((runtime) => {
      checkHarmless("count", options);
      const meta = runtime.catalog.get(doctype);
      const isNamed = isRecord(filters) && Object.keys(filters).join() === "filters" && !meta.findColumn("filters");
      return countDocs(runtime, meta, isNamed ? filters.filters : filters);
    });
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
}

async function matchingRows(
  runtime: Runtime,
  meta: Meta,
  which: unknown,
  fields: readonly string[],
  options: GetValuesOptions,
): Promise<{ keys: string[]; rows: unknown[][] }> {
  const { order_by, limit, distinct, for_update } = options;
  if (which === undefined)
    throw new DataError(`The filter for reading ${meta.name} is undefined. Pass {} to read all.`);
  const isNames = toList(which).every((each) => typeof each !== "object");
  const selection = {
    fields,
    filters: (isNames ? { name: ["in", toList(which)] } : which) as Filters,
    order_by,
    limit,
    distinct,
  };
  if (meta.hasTable) return selectLists(runtime.db, meta, { ...selection, lock: for_update ? "update" : undefined });
  const found = meta.issingle
    ? [await getValue(runtime, meta, null, fields, { as_dict: true, for_update })]
    : await listDocs(runtime, meta, selection, false);
  const keys = fields.includes("*") ? Object.keys(found[0] ?? {}) : [...fields];
  return { keys, rows: (found as Values[]).map((row) => keys.map((key) => row[key] ?? null)) };
}
