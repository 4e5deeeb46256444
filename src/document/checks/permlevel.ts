import { isRestricted, levelAccess } from "../../permissions/check.js";
import { defaultOf } from "../state/defaults.js";
import type { Document } from "../document.js";
import { read, stateOf, write } from "../state/state.js";
import { allRows, ownValues, rowsOf, setValue } from "../state/values.js";

/** Puts back the tables above the user's `permlevel`. Returns a function that does so for fields, once rows are paired. */
export async function guardLevels(doc: Document): Promise<(() => void) | undefined> {
  if (!isRestricted(doc)) return undefined;
  const { runtime, meta, before } = stateOf(doc);
  const mayWrite = await levelAccess(runtime, before ?? doc, "write");
  for (const field of meta.tables) {
    if (!mayWrite(field.permlevel)) setValue(doc, field.fieldname, before ? rowsOf(before, field).map(ownValues) : []);
  }
  return () => {
    for (const each of [doc, ...allRows(doc)]) {
      const stored = stateOf(each).before;
      for (const column of each.meta.ownColumns) {
        if (!mayWrite(column.field.permlevel))
          write(each, column.name, stored ? read(stored, column.name) : column.cast(defaultOf(runtime, column)));
      }
    }
  };
}
