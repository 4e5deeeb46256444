import { currentUser } from "../context.js";
import { placeholders, quote } from "../db/connection/driver.js";
import { writeSingle } from "../db/storage/singles.js";
import { insertRecords } from "../document/records/records.js";
import { inTable, type Reference } from "../document/rename/references.js";
import { type LinkCounts, type Move, moveReferences } from "../document/rename/rewrite.js";
import type { Meta } from "../meta/meta.js";
import type { Runtime } from "../site/runtime.js";
import { chunks } from "../utils/lists.js";
import { cstr } from "../utils/text.js";

/** Data fields that Frappe's rename treats as Dynamic Links: the DocType, the field of the name, and that of its DocType. */
const UNDECLARED = [
  ["File", "attached_to_name", "attached_to_doctype"],
  ["Energy Point Log", "reference_name", "reference_doctype"],
  ["Notification Log", "document_name", "document_type"],
] as const;

export function undeclaredReferences({ catalog }: Runtime, meta: Meta): Reference[] {
  const references = UNDECLARED.flatMap(([doctype, column, typeColumn]) => {
    const holder = catalog.find(doctype);
    const isUndeclared = holder?.hasTable && holder.get_field(column)?.fieldtype === "Data";
    return isUndeclared ? { ...inTable(holder, column, { typeColumn, meta }), link: `${doctype}.${column}` } : [];
  });
  if (meta.name !== "User") return references;
  const settings = catalog.find("Notification Settings");
  const own = [inTable(meta, "email"), ...(settings ? [inTable(settings, "name")] : [])];
  return [...references, ...own.map((reference) => ({ ...reference, isOwn: true }))];
}

/** What Frappe's rename does once the names have moved. */
export async function finishRename(
  runtime: Runtime,
  meta: Meta,
  moves: readonly Move[],
  merge: boolean,
  links: LinkCounts,
): Promise<void> {
  const { db, catalog, clock } = runtime;
  // Frappe saves a Single that links to the document, so that a form still open on it cannot put the old name back.
  for (const holder of new Set(Object.keys(links).map((link) => catalog.get(link.split(".")[0]))))
    if (holder.issingle) await writeSingle(db, holder, { modified: clock.now(), modified_by: currentUser() });
  if (!meta.is_foreign) return;

  const comments = moves.map(({ from, to }) => ({
    comment_type: "Edit",
    comment_email: currentUser(),
    reference_doctype: meta.name,
    reference_name: to,
    content: merge ? `merged ${strong(from)} into ${strong(to)}` : `renamed from ${strong(from)} to ${strong(to)}`,
  }));
  await insertRecords(runtime, "Comment", comments);
  if (merge) for (const move of moves) await mergeAssignments(runtime, meta, move);
  else if (isSearchable(meta)) db.afterCommit(() => moveInSearch(runtime, meta, moves));
}

/** Not `bold`, which also escapes quotes and keeps each result for the messages that may show it. */
function strong(name: string): string {
  return `<strong>${name.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;")}</strong>`;
}

/** The ToDos have moved with the other links; `_assign` is the list of their users that Frappe shows and filters by. */
async function mergeAssignments({ db }: Runtime, meta: Meta, { from, to }: Move): Promise<void> {
  if (!meta.findColumn("_assign")) return;
  const { rows } = await db.queryOnce(`SELECT _assign FROM ${quote(meta.table)} WHERE name IN (?, ?)`, [from, to]);
  const users = new Set(rows.flatMap((row) => cstr(row._assign).match(/"(?:[^"\\]|\\.)*"/g) ?? []));
  if (users.size === 0) return;
  await db.queryOnce(`UPDATE ${quote(meta.table)} SET _assign = ? WHERE name = ?`, [`[${[...users].join(", ")}]`, to]);
  db.wrote(meta.name, [to]);
}

/** Whether Frappe's global search may have the DocType's documents. Its table is MyISAM, which cannot roll back. */
export function isSearchable(meta: Meta): boolean {
  const fields = [meta, ...meta.children].flatMap((each) => each.fields);
  return Boolean(meta.show_name_in_global_search) || fields.some((field) => Number(field.in_global_search));
}

export async function dropFromSearch({ db }: Runtime, meta: Meta, names: readonly string[]): Promise<void> {
  for (const part of chunks(names, 500)) {
    const sql = `DELETE FROM __global_search WHERE doctype = ? AND name IN ${placeholders(part.length)}`;
    await db.queryOnce(sql, [meta.name, ...part]);
  }
}

async function moveInSearch(runtime: Runtime, meta: Meta, moves: readonly Move[]): Promise<void> {
  const taken = moves.filter(({ from, to }) => from.localeCompare(to, "en", { sensitivity: "base" }) !== 0);
  await dropFromSearch(
    runtime,
    meta,
    taken.map(({ to }) => to),
  );
  await moveReferences(
    runtime.db,
    [{ table: "__global_search", column: "name", where: ["doctype = ?", meta.name] }],
    moves,
  );
}
