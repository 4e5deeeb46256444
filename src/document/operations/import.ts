import { currentUser } from "../../context.js";
import { ValidationError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import { assignName, validateName } from "../../naming/assign.js";
import { advanceSeries } from "../../naming/series.js";
import type { Runtime } from "../../site/runtime.js";
import { isBlank, show } from "../../utils/text.js";
import { LinkCheck } from "../checks/links.js";
import { checkRights } from "../checks/rights.js";
import { validateTypes } from "../checks/validate.js";
import type { Document } from "../document.js";
import { loadDoc, loadValues, storedDoc } from "../reading/load.js";
import { read, stateOf, titleOf, write } from "../state/state.js";
import { Stored } from "../state/stored.js";
import { allRows, castValues } from "../state/values.js";
import { operate } from "./operation.js";
import { store } from "./store.js";

/**
 * Stores a document and its rows with the names, stamps and docstatus that they have, and fills in those they lack.
 * Only hooks that name run, and only what columns and unique indexes demand is checked. Passwords stay unless given.
 */
export function storeAsIs(doc: Document, { replace = false } = {}): Promise<Document> {
  return operate(doc, async () => {
    const state = stateOf(doc);
    const { runtime, meta } = state;
    castValues(doc);
    if (![0, 1, 2].includes((doc.docstatus ??= 0)))
      throw new ValidationError(`${titleOf(doc)}: docstatus must be 0, 1 or 2, not ${show(doc.docstatus)}.`);
    await complete(doc, { creation: runtime.clock.now(), owner: currentUser() });
    const values = replace ? await loadValues(runtime, meta, doc.name, "update") : undefined;
    await checkRights(doc, values ? storedDoc(runtime, meta, values) : doc, values ? "write" : "create");
    const stored = (state.stored = new Stored(doc, values));
    for (const each of [doc, ...allRows(doc)]) {
      if (each !== doc) await complete(each, doc);
      each.docstatus = doc.docstatus;
      for (const { name } of each.meta.passwords)
        write(each, name, read(each, name) ?? stored.of(each)?.[name] ?? null);
    }
    const { in_import } = doc.flags;
    doc.flags.in_import = true;
    await store(doc);
    doc.flags.in_import = in_import;
  });
}

/** Checks that what a stored document links to exists. */
export async function checkStoredLinks(runtime: Runtime, meta: Meta, name: unknown): Promise<void> {
  const doc = await loadDoc(runtime, meta, name);
  doc.flags.in_import = true;
  await new LinkCheck(doc).run(false);
}

/** Gives a document or row a name and stamps where it has none, and checks its values against its columns. */
export async function complete(
  doc: Document,
  origin: Pick<Document, "creation" | "owner"> & Partial<Document>,
): Promise<void> {
  const state = stateOf(doc);
  const { runtime, meta } = state;
  castValues(doc);
  const isNamed = !isBlank(doc.name) && !meta.issingle;
  if (isNamed) doc.name = validateName(meta, doc.name);
  state.hasGeneratedName = !isNamed && (await assignName(runtime, doc));
  if (isNamed) await advanceSeries(runtime.db, doc);
  doc.creation ??= origin.creation;
  doc.owner ??= origin.owner;
  doc.modified ??= origin.modified ?? origin.creation;
  doc.modified_by ??= origin.modified_by ?? origin.owner;
  validateTypes(doc);
}
