import { findBackLink } from "../../db/storage/link-holders.js";
import { LinkExistsError } from "../../errors.js";
import { toList } from "../../utils/lists.js";
import { cstr } from "../../utils/text.js";
import type { Document } from "../document.js";
import { read, stateOf, titleOf } from "../state/state.js";

/** Refuses to delete a document that another links to, or to cancel one that a submitted document links to. */
export async function refuseIfLinked(doc: Document, action: "delete" | "cancel"): Promise<void> {
  const { runtime, meta } = stateOf(doc);
  const ignored = action === "cancel" ? toList(read(doc, "ignore_linked_doctypes")).map(cstr) : [];
  for (const source of runtime.catalog.linksTo(meta)) {
    // As in Frappe, a cancelled document holds on through a Link, but not through a Dynamic Link.
    const docstatuses = action === "cancel" ? [1] : source.typeColumn ? [0, 1] : [0, 1, 2];
    const holder = await findBackLink(runtime.db, source, { meta, name: cstr(doc.name) }, docstatuses, ignored);
    if (!holder) continue;
    const title = holder.name === holder.doctype ? holder.name : `${holder.doctype} ${holder.name}`;
    throw new LinkExistsError(`Cannot ${action} ${titleOf(doc)}: ${title} links to it in ${source.column.name}.`);
  }
}
