import type { Row } from "../../db/connection/driver.js";
import { loadSecret, writeSecret } from "../../db/storage/secrets.js";
import { ValidationError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import type { Runtime } from "../../site/runtime.js";
import { cstr, show } from "../../utils/text.js";
import type { Document } from "../document.js";
import { read, stateOf, titleOf, write } from "./state.js";
import { mask } from "./values.js";

export const isMask = (value: unknown): boolean => typeof value === "string" && /^\*+$/.test(value);

/** Encrypts a password into `__Auth`, or removes it if empty, and returns what its column holds instead. */
export async function storePassword(
  runtime: Runtime,
  meta: Meta,
  name: unknown,
  fieldname: string,
  value: unknown,
): Promise<string | null> {
  const password = cstr(value);
  await writeSecret(runtime.db, [meta.name, cstr(name)], fieldname, password ? runtime.cipher.encrypt(password) : null);
  return mask(value);
}

/** Moves the new passwords of a document or row to `__Auth`. A mask in a field means that it is unchanged. */
export async function storePasswords(doc: Document, storedValues: Row | undefined, isImport: boolean): Promise<void> {
  const { runtime, meta } = stateOf(doc);
  for (const { name } of meta.is_virtual ? [] : meta.passwords) {
    const [value, stored] = [read(doc, name), storedValues?.[name]];
    if (isMask(value) && (isMask(stored) || isImport)) write(doc, name, stored ?? value);
    else if (value || stored) write(doc, name, await storePassword(runtime, meta, doc.name, name, value));
  }
}

export async function getPassword(doc: Document, fieldname: string, required: boolean): Promise<string | null> {
  const { runtime, meta } = stateOf(doc);
  if (!meta.passwords.some((column) => column.name === fieldname)) {
    throw new ValidationError(`${meta.name} has no Password field ${show(fieldname)}.`);
  }
  const value = read(doc, fieldname);
  if (value && !isMask(value)) return cstr(value);
  const secret = value ? await loadSecret(runtime.db, [meta.name, cstr(doc.name)], fieldname) : undefined;
  if (secret !== undefined) return runtime.cipher.decrypt(secret);
  if (required) throw new ValidationError(`${titleOf(doc)} has no password in ${fieldname}.`);
  return null;
}
