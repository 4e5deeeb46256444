import { frappe } from "../../api/frappe.js";
import type { Document } from "../../document/document.js";
import { loadDoc } from "../../document/reading/load.js";
import { ValidationError } from "../../errors.js";
import type { Runtime } from "../../site/runtime.js";
import { show } from "../../utils/text.js";
import { type Args, objectArgument, textArgument } from "../arguments.js";
import { fieldsOf, insertFrom } from "../writing.js";
import type { Stage } from "./stage.js";

type Action = (doc: Document, args: Args) => Promise<Document>;

const changed = (doc: Document, args: Args): Document =>
  doc.update(fieldsOf(doc.meta, objectArgument(args, "values", {})));
const renaming =
  (merge: boolean): Action =>
  async (doc, args) =>
    doc.set("name", await frappe.rename_doc(doc.doctype, String(doc.name), textArgument(args, "new_name"), { merge }));

/** The form's buttons for a stored document, each with the start of its outcome. */
const ACTIONS: Record<string, [Action, string]> = {
  save: [(doc, args) => changed(doc, args).save(), "Saved"],
  submit: [(doc, args) => changed(doc, args).submit(), "Submitted"],
  cancel: [(doc) => doc.cancel(), "Cancelled"],
  delete: [(doc) => doc.delete().then(() => doc), "Deleted"],
  rename: [renaming(false), "Renamed to"],
  merge: [renaming(true), "Merged into"],
};

/** What a button of the form does. The document is loaded before the timeline begins. */
export async function prepareAction(
  runtime: Runtime,
  action: string,
  args: Args,
): Promise<(stage: Stage) => Promise<string>> {
  const meta = runtime.catalog.get(args.doctype);
  const play = (done: string, fn: () => Promise<Document>) => async (stage: Stage) =>
    `${done} ${(await stage.show(fn)).name}. Committed.`;
  if (action === "insert")
    return play("Inserted", () => insertFrom(runtime, meta.name, objectArgument(args, "values", {})));
  const [run, done] = (Object.hasOwn(ACTIONS, action) && ACTIONS[action]) || [];
  if (!run || !done) throw new ValidationError(`There is no action ${show(action)}.`);
  const doc = await loadDoc(runtime, meta, textArgument(args, "name"));
  return play(done, () => run(doc, args));
}

/** The unsaved amendment of a cancelled document. */
export function amendmentOf(doc: Document): Document {
  return frappe.copy_doc(doc, { ignore_no_copy: true }).set("amended_from", doc.name);
}
