import type { PermissionType } from "../../meta/definition.js";
import { checkPermission, levelAccess } from "../../permissions/check.js";
import { defaultOf } from "../state/defaults.js";
import type { Document } from "../document.js";
import { read, stateOf, write } from "../state/state.js";
import { allRows, ownValues, rowsOf, setValue } from "../state/values.js";

/** Checks each right on the stored document, whose owner the caller cannot have changed. */
export async function checkRights(doc: Document, ...rights: (PermissionType | undefined)[]): Promise<void> {
  const { runtime, before } = stateOf(doc);
  for (const right of rights) {
    if (right) await checkPermission(runtime, before ?? doc, right);
    // A row saved by itself may be on its way to another parent.
    if (right && before && doc.meta.istable) await checkPermission(runtime, doc, right);
  }
  if (!before && doc.meta.findColumn("amended_from") && read(doc, "amended_from") && !doc.flags.in_import)
    await checkPermission(runtime, doc, "amend");
}

/** Puts back the tables above the user's `permlevel`. Returns a function that does so for fields, once rows are paired. */
export async function guardLevels(doc: Document): Promise<() => void> {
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

/** Refuses an insert early, before any work is done on its values. */
export async function checkCreate(doc: Document): Promise<void> {
  await checkPermission(stateOf(doc).runtime, doc, "create");
}

/** Checks the document once more, as its hooks left it. */
export async function checkFinalLinks(doc: Document): Promise<void> {
  await checkRights(doc, doc.is_new() ? "create" : "write");
}
