import { ADMINISTRATOR, GUEST } from "../../context.js";
import { handOverKeys, type Move } from "./rewrite.js";
import { deleteRows, loadChildRows, updateRows } from "../../db/storage/rows.js";
import { DataError, ValidationError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import { validateName } from "../../naming/assign.js";
import { reserveNames } from "../../naming/series.js";
import { parts } from "../../site/parts.js";
import type { Runtime } from "../../site/runtime.js";
import { checkOptions } from "../../utils/options.js";
import { cstr, show } from "../../utils/text.js";
import { namingField } from "../checks/validate.js";
import { checkRights } from "../checks/rights.js";
import { checkWritable, touchParents } from "../operations/direct.js";
import { deleteDoc } from "../operations/delete.js";
import type { Document } from "../document.js";
import { findDoc, loadDoc } from "../reading/load.js";
import { afterRename, beforeRename, moveNames, refuseTaken } from "./steps.js";
import { stateOf, titleOf } from "../state/state.js";

export interface RenameOptions {
  /** Point everything at the existing document of the new name, and delete the old one. */
  merge?: boolean;
  /** Rename even if the DocType has no `allow_rename`. */
  force?: boolean;
  /** Check neither permissions nor `allow_rename`. */
  ignore_permissions?: boolean;
}

/** `frappe.rename_doc`. Returns the new name. */
export async function renameDoc(
  runtime: Runtime,
  meta: Meta,
  old: unknown,
  wanted: unknown,
  options: RenameOptions,
): Promise<string> {
  checkOptions("rename_doc", options, ["merge", "force", "ignore_permissions"]);
  refuseFixedName(meta, old);
  for (const part of parts) await part.lockFirst?.(runtime, meta);
  const doc = await loadDoc(runtime, meta, old, "update");
  checkWritable(runtime, meta, [doc]);
  doc.flags.ignore_permissions = options.ignore_permissions;
  await doc.check_permission("write");
  if (!meta.allow_rename && !options.force && !options.ignore_permissions) {
    throw new ValidationError(`${meta.name} does not allow renaming. Set allow_rename in its JSON, or pass force.`);
  }
  // The target of a merge exists, under a name that may be older than today's rules.
  const to = options.merge && typeof wanted === "string" ? wanted : cstr(validateName(meta, wanted));
  await touchParents(runtime, meta, [doc]);
  const { name } = await (options.merge ? merge(doc, to) : rename(doc, to));
  await reserveNames(runtime, meta, [cstr(old), cstr(name)]);
  return name;
}

async function rename(doc: Document, to: string): Promise<Document> {
  const { runtime, meta } = stateOf(doc);
  const move = await beforeRename(doc, to, false);
  refuseBuiltInTarget(meta, move);
  await refuseTaken(runtime, meta, [move]);
  await moveNames(runtime, meta, [move], false);
  await setNamingField(runtime, meta, move);
  const renamed = await loadDoc(runtime, meta, move.to);
  await afterRename(renamed, move, false);
  return renamed;
}

async function merge(doc: Document, to: string): Promise<Document> {
  const { runtime, meta } = stateOf(doc);
  await doc.check_permission("delete");
  const chosen = await beforeRename(doc, to, true);
  refuseBuiltInTarget(meta, chosen);
  const target = await lockTarget(doc, chosen.to);
  await checkRights(doc, target, "write");
  const move = { from: chosen.from, to: cstr(target.name) };
  await moveNames(runtime, meta, [move], true);
  await handOverKeys(runtime.db, meta, move);
  const survivor = await loadDoc(runtime, meta, move.to);
  await afterRename(survivor, move, true);
  // Checked above, before the merge of a User could change who owns it.
  await deleteDoc(runtime, meta, move.from, { ignore_permissions: true });
  if (meta.name === "User") await deleteDefaults(runtime, move.from);
  return survivor;
}

function refuseFixedName(meta: Meta, name: unknown): void {
  if (!meta.hasTable) {
    throw new ValidationError(`${meta.name} is ${meta.issingle ? "a Single" : "virtual"}, so it cannot be renamed.`);
  }
  if (typeof name === "object") throw new DataError(`${show(name)} is no name of a ${meta.name}.`);
  if (isBuiltInUser(meta, name)) throw new ValidationError(`The built-in User ${show(name)} cannot be renamed.`);
}

/** Rights go by these two names, so whoever got one would get its rights, or give theirs to everyone. */
function refuseBuiltInTarget(meta: Meta, { to }: Move): void {
  if (isBuiltInUser(meta, to)) throw new ValidationError(`No User can take the built-in name ${show(to)}.`);
}

/** In any spelling that MariaDB takes for the same. */
function isBuiltInUser(meta: Meta, name: unknown): boolean {
  const isSame = (builtIn: string): boolean =>
    builtIn.localeCompare(cstr(name).trim(), "en", { sensitivity: "base" }) === 0;
  return meta.name === "User" && [ADMINISTRATOR, GUEST].some(isSame);
}

async function lockTarget(doc: Document, name: string): Promise<Document> {
  const { runtime, meta } = stateOf(doc);
  const target =
    (await findDoc(runtime, meta, name, "update")) ?? (await findDoc(runtime, meta, name.trim(), "update"));
  if (!target) throw new ValidationError(`Cannot merge ${titleOf(doc)} into ${show(name)}, which does not exist.`);
  if (target.name === doc.name) throw new ValidationError(`Cannot merge ${titleOf(doc)} with itself.`);
  return target;
}

async function setNamingField({ db }: Runtime, meta: Meta, { to }: Move): Promise<void> {
  const fieldname = namingField(meta);
  if (!fieldname) return;
  const column = meta.column(fieldname);
  column.check(to, () => meta.name);
  await updateRows(db, meta, [to], { [fieldname]: column.stored(to) });
}

/** Or a later user of that name would inherit them. */
async function deleteDefaults({ db, catalog }: Runtime, user: string): Promise<void> {
  const meta = catalog.get("DefaultValue");
  const names = (await loadChildRows(db, meta, "__default", user)).map((row) => row.name);
  await deleteRows(db, meta, names);
}
