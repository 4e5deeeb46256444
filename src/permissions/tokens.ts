import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import { loadRow } from "../db/storage/rows.js";
import { findHash, replaceHash } from "../db/storage/secrets.js";
import { AuthenticationError } from "../errors.js";
import type { Runtime } from "../site/runtime.js";
import { cstr } from "../utils/text.js";

// A token is a row of `__Auth`, so that it follows its User through a rename and goes with a delete.
const FIELD = "api_key:";

// The secret is 192 random bits, which no slow hash could make harder to guess.
const digest = (secret: string): Buffer => createHash("sha256").update(secret).digest();

/** Gives a user a new `key:secret`, which replaces any earlier one. Only a hash of the secret is stored. */
export async function issueToken({ db }: Runtime, user: string): Promise<string> {
  const [key, secret] = [randomBytes(8).toString("hex"), randomBytes(24).toString("hex")];
  await replaceHash(db, ["User", user], FIELD, key, digest(secret).toString("hex"));
  return `${key}:${secret}`;
}

/** The enabled user whose token this is. */
export async function userOfToken({ db, catalog }: Runtime, token: string): Promise<string> {
  const [, key, secret = ""] = /^([\da-f]{16}):(.+)$/.exec(token) ?? [];
  const found = key ? await findHash(db, "User", FIELD + key) : undefined;
  const stored = Buffer.from(found?.hash ?? "", "hex");
  const isRight = stored.length === 32 && timingSafeEqual(stored, digest(secret));
  const user = isRight ? await loadRow(db, catalog.get("User"), found?.name) : undefined;
  if (!user || user.enabled === 0) throw new AuthenticationError("The token is wrong, or its user is disabled.");
  return cstr(user.name);
}
