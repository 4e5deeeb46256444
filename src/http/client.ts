import { currentUser } from "../context.js";
import { findDoc } from "../document/reading/load.js";
import { renameDoc } from "../document/rename/rename.js";
import { stateOf } from "../document/state/state.js";
import { DocStatus, type Values } from "../document/types.js";
import { AuthenticationError, DoesNotExistError, FrappeError, ValidationError } from "../errors.js";
import type { AppFunction } from "../hooks/registry.js";
import type { Meta } from "../meta/meta.js";
import { hasPermission } from "../permissions/check.js";
import { singleMeta } from "../api/db.js";
import type { Runtime } from "../site/runtime.js";
import { type Verb, whitelist } from "../api/whitelist.js";
import { toList } from "../utils/lists.js";
import { errorHtml, plainText } from "../utils/markup.js";
import { isBlank, isRecord } from "../utils/text.js";
import { type Args, jsonArgument, objectArgument, switchArgument, textArgument } from "./arguments.js";
import { figure, LIMITS } from "./limits.js";
import { isStranger, listVisible, loadPermitted, readSingle, readVisible, visible } from "./reading.js";
import { deletePermitted, insertFrom, updateFrom } from "./writing.js";

// The functions of `frappe.client`.

type ClientFunction = (runtime: Runtime, args: Args) => Promise<unknown>;

const metaOf = ({ catalog }: Runtime, args: Args): Meta => catalog.get(textArgument(args, "doctype"));

/** A Single needs no name. */
const nameOf = (meta: Meta, args: Args): string => (meta.issingle ? meta.name : textArgument(args, "name"));

/** Filters, of which a bare name is the shortest. */
function filtersOf(args: Args): unknown {
  const filters = jsonArgument(args, "filters");
  return typeof filters === "string" || typeof filters === "number" ? { name: String(filters) } : filters;
}

/** Some fields of the first match. A list asks neither `has_permission` hooks nor a controller, so this does. */
async function readFirst(runtime: Runtime, meta: Meta, fields: string[], args: Args): Promise<Values | undefined> {
  const first = async (chosen: string[]): Promise<Values | undefined> => {
    const choice = { fields: chosen, filters: filtersOf(args), parent: args.parent, limit: 1 };
    return (await listVisible(runtime, meta, choice))[0] as Values | undefined;
  };
  const found = await first(["name"]);
  const right = meta.istable || (await hasPermission(runtime, meta, "read")) ? "read" : "select";
  if (found) await loadPermitted(runtime, meta.name, found.name, right);
  return first(fields);
}

const READS: Record<string, ClientFunction> = {
  get_list: (runtime, args) => listVisible(runtime, metaOf(runtime, args), args),

  async get(runtime, args) {
    const meta = metaOf(runtime, args);
    if (meta.issingle || !isBlank(args.name) || !args.filters)
      return readVisible(runtime, meta.name, nameOf(meta, args), false);
    const [found] = await listVisible(runtime, meta, { filters: filtersOf(args), parent: args.parent, limit: 1 });
    if (!found) throw new DoesNotExistError(`No ${meta.name} matches the filters.`);
    return readVisible(runtime, meta.name, (found as Values).name, false);
  },

  async get_count(runtime, args) {
    const meta = metaOf(runtime, args);
    const choice = { filters: filtersOf(args), parent: args.parent };
    // A virtual DocType's controller knows no aggregates, and its own count knows no permissions.
    if (meta.is_virtual) return (await listVisible(runtime, meta, { ...choice, limit: 0 })).length;
    const [row] = await listVisible(runtime, meta, { ...choice, fields: ["count(*) as total"] });
    return (row as Values).total;
  },

  async get_value(runtime, args) {
    const meta = metaOf(runtime, args);
    const given = toList(jsonArgument(args, "fieldname")) as string[];
    const fields = given.length > 0 ? given : ["name"];
    const row = await (meta.issingle ? readSingle(runtime, meta, fields) : readFirst(runtime, meta, fields, args));
    if (switchArgument(args, "as_dict", true)) return row ?? {};
    const values = row ? Object.values(row) : undefined;
    return values?.length === 1 ? values[0] : values;
  },

  async get_single_value(runtime, args) {
    const field = textArgument(args, "field");
    return (await readSingle(runtime, singleMeta(runtime, textArgument(args, "doctype")), [field]))[field];
  },
};

/** Inserts or updates, as a whole document from a client asks. */
async function save(runtime: Runtime, values: Args): Promise<Values> {
  const meta = metaOf(runtime, values);
  const isNamed = !values.__islocal && !isBlank(values.name);
  // A stranger is refused in one way, whether or not the name exists.
  const isStored =
    isNamed &&
    (values.modified || (await isStranger(runtime, meta)) || (await findDoc(runtime, meta, nameOf(meta, values))));
  const saved = isStored
    ? updateFrom(runtime, meta.name, nameOf(meta, values), values)
    : insertFrom(runtime, meta.name, values);
  return visible(await saved, false);
}

const WRITES: Record<string, ClientFunction> = {
  save: (runtime, args) => save(runtime, objectArgument(args, "doc")),
  submit: (runtime, args) => save(runtime, { ...objectArgument(args, "doc"), docstatus: DocStatus.Submitted }),

  async insert(runtime, args) {
    const values = objectArgument(args, "doc");
    const doc = await insertFrom(runtime, textArgument(values, "doctype"), values);
    return visible(stateOf(doc).parent ?? doc, false);
  },

  async insert_many(runtime, args) {
    const names: string[] = [];
    for (const values of documentsOf(runtime, args, LIMITS.inserts))
      names.push((await insertFrom(runtime, textArgument(values, "doctype"), values)).name);
    return names;
  },

  /** As in Frappe, each document is saved or refused by itself. */
  async bulk_update(runtime, args) {
    const failed_docs: { doc: Args; exc: string }[] = [];
    for (const doc of documentsOf(runtime, args, LIMITS.updates)) {
      try {
        const meta = metaOf(runtime, doc);
        const name = nameOf(meta, { name: doc.docname ?? doc.name });
        await runtime.db.transaction(() => updateFrom(runtime, meta.name, name, doc));
      } catch (error) {
        if (!(error instanceof FrappeError) || error.http_status_code >= 500) throw error;
        failed_docs.push({ doc, exc: `${error.name}: ${plainText(errorHtml(error.message))}` });
      }
    }
    return { failed_docs };
  },

  async set_value(runtime, args) {
    const meta = metaOf(runtime, args);
    const given = jsonArgument(args, "fieldname");
    const values = isRecord(given) ? given : { [textArgument(args, "fieldname")]: args.value ?? null };
    for (const fieldname of Object.keys(values)) {
      // A form carries the rows as JSON.
      if (meta.tables.some((field) => field.fieldname === fieldname))
        values[fieldname] = jsonArgument(values, fieldname) ?? [];
      else if (!meta.ownColumns.includes(meta.column(fieldname)))
        throw new ValidationError(`${fieldname} is a standard field, which set_value cannot change.`);
    }
    const doc = await updateFrom(runtime, meta.name, nameOf(meta, args), values);
    return visible(stateOf(doc).parent ?? doc, false);
  },

  async cancel(runtime, args) {
    const doc = await loadPermitted(runtime, parentMeta(runtime, args).name, textArgument(args, "name"), "cancel");
    return visible(await doc.cancel(), false);
  },

  async rename_doc(runtime, args) {
    const [meta, old] = [parentMeta(runtime, args), textArgument(args, "old_name")];
    await loadPermitted(runtime, meta.name, old, "write");
    return renameDoc(runtime, meta, old, textArgument(args, "new_name"), {
      merge: switchArgument(args, "merge", false),
    });
  },
};

/** The documents of a request that writes many. Each is let go of once it is written. */
function documentsOf({ db }: Runtime, args: Args, most: number): Args[] {
  db.forgetMemory();
  const docs = jsonArgument(args, "docs");
  if (Array.isArray(docs) && docs.length <= most && docs.every(isRecord)) return docs;
  throw new ValidationError(`docs must be a list of up to ${figure(most)} documents.`);
}

function parentMeta(runtime: Runtime, args: Args): Meta {
  const meta = metaOf(runtime, args);
  if (meta.istable) throw new ValidationError(`${meta.name} is a child table: its rows follow their parent.`);
  return meta;
}

function remove(runtime: Runtime, args: Args): Promise<void> {
  const meta = metaOf(runtime, args);
  return deletePermitted(runtime, meta.name, nameOf(meta, args));
}

function refuseLogin(): never {
  throw new AuthenticationError("There is no password login. Send an API token, which `frappino add-user` prints.");
}

/** The functions by dotted path, whitelisted and bound to a site. */
export function clientFunctions(runtime: Runtime): [string, AppFunction][] {
  const bind = (functions: Record<string, ClientFunction>, methods?: Verb[]): [string, AppFunction][] =>
    Object.entries(functions).map(([name, fn]) => [
      `frappe.client.${name}`,
      whitelist((args: Args) => fn(runtime, args), { methods }),
    ]);
  return [
    ...bind(READS),
    ...bind(WRITES, ["POST", "PUT"]),
    ...bind({ delete: remove }, ["POST", "DELETE"]),
    ["frappe.auth.get_logged_user", whitelist(() => currentUser())],
    // A token has no session to end.
    ["logout", whitelist(() => undefined, { allow_guest: true })],
    ["login", whitelist(refuseLogin, { allow_guest: true })],
  ];
}
