import { ADMINISTRATOR, currentUser } from "../../context.js";
import { type BackLink, findBackLink } from "../../db/storage/link-holders.js";
import { LinkExistsError } from "../../errors.js";
import { isImplied } from "../../meta/implied.js";
import { levelAccess } from "../../permissions/check.js";
import type { Runtime } from "../../site/runtime.js";
import { toList } from "../../utils/lists.js";
import { cstr } from "../../utils/text.js";
import type { Document } from "../document.js";
import { findDoc } from "../reading/load.js";
import { read, stateOf, titleOf } from "../state/state.js";

/** Links from records that go with their document. */
const ATTACHED = ["Comment.reference_name", "DocShare.share_name"];

/** Refuses to delete a document that another links to, or to cancel one that a submitted document links to. */
export async function refuseIfLinked(doc: Document, action: "delete" | "cancel"): Promise<void> {
  const { runtime, meta } = stateOf(doc);
  const ignored =
    action === "cancel"
      ? toList(read(doc, "ignore_linked_doctypes")).map(cstr)
      : runtime.hooks.listed("ignore_links_on_delete");
  for (const source of runtime.catalog.linksTo(meta)) {
    const isBuiltIn = source.meta.is_foreign || isImplied(source.meta.definition);
    if (isBuiltIn && ATTACHED.includes(`${source.meta.name}.${source.column.name}`)) continue;
    // As in Frappe, a cancelled document holds on through a Link, but not through a Dynamic Link.
    const docstatuses = action === "cancel" ? [1] : source.typeColumn ? [0, 1] : [0, 1, 2];
    const holder = await findBackLink(runtime.db, source, { meta, name: cstr(doc.name) }, docstatuses, ignored);
    if (!holder) continue;
    const title = await titleFor(runtime, holder, source.column.field.permlevel);
    throw new LinkExistsError(`Cannot ${action} ${titleOf(doc)}: ${title} links to it in ${source.column.name}.`);
  }
}

/** Names the linking document only to a user who may read it and its Link. */
async function titleFor(runtime: Runtime, { doctype, name }: BackLink, permlevel?: number): Promise<string> {
  const title = name === doctype ? name : `${doctype} ${name}`;
  const meta = runtime.catalog.find(doctype);
  if (currentUser() === ADMINISTRATOR || !meta) return title;
  const holder = await findDoc(runtime, meta, name);
  const isVisible =
    holder && (await holder.has_permission("read")) && (await levelAccess(runtime, holder, "read"))(permlevel);
  return isVisible ? title : `a ${doctype}`;
}
