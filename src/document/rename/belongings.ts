import type { Database } from "../../db/database.js";
import { deleteSecrets, type Owner } from "../../db/storage/secrets.js";

/** Hands a document's versions and passwords to another, so that a later document of its name inherits neither. */
export async function moveBelongings(db: Database, from: Owner, to: Owner): Promise<void> {
  db.wrote("Version", []);
  await db.query("UPDATE tabVersion SET ref_doctype = ?, docname = ? WHERE ref_doctype = ? AND docname = ?", [
    ...to,
    ...from,
  ]);
  await db.query("UPDATE __Auth SET doctype = ?, name = ? WHERE doctype = ? AND name = ?", [...to, ...from]);
}

export async function deleteBelongings(db: Database, owner: Owner): Promise<void> {
  db.wrote("Version", []);
  await db.query("DELETE FROM tabVersion WHERE ref_doctype = ? AND docname = ?", owner);
  await deleteSecrets(db, owner[0], [owner[1]]);
}
