import type {
  Checked,
  ColumnOf,
  ColumnsOf,
  DocOf,
  FiltersOf,
  Given,
  Known,
  TermOf,
  ValueResult,
  ValuesOf,
  Which,
} from "../document/doctype-types.js";
import { Document } from "../document/document.js";
import { fieldOf } from "../document/helpers/precision.js";
import { copyDoc } from "../document/operations/copy.js";
import { deleteDoc } from "../document/operations/delete.js";
import { restoreDoc } from "../document/operations/restore.js";
import { changeArguments } from "../document/operations/set-value.js";
import { cachedValues, loadDoc, missing, storedDoc } from "../document/reading/load.js";
import { getValue, pick, shapeValues } from "../document/reading/query.js";
import type { GetValueOptions } from "../document/reading/query-options.js";
import { renameDoc, type RenameOptions } from "../document/rename/rename.js";
import { newDoc } from "../document/state/defaults.js";
import { allRows, buildDoc } from "../document/state/values.js";
import type { AnyDocument, AnyValue, DeleteOptions, Values } from "../document/types.js";
import { DoesNotExistError, ValidationError } from "../errors.js";
import type { Meta } from "../meta/meta.js";
import { currentRuntime } from "../site/current.js";
import { toList } from "../utils/lists.js";
import { checkOptions, keywords, type Switch } from "../utils/options.js";
import { isBlank, isRecord, show } from "../utils/text.js";
import { reading, writing } from "./ambient.js";
import { checkHarmless, singleMeta } from "./db.js";

// Every function here is a member of `frappe`.

/** The options of `get_last_doc`. */
export interface LastOptions<Name> {
  filters?: FiltersOf<Name> | null;
  /** Default "creation desc". */
  order_by?: string;
  for_update?: Switch;
}

/** A new document from values, or with a DocType and a name or filters, a stored one. Only loading is async. */
export function get_doc<Name extends string>(values: { doctype: Known<Name> } & NoInfer<ValuesOf<Name>>): DocOf<Name>;
export function get_doc<Name extends string>(
  doctype: Known<Name>,
  which?: NoInfer<Which<Name>>,
  options?: { for_update?: Switch },
): Promise<DocOf<Name>>;
export function get_doc(
  first: string | Values,
  which?: unknown,
  options: { for_update?: Switch } = {},
): Document | Promise<Document> {
  if (first instanceof Document) return first;
  if (isRecord(first)) {
    if (isBlank(first.doctype)) throw new ValidationError('The values of a document need a "doctype".');
    const runtime = currentRuntime();
    return buildDoc(runtime, runtime.catalog.get(first.doctype), first);
  }
  return reading((runtime) => {
    checkOptions("get_doc", options, ["for_update"]);
    return loadDoc(runtime, runtime.catalog.get(first), which, options.for_update ? "update" : undefined);
  });
}

/** An unsaved document with its DocType's defaults. The user's own defaults arrive at the insert. */
export function new_doc<Name extends string>(doctype: Known<Name>, values?: NoInfer<ValuesOf<Name>>): DocOf<Name> {
  const runtime = currentRuntime();
  return newDoc(runtime, runtime.catalog.get(doctype), values) as DocOf<Name>;
}

/** As `get_doc`, from a cache. A change by another process shows within two seconds. */
export function get_cached_doc<Name extends string>(
  doctype: Known<Name>,
  name?: string | number | null,
  options?: { cache?: Switch },
): Promise<DocOf<Name>> {
  return reading(async (runtime) => {
    checkHarmless("get_cached_doc", options);
    const meta = runtime.catalog.get(doctype);
    const values = await cachedValues(runtime, meta, name);
    if (!values) throw missing(meta, name);
    return storedDoc(runtime, meta, values) as DocOf<Name>;
  });
}

/** As `db.get_value`, from the cache of `get_cached_doc`. */
export function get_cached_value<
  Name extends string,
  const Terms extends Checked<TermOf<Name> | readonly TermOf<Name>[] | "name", string | readonly string[]> = "name",
  AsDict extends Switch = false,
>(
  doctype: Known<Name>,
  name: string | number | null,
  fields?: Terms,
  options?: AsDict | { as_dict?: AsDict; cache?: Switch },
): Promise<Checked<ValueResult<Name, Terms, AsDict>, AnyValue>>;
export function get_cached_value(
  doctype: string,
  name: string | number | null,
  fields: string | readonly string[] = "name",
  options?: unknown,
): Promise<unknown> {
  return reading(async (runtime) => {
    const { as_dict } = keywords<GetValueOptions>("get_cached_value", [options], ["as_dict", "cache"]);
    const meta = runtime.catalog.get(doctype);
    const values = await cachedValues(runtime, meta, name);
    return values ? shapeValues(pick(meta, values, toList(fields)), fields, as_dict) : null;
  });
}

/** The newest document that matches. Throws DoesNotExistError if there is none. */
export function get_last_doc<Name extends string>(
  doctype: Known<Name>,
  filters?: NoInfer<FiltersOf<Name> | LastOptions<Name>> | null,
  order_by?: string | NoInfer<LastOptions<Name>>,
): Promise<DocOf<Name>>;
export function get_last_doc(doctype: string, ...rest: unknown[]): Promise<Document> {
  return reading(async (runtime) => {
    const names = ["filters", "order_by", "for_update"] as const;
    const { filters, order_by, for_update } = keywords<LastOptions<string>>("get_last_doc", rest, names, ["filters"]);
    const meta = runtime.catalog.get(doctype);
    const name = await getValue(runtime, meta, filters ?? {}, "name", {
      order_by: order_by ?? "creation desc",
      for_update,
    });
    if (name === null)
      throw new DoesNotExistError(`There is no ${meta.name}${filters ? ` that meets ${show(filters)}` : ""}.`);
    return loadDoc(runtime, meta, name, for_update ? "update" : undefined);
  });
}

/** Changes fields and saves the document, with its hooks and checks. A row is saved through its parent. */
export function set_value<Name extends string, Field extends ColumnOf<Name>>(
  doctype: Known<Name>,
  name: string | number,
  fieldname: Field,
  value: Given<ColumnsOf<Name>[Field]> | Date | null,
): Promise<Values>;
export function set_value<Name extends string>(
  doctype: Known<Name>,
  name: string | number,
  values: NoInfer<ValuesOf<Name>>,
): Promise<Values>;
export function set_value(doctype: string, name: string | number, ...change: unknown[]): Promise<Values> {
  return writing(async (runtime) => {
    const [values] = changeArguments(change);
    const found = await loadDoc(runtime, runtime.catalog.get(doctype), name, "update");
    const wrong = Object.keys(values).find((fieldname) => !found.meta.has_field(fieldname));
    if (wrong)
      throw new ValidationError(
        `${fieldOf(found.meta, wrong).fieldname} is a standard field, which set_value does not change.`,
      );
    if (!found.meta.istable) return (await found.update(values).save()).as_dict();
    const parent = await loadDoc(runtime, runtime.catalog.get(found.get("parenttype")), found.get("parent"), "update");
    allRows(parent)
      .find((row) => row.meta === found.meta && row.name === found.name)
      ?.update(values);
    return (await parent.save()).as_dict();
  });
}

/** The one document of a Single. */
export function get_single<Name extends string>(doctype: Known<Name>): Promise<DocOf<Name>> {
  return reading((runtime) => loadDoc(runtime, singleMeta(runtime, doctype), null) as Promise<DocOf<Name>>);
}

/** A loaded DocType. */
export function get_meta<Name extends string>(doctype: Known<Name>, options?: { cached?: Switch }): Meta;
export function get_meta(doctype: string): Meta {
  return currentRuntime().catalog.get(doctype);
}

/** An unsaved draft with a document's values. With `ignore_no_copy: false`, `no_copy` fields are left out. */
export function copy_doc<Doc extends Document>(doc: Doc, options: { ignore_no_copy?: Switch } = {}): Doc {
  checkOptions("copy_doc", options, ["ignore_no_copy"]);
  if (!isRecord(doc)) throw new ValidationError(`copy_doc takes a document, not ${show(doc)}.`);
  return copyDoc(currentRuntime(), get_doc(doc), Boolean(options.ignore_no_copy ?? true)) as Doc;
}

/** Deletes a document, or a list of them, unless it is submitted or linked. Returns whether all were there. */
export function delete_doc<Name extends string>(
  doctype: Known<Name>,
  name: string | number | readonly (string | number)[],
  options: DeleteOptions = {},
): Promise<boolean> {
  return writing(async (runtime) => {
    const meta = runtime.catalog.get(doctype);
    let all = true;
    for (const each of Array.isArray(name) ? name : [name])
      all = (await deleteDoc(runtime, meta, each, options)) && all;
    return all;
  });
}

/** As `delete_doc`, to which a missing document is no error either. */
export function delete_doc_if_exists<Name extends string>(
  doctype: Known<Name>,
  name: string | number,
  force?: Switch | DeleteOptions,
): Promise<boolean> {
  return delete_doc<string>(doctype, name, isRecord(force) ? force : { force: Boolean(force) });
}

/**
 * Gives a document another name, along with its rows and every link to it, in one transaction. Returns that name.
 * @example await frappe.rename_doc("Customer", "SPAABC002", "SPAABC001", { merge: true });
 */
export function rename_doc<Name extends string>(
  doctype: Known<Name>,
  old_name: string | number,
  new_name: string | number,
  options: RenameOptions = {},
): Promise<string> {
  return writing((runtime) => renameDoc(runtime, runtime.catalog.get(doctype), old_name, new_name, options));
}

/** Brings a deleted document back, given its DocType and name, or the name of its Deleted Document. */
export function restore_doc<Name extends string>(doctype: Known<Name>, name: string | number): Promise<DocOf<Name>>;
export function restore_doc(deleted_document: string): Promise<AnyDocument>;
export function restore_doc(first: string, ...name: unknown[]): Promise<Document> {
  return writing((runtime) => {
    const isRecordName = name.length === 0 || first === "Deleted Document";
    return restoreDoc(
      runtime,
      isRecordName ? { name: name.length === 0 ? first : name[0] } : { deleted_doctype: first, deleted_name: name[0] },
    );
  });
}
