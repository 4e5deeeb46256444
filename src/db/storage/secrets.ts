import { chunks } from "../../utils/lists.js";
import { cstr } from "../../utils/text.js";
import type { Database } from "../database.js";
import { placeholders } from "../connection/driver.js";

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

/** Stores a hash under the fieldname `kind + key`, in place of the owner's others of that kind. */
export async function replaceHash(db: Database, owner: Owner, kind: string, key: string, hash: string): Promise<void> {
  await db.query("DELETE FROM __Auth WHERE doctype = ? AND name = ? AND fieldname LIKE ?", [...owner, `${kind}%`]);
  const sql = "INSERT INTO __Auth (doctype, name, fieldname, password, encrypted) VALUES (?, ?, ?, ?, 0)";
  await db.query(sql, [...owner, kind + key, hash]);
}

export async function findHash(
  db: Database,
  doctype: string,
  fieldname: string,
): Promise<{ name: string; hash: string } | undefined> {
  const sql = "SELECT name, password FROM __Auth WHERE +doctype = ? AND fieldname = ? AND encrypted = 0";
  const [row] = (await db.query(sql, [doctype, fieldname])).rows;
  return row && { name: cstr(row.name), hash: cstr(row.password) };
}
