import { findHolders, type LinkCounts, type Move, moveReferences } from "./rewrite.js";
import { referencesTo } from "./references.js";
import { ValidationError } from "../../errors.js";
import { dispatch } from "../../hooks/dispatch.js";
import type { Meta } from "../../meta/meta.js";
import { validateName } from "../../naming/assign.js";
import type { Runtime } from "../../site/runtime.js";
import { cstr, isRecord, nameKey, show } from "../../utils/text.js";
import type { Document } from "../document.js";
import { namingField } from "../checks/validate.js";
import { inFlight, refuseBeforeWrite } from "../operations/operation.js";
import { assign } from "../state/memory.js";
import { read, stateOf } from "../state/state.js";
import { allRows } from "../state/values.js";

// The steps that one rename, a merge and a batch of the ID migration have in common.

/** Fires `before_rename`, and returns the move to the name that it chose, or else to `to`. */
export async function beforeRename(doc: Document, to: string, merge: boolean): Promise<Move> {
  const { runtime, meta } = stateOf(doc);
  const from = cstr(doc.name);
  refuseBeforeWrite(runtime, meta, from, "renamed", "Rename it in on_update instead.");
  const result = await dispatch(runtime.hooks, doc, ["before_rename"], [from, to, merge]);
  const chosen = isRecord(result) ? result.new : result;
  return { from, to: chosen && typeof chosen === "string" ? cstr(validateName(meta, chosen)) : to };
}

/** Fires `after_rename` on the document under its new name. */
export async function afterRename(doc: Document, { from, to }: Move, merge: boolean): Promise<void> {
  await dispatch(stateOf(doc).runtime.hooks, doc, ["after_rename"], [from, to, merge]);
}

/** Refuses a move that changes nothing, or whose new name another document has. */
export async function refuseTaken({ db }: Runtime, meta: Meta, moves: readonly Move[]): Promise<void> {
  const holders = await findHolders(
    db,
    meta,
    moves.map(({ to }) => to),
  );
  for (const { from, to } of moves) {
    if (from === to) throw new ValidationError(`${meta.name} ${show(from)} has that name already.`);
    const holder = holders.get(to) ?? from;
    if (holder === from) continue;
    throw new ValidationError(
      `Cannot rename ${meta.name} ${show(from)} to ${show(to)}: ${meta.name} ${show(holder)} exists. ` +
        "Rename that one first, or merge the two.",
    );
  }
}

/** Changes the names of locked documents wherever they are held. In a merge, what is part of a document stays. */
export async function moveNames(
  runtime: Runtime,
  meta: Meta,
  moves: readonly Move[],
  merge: boolean,
): Promise<LinkCounts> {
  const references = referencesTo(runtime, meta).filter((reference) => !(merge && reference.isOwn));
  const links = await moveReferences(runtime.db, references, moves);
  await runtime.foreign?.afterRename(meta, moves, merge, links);
  followInMemory(runtime, meta, moves, merge);
  return links;
}

/** A save whose hook renames has checked its links already, and would go on to store the old names. */
function followInMemory(runtime: Runtime, meta: Meta, moves: readonly Move[], merge: boolean): void {
  const roots = inFlight(runtime).flatMap((doc) => [doc, stateOf(doc).before ?? []].flat());
  const newNames = new Map(moves.map(({ from, to }) => [nameKey(from), to]));
  for (const doc of roots.flatMap((root) => [root, ...allRows(root)])) {
    for (const fieldname of [...linkFields(doc, meta), ...(merge ? [] : ownFields(doc, meta))]) {
      const to = newNames.get(nameKey(read(doc, fieldname)));
      if (to !== undefined) assign(doc, { [fieldname]: doc.meta.column(fieldname).cast(to) });
    }
  }
}

function linkFields(doc: Document, target: Meta): string[] {
  const { catalog } = stateOf(doc).runtime;
  const links = doc.meta.links.filter(({ field: { fieldtype, options } }) => {
    return catalog.find(fieldtype === "Link" ? options : read(doc, cstr(options))) === target;
  });
  return [...links.map(({ name }) => name), ...(target.name === "User" ? ["owner", "modified_by"] : [])];
}

function ownFields(doc: Document, target: Meta): string[] {
  if (doc.meta === target) return ["name", namingField(target) ?? []].flat();
  return doc.meta.istable && read(doc, "parenttype") === target.name ? ["parent"] : [];
}
