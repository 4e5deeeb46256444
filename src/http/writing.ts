import { checkCreate } from "../document/checks/rights.js";
import type { Document } from "../document/document.js";
import { stateOf, titleOf } from "../document/state/state.js";
import type { Values } from "../document/types.js";
import { buildDoc } from "../document/state/values.js";
import { CannotChangeConstantError, PermissionError, ValidationError } from "../errors.js";
import type { Meta } from "../meta/meta.js";
import { levelAccess } from "../permissions/check.js";
import type { Runtime } from "../site/runtime.js";
import { isBlank, isRecord, nameKey, show } from "../utils/text.js";
import { type Args, objectArgument, textArgument } from "./arguments.js";
import { admitRows, toJson } from "./limits.js";
import { loadPermitted } from "./reading.js";

// What a client may change. A child row is changed through its parent, whose hooks and docstatus then apply.

/** The DocType's own fields among a client's values. All else, such as `owner` and `flags`, is dropped. */
export function fieldsOf(meta: Meta, given: unknown): Values {
  if (!isRecord(given)) throw new ValidationError(`A ${meta.name} must be an object, not ${show(given)}.`);
  const values: Values = {};
  for (const { name } of meta.ownColumns) if (Object.hasOwn(given, name)) values[name] = given[name];
  for (const field of meta.tables.filter(({ fieldname }) => Object.hasOwn(given, fieldname))) {
    const rows = given[field.fieldname];
    values[field.fieldname] = Array.isArray(rows)
      ? rows.map((row) => ({ ...fieldsOf(meta.child(field), row), name: row.__islocal ? null : nameFrom(row.name) }))
      : rows;
  }
  if (!meta.istable && !isBlank(given.docstatus)) values.docstatus = given.docstatus;
  return values;
}

function nameFrom(given: unknown): unknown {
  if (typeof given !== "object" || given === null) return given;
  throw new ValidationError(`A name must be text, not ${show(given)}.`);
}

/** The document among the arguments of a POST or PUT. Frappe's Python client wraps it in `data`, which can be a field too. */
export function documentIn(meta: Meta, args: Args): Args {
  const isField = (key: string): boolean => Boolean(meta.get_field(key));
  if (isBlank(args.data) || Object.keys(args).some((key) => key !== "data" && isField(key))) return args;
  if (!isField("data")) return objectArgument(args, "data");
  try {
    const wrapped = objectArgument(args, "data");
    return wrapped.doctype === meta.name ? wrapped : args;
  } catch {
    return args;
  }
}

export async function insertFrom(runtime: Runtime, doctype: string, given: Args): Promise<Document> {
  const meta = runtime.catalog.get(doctype);
  // Inserting a Single would replace the stored one without the right to write it.
  if (meta.issingle) return updateFrom(runtime, doctype, doctype, given);
  if (!meta.istable) {
    // The right is checked on the document alone, before any row is built.
    const noRows = Object.fromEntries(meta.tables.map(({ fieldname }) => [fieldname, []]));
    if (meta.tables.length > 0) await checkCreate(buildDoc(runtime, meta, fieldsOf(meta, { ...given, ...noRows })));
    admitRows(runtime, meta, (table) => given[table]);
    return buildDoc(runtime, meta, {
      ...fieldsOf(meta, given),
      name: nameFrom(given.__newname ?? given.name),
    }).insert();
  }

  const parent = await loadPermitted(
    runtime,
    textArgument(given, "parenttype"),
    textArgument(given, "parent"),
    "write",
  );
  const row = parent.append(
    await writableTable(parent, meta, textArgument(given, "parentfield")),
    fieldsOf(meta, given),
  );
  admitRows(runtime, parent.meta, (table) => parent.get(table));
  await saveGrown(parent);
  return row;
}

/** Request by request, a document could grow until loading it ends the server. */
async function saveGrown(doc: Document): Promise<void> {
  toJson(doc, titleOf(doc), "Split it up");
  await doc.save();
}

/** Merges values into a stored document and saves it. A `modified` among them must be the stored one. */
export async function updateFrom(runtime: Runtime, doctype: string, name: string, given: Args): Promise<Document> {
  const { doc, root } = await loadForWrite(runtime, doctype, name);
  if (!isBlank(given.name) && nameKey(textArgument(given, "name")) !== nameKey(doc.name)) {
    throw new CannotChangeConstantError(
      `${titleOf(doc)} cannot take the name ${show(given.name)}. Use frappe.client.rename_doc.`,
    );
  }
  if (!isBlank(given.modified)) root.modified = textArgument(given, "modified");
  admitRows(runtime, root.meta, (table) =>
    doc === root && Object.hasOwn(given, table) ? given[table] : root.get(table),
  );
  doc.update(fieldsOf(doc.meta, given));
  await saveGrown(root);
  return doc;
}

export async function deletePermitted(runtime: Runtime, doctype: string, name: string): Promise<void> {
  if (!runtime.catalog.get(doctype).istable)
    return void (await (await loadPermitted(runtime, doctype, name, "delete")).delete());
  const { doc, root } = await loadForWrite(runtime, doctype, name);
  root.remove(doc);
  await root.save();
}

/** A locked document, with the one to save for it: itself, or its parent. */
async function loadForWrite(
  runtime: Runtime,
  doctype: string,
  name: string,
): Promise<{ doc: Document; root: Document }> {
  const found = await loadPermitted(runtime, doctype, name, "write");
  if (!found.meta.istable) return { doc: found, root: found };
  const root = await loadPermitted(runtime, found.get("parenttype"), found.get("parent"), "write");
  const rows: Document[] = root.get(await writableTable(root, found.meta, found.get("parentfield")));
  return { doc: rows.find((row) => row.name === found.name) as Document, root };
}

async function writableTable(parent: Document, child: Meta, fieldname: string): Promise<string> {
  const { runtime, meta } = stateOf(parent);
  const field = meta.tables.find((table) => table.fieldname === fieldname && meta.child(table) === child);
  if (!field) throw new ValidationError(`${meta.name} has no table ${show(fieldname)} of ${child.name} rows.`);
  if ((await levelAccess(runtime, parent, "write"))(field.permlevel)) return fieldname;
  throw new PermissionError(`No permission to write the table ${fieldname} of ${meta.name}.`);
}
