import { chunks } from "../utils/lists.js";
import { cstr } from "../utils/text.js";
import type { Database } from "./database.js";
import { placeholders } from "./driver.js";

/** A document that can own encrypted passwords in `__Auth`. */
export type Owner = readonly [doctype: string, name: string];

export async function loadSecret(db: Database, owner: Owner, fieldname: string): Promise<string | undefined> {
  const sql = "SELECT password FROM __Auth WHERE doctype = ? AND name = ? AND fieldname = ?";
  const [row] = (await db.query(sql, [...owner, fieldname])).rows;
  return row && cstr(row.password);
}

/** Stores a ciphertext; null removes it. */
export async function writeSecret(
  db: Database,
  owner: Owner,
  fieldname: string,
  ciphertext: string | null,
): Promise<void> {
  await db.query("DELETE FROM __Auth WHERE doctype = ? AND name = ? AND fieldname = ?", [...owner, fieldname]);
  if (ciphertext === null) return;
  const sql = "INSERT INTO __Auth (doctype, name, fieldname, password, encrypted) VALUES (?, ?, ?, ?, 1)";
  await db.query(sql, [...owner, fieldname, ciphertext]);
}

export async function deleteSecrets(db: Database, doctype: string, names: readonly unknown[]): Promise<void> {
  for (const part of chunks(names.map(cstr), 500)) {
    await db.queryOnce(`DELETE FROM __Auth WHERE doctype = ? AND name IN ${placeholders(part.length)}`, [
      doctype,
      ...part,
    ]);
  }
}
