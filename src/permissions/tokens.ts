import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import { loadRow } from "../db/storage/rows.js";
import { findHash, replaceHash } from "../db/storage/secrets.js";
import { AuthenticationError } from "../errors.js";
import type { Runtime } from "../site/runtime.js";
import { cstr } from "../utils/text.js";

/** Where a site keeps its API tokens. */
export interface Tokens {
  issue(user: string): Promise<string>;
  /** The user whose token this is, enabled or not. */
  ownerOf(token: string): Promise<string | undefined>;
}

// A token is a row of `__Auth`, so that it follows its User through a rename and goes with a delete.
const FIELD = "api_key:";

// The secret is 192 random bits, which no slow hash could make harder to guess.
export const digest = (secret: string): Buffer => createHash("sha256").update(secret).digest();

/** Only a hash of the secret is stored. */
function hashedTokens({ db }: Runtime): Tokens {
  return {
    async issue(user) {
      const [key, secret] = [randomBytes(8).toString("hex"), randomBytes(24).toString("hex")];
      await replaceHash(db, ["User", user], FIELD, key, digest(secret).toString("hex"));
      return `${key}:${secret}`;
    },
    async ownerOf(token) {
      const [, key, secret = ""] = /^([\da-f]{16}):(.+)$/.exec(token) ?? [];
      const found = key ? await findHash(db, "User", FIELD + key) : undefined;
      const stored = Buffer.from(found?.hash ?? "", "hex");
      return stored.length === 32 && timingSafeEqual(stored, digest(secret)) ? found?.name : undefined;
    },
  };
}

const tokensOf = (runtime: Runtime): Tokens => runtime.foreign?.tokens ?? hashedTokens(runtime);

/** Gives a user a new `key:secret`, which replaces any earlier one. */
export function issueToken(runtime: Runtime, user: string): Promise<string> {
  return tokensOf(runtime).issue(user);
}

/** The enabled user whose token this is. */
export async function userOfToken(runtime: Runtime, token: string): Promise<string> {
  const name = await tokensOf(runtime).ownerOf(token);
  const user = name === undefined ? undefined : await loadRow(runtime.db, runtime.catalog.get("User"), name);
  if (!user || user.enabled === 0) throw new AuthenticationError("The token is wrong, or its user is disabled.");
  return cstr(user.name);
}
