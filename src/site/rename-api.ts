import { renameDoc, type RenameOptions } from "../document/rename.js";
import { writing } from "./ambient.js";

/**
 * Gives a document another name, along with its rows and every link to it, in one transaction. Returns that name.
 * @example await frappe.rename_doc("Customer", "SPAABC002", "SPAABC001", { merge: true });
 */
export function rename_doc(
  doctype: string,
  old_name: string | number,
  new_name: string | number,
  options: RenameOptions = {},
): Promise<string> {
  return writing((runtime) => renameDoc(runtime, runtime.catalog.get(doctype), old_name, new_name, options));
}
