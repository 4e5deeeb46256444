import type { Meta } from "../../meta/meta.js";
import type { Runtime } from "../../site/runtime.js";
import type { Document } from "../document.js";
import { isMask } from "../state/passwords.js";
import { read } from "../state/state.js";
import type { Values } from "../types.js";
import { buildDoc, rowsOf } from "../state/values.js";

/** An unsaved draft with a document's values, but not its identity or stored passwords. */
export function copyDoc(runtime: Runtime, doc: Document, ignoreNoCopy: boolean): Document {
  const valuesOf = (source: Document, meta: Meta): Values => {
    const values: Values = {};
    for (const { name, field } of meta.ownColumns) {
      const value = read(source, name);
      const isLeftOut = (field.no_copy && !ignoreNoCopy) || (field.fieldtype === "Password" && isMask(value));
      if (!isLeftOut && name !== "amended_from" && name !== "amendment_date") values[name] = value;
    }
    for (const field of meta.tables) {
      if (ignoreNoCopy || !field.no_copy)
        values[field.fieldname] = rowsOf(source, field).map((row) => valuesOf(row, row.meta));
    }
    return values;
  };
  return buildDoc(runtime, doc.meta, valuesOf(doc, doc.meta));
}
