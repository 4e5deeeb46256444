import type { ObjectLiteral, SelectQueryBuilder } from "typeorm";
import { currentUser, type Message } from "../context.js";
import { currentRuntime } from "../site/current.js";
import { type DocTypeQuery, from, queryBuilder } from "../db/raw/builder.js";
import { copyDoc } from "../document/operations/copy.js";
import { newDoc } from "../document/state/defaults.js";
import { deleteDoc } from "../document/operations/delete.js";
import { Document } from "../document/document.js";
import { cachedValues, loadDoc, missing, storedDoc } from "../document/reading/load.js";
import { listDocs, pick, shapeValues } from "../document/reading/query.js";
import { listOptions } from "../document/reading/query-options.js";
import { renameDoc, type RenameOptions } from "../document/rename/rename.js";
import { restoreDoc } from "../document/operations/restore.js";
import type {
  ColumnOf,
  DocOf,
  Known,
  ListItem,
  ListOptionsOf,
  TermOf,
  ValuesOf,
  Which,
} from "../document/doctype-types.js";
import type { AnyDocument, AnyValue, DeleteOptions, Values } from "../document/types.js";
import { setUserDefault, userDefault } from "../document/records/user-defaults.js";
import { buildDoc } from "../document/state/values.js";
import * as errors from "../errors.js";
import type { AppFunction } from "../hooks/registry.js";
import type { EnqueueOptions } from "../site/jobs.js";
import type { Meta } from "../meta/meta.js";
import { toList } from "../utils/lists.js";
import { checkFunction, checkOptions } from "../utils/options.js";
import { isBlank, isRecord, randomText, scrub, show, unscrub } from "../utils/text.js";
import { reading, writing } from "./ambient.js";
import { DatabaseApi, singleMeta } from "./db.js";
import { asCaller, locals } from "./locals.js";
import { _, messages, raise } from "./messages.js";
import { access } from "./permissions.js";
import { checkLength, utils } from "./utils.js";
import { whitelist } from "./whitelist.js";

/** A new document from values, or with a DocType and a name or filters, a stored one. Only loading is async. */
function get_doc<Name extends string>(values: { doctype: Name } & NoInfer<ValuesOf<Name>>): DocOf<Name>;
function get_doc<Name extends string>(
  doctype: Name,
  which?: NoInfer<Which<Name>>,
  options?: { for_update?: boolean },
): Promise<DocOf<Name>>;
function get_doc(
  first: string | Values,
  which?: unknown,
  options: { for_update?: boolean } = {},
): Document | Promise<Document> {
  if (first instanceof Document) return first;
  if (isRecord(first)) {
    if (isBlank(first.doctype)) throw new errors.ValidationError('The values of a document need a "doctype".');
    const runtime = currentRuntime();
    return buildDoc(runtime, runtime.catalog.get(first.doctype), first);
  }
  return reading((runtime) => {
    checkOptions("get_doc", options, ["for_update"]);
    return loadDoc(runtime, runtime.catalog.get(first), which, options.for_update ? "update" : undefined);
  });
}

/** An unsaved document with its DocType's defaults. The user's own defaults arrive at the insert. */
function new_doc<Name extends string>(doctype: Name, values?: NoInfer<ValuesOf<Name>>): DocOf<Name> {
  const runtime = currentRuntime();
  return newDoc(runtime, runtime.catalog.get(doctype), values) as DocOf<Name>;
}

/** As `get_doc`, from a cache. A change by another process shows within two seconds. */
function get_cached_doc<Name extends string>(doctype: Name, name?: string | number): Promise<DocOf<Name>> {
  return reading(async (runtime) => {
    const meta = runtime.catalog.get(doctype);
    const values = await cachedValues(runtime, meta, name);
    if (!values) throw missing(meta, name);
    return storedDoc(runtime, meta, values) as DocOf<Name>;
  });
}

/** As `db.get_value`, from the cache of `get_cached_doc`. */
function get_cached_value(
  doctype: string,
  name: string | number | null,
  fields: string | readonly string[] = "name",
  options: { as_dict?: boolean } = {},
): Promise<AnyValue> {
  return reading(async (runtime) => {
    const meta = runtime.catalog.get(doctype);
    const values = await cachedValues(runtime, meta, name);
    return values ? shapeValues(pick(meta, values, toList(fields)), fields, options.as_dict) : null;
  });
}

/** The one document of a Single. */
function get_single<Name extends string>(doctype: Name): Promise<DocOf<Name>> {
  return reading((runtime) => loadDoc(runtime, singleMeta(runtime, doctype), null) as Promise<DocOf<Name>>);
}

/** A loaded DocType. */
function get_meta(doctype: string): Meta {
  return currentRuntime().catalog.get(doctype);
}

/** An unsaved draft with a document's values. With `ignore_no_copy: false`, `no_copy` fields are left out. */
function copy_doc<Doc extends Document>(doc: Doc, options: { ignore_no_copy?: boolean } = {}): Doc {
  checkOptions("copy_doc", options, ["ignore_no_copy"]);
  if (!isRecord(doc)) throw new errors.ValidationError(`copy_doc takes a document, not ${show(doc)}.`);
  return copyDoc(currentRuntime(), get_doc(doc), options.ignore_no_copy ?? true) as Doc;
}

/** `get_all` or `get_list`, typed by what the options choose. */
function listing(isChecked: boolean) {
  return <
    Name extends string,
    Term extends TermOf<Name> | "name" = "name",
    Pluck extends ColumnOf<Name> = never,
    AsList extends boolean = false,
  >(
    doctype: Name,
    ...rest: [options?: ListOptionsOf<NoInfer<Name>, Term, Pluck, AsList>]
  ): Promise<ListItem<Name, Term, Pluck, AsList>[]> =>
    reading<AnyValue[]>((runtime) => {
      const meta = runtime.catalog.get(doctype);
      return listDocs(runtime, meta, listOptions(isChecked ? "get_list" : "get_all", meta, rest), isChecked);
    });
}

const lists = {
  /**
   * A list of documents, whoever asks.
   * @example await frappe.get_all("Person", { fields: ["name", "age"], filters: { age: [">", 30] }, order_by: "age desc" });
   */
  get_all: listing(false),
  /** As `get_all`, cut down to the documents and fields that the current user may read. */
  get_list: listing(true),
};

/** Deletes a document, or a list of them, unless it is submitted or linked. Returns whether all were there. */
function delete_doc(
  doctype: string,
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

/**
 * Gives a document another name, along with its rows and every link to it, in one transaction. Returns that name.
 * @example await frappe.rename_doc("Customer", "SPAABC002", "SPAABC001", { merge: true });
 */
function rename_doc(
  doctype: string,
  old_name: string | number,
  new_name: string | number,
  options: RenameOptions = {},
): Promise<string> {
  return writing((runtime) => renameDoc(runtime, runtime.catalog.get(doctype), old_name, new_name, options));
}

/** Brings a deleted document back, given its DocType and name, or the name of its Deleted Document. */
function restore_doc<Name extends string>(doctype: Name, name: string | number): Promise<DocOf<Name>>;
function restore_doc(deleted_document: string): Promise<AnyDocument>;
function restore_doc(first: string, ...name: unknown[]): Promise<Document> {
  return writing((runtime) => {
    const isRecordName = name.length === 0 || first === "Deleted Document";
    return restoreDoc(
      runtime,
      isRecordName ? { name: name.length === 0 ? first : name[0] } : { deleted_doctype: first, deleted_name: name[0] },
    );
  });
}

/** Runs `fn`, and all that it starts, as that user. */
function as_user<T>(user: string, fn: () => T): T {
  if (typeof user !== "string" || isBlank(user))
    throw new errors.ValidationError(`as_user needs a user's name, not ${show(user)}.`);
  checkFunction("as_user", fn);
  return asCaller(user, fn);
}

/**
 * Runs a function of the app after the commit, as the current user, in a transaction of its own.
 * @example await frappe.enqueue(send_confirmation, { order: this.name }, { queue: "short" });
 */
function enqueue<Result = void>(
  method: string | AppFunction,
  args: Values = {},
  options?: EnqueueOptions,
): Promise<Result> {
  return currentRuntime().jobs.enqueue(method, args, options);
}

/** As `enqueue`, for a method of a stored document. */
function enqueue_doc<Result = void>(
  doctype: string,
  name: string | number,
  method: string,
  args: Values = {},
  options?: EnqueueOptions,
): Promise<Result> {
  return currentRuntime().jobs.enqueue(method, args, options, [doctype, name]);
}

/** Random hexadecimal digits: 56, or `length`. A text before the length is passed over, as in Frappe. */
function generate_hash(first?: number | string | { length?: number } | null, second = 56): string {
  const length = typeof first === "number" ? first : isRecord(first) ? (first.length ?? second) : second;
  return randomText(checkLength("a hash", length), "0123456789abcdef");
}

/**
 * TypeORM's query builder on a DocType's table, in the current transaction.
 * @example await frappe.qb("Customer").select("name").where("company = :company", { company }).getRawMany();
 */
function qb(doctype: string, alias?: string): SelectQueryBuilder<ObjectLiteral> {
  const { db, catalog } = currentRuntime();
  return queryBuilder(db, catalog.get(doctype), alias);
}

/**
 * The builder with Frappe's habits: a second `where` or `select` adds to the first, and joins take DocType names.
 * @example await frappe.qb.from_("Customer", "c").select("c.name").where("c.company = :company", { company }).run();
 */
qb.from_ = <Name extends string>(doctype: Known<Name>, alias?: string): DocTypeQuery =>
  from(currentRuntime().db, doctype, alias);

const session = {
  /** Who the running code acts as: Administrator, unless `as_user` says otherwise. */
  get user(): string {
    return currentUser();
  },
};

const defaults = {
  /** A default of a user, by default the current one; null if there is none. */
  get_user_default(key: string, user = currentUser()): Promise<string | null> {
    return reading((runtime) => userDefault(runtime, key, user));
  },
  /** Sets a user's default, which fills Link fields of that name in new documents. Null removes it. */
  set_user_default(key: string, value: string | number | null, user = currentUser()): Promise<void> {
    return writing((runtime) => setUserDefault(runtime, key, value, user));
  },
};

const members = {
  ...errors,
  ...{ get_doc, new_doc, get_cached_doc, get_cached_value, get_single, get_meta, copy_doc },
  ...lists,
  ...access,
  ...messages,
  ...{
    delete_doc,
    rename_doc,
    restore_doc,
    enqueue,
    enqueue_doc,
    whitelist,
    as_user,
    session,
    defaults,
  },
  ...{
    _,
    parse_json: utils.parse_json,
    generate_hash,
    scrub,
    unscrub,
    qb,
    utils,
    db: Object.assign(new DatabaseApi(), lists),
  },
};

interface Ambient {
  /** Notes for the length of a request, a job or an outermost operation, which starts with a copy of its caller's. */
  readonly flags: Values;
  /** The messages so far, as a list that can be changed. */
  readonly message_log: Message[];
}

// Annotated, because only then does the compiler know that no code runs after `frappe.throw(...)`.
/** Frappe's namespace, bound to the current site. */
export const frappe: typeof members & Ambient & { throw: typeof raise } = {
  ...members,
  throw: raise,
  get flags() {
    return locals().flags;
  },
  get message_log() {
    return locals().messages;
  },
};
