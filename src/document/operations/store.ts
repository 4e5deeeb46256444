import { violatedColumn } from "../../db/connection/driver.js";
import { deleteChildRows, insertRows, updateRows } from "../../db/storage/rows.js";
import { writeSingle } from "../../db/storage/singles.js";
import { changedColumns, type Children } from "../state/children.js";
import type { Document } from "../document.js";
import { storePasswords } from "../state/passwords.js";
import { stateOf, titleOf } from "../state/state.js";
import { toStoredRow } from "../state/values.js";
import { writeVirtual } from "../reading/virtual.js";

/** Writes a checked document and its rows: as new if it has no stored self. */
export async function store(doc: Document, rows: readonly Document[], children?: Children): Promise<void> {
  const state = stateOf(doc);
  const { runtime, meta, before } = state;
  const { db } = runtime;
  if (meta.is_virtual) {
    await writeVirtual(doc, before ? "db_update" : "db_insert");
  } else {
    for (const each of [doc, ...rows])
      if (each.meta.passwords.length > 0) await storePasswords(each, Boolean(doc.flags.in_import));
    const row = toStoredRow(doc);
    if (meta.issingle) {
      if (!before) await deleteChildRows(db, meta, [doc.name]);
      await writeSingle(db, meta, row);
    } else if (before) {
      // Keyed fields are always written, which gives a row that was loaded by SQL its key.
      const keyed = Object.fromEntries(meta.keyed.map(({ name }) => [name, row[name] ?? null]));
      await updateRows(db, meta, [doc.name], { ...changedColumns(doc), ...keyed, modified: doc.modified });
    } else {
      try {
        await insertRows(db, meta, [row]);
      } catch (error) {
        const isGenerated = state.hasGeneratedName || doc.name === state.drawnName;
        if (isGenerated && violatedColumn(error) === "name")
          db.conflict(`${titleOf(doc)}: the name ${doc.name} was taken meanwhile.`);
        throw error;
      }
    }
    if (children) await children.write(rows);
  }
  state.isNew = false;
  state.isValidating = false;
}
