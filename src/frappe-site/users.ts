import { randomBytes, timingSafeEqual } from "node:crypto";
import { ADMINISTRATOR, GUEST } from "../context.js";
import { loadRow, updateRows } from "../db/storage/rows.js";
import { loadSecret } from "../db/storage/secrets.js";
import { isMask, storePassword } from "../document/state/passwords.js";
import type { AnyDocument } from "../document/types.js";
import { ValidationError } from "../errors.js";
import type { EventHandlers } from "../hooks/define.js";
import { digest, type Tokens } from "../permissions/tokens.js";
import type { Runtime } from "../site/runtime.js";
import { cstr } from "../utils/text.js";

const random = (): string => randomBytes(8).toString("hex").slice(0, 15);

/** Frappe's API tokens: the key is a field of the User, and the secret is a Password of it. */
export function frappeTokens(runtime: Runtime): Tokens {
  const { db, catalog } = runtime;
  return {
    async issue(user) {
      const meta = catalog.get("User");
      const [api_key, secret] = [cstr((await loadRow(db, meta, user, "update"))?.api_key) || random(), random()];
      const api_secret = await storePassword(runtime, meta, user, "api_secret", secret);
      await updateRows(db, meta, [user], { api_key, api_secret });
      return `${api_key}:${secret}`;
    },
    async ownerOf(token) {
      const [, key, secret = ""] = /^([^:]+):(.+)$/.exec(token) ?? [];
      const { rows } = await db.query("SELECT name, api_key FROM tabUser WHERE api_key = ?", [key ?? null]);
      const user = cstr(rows.find((row) => row.api_key === key)?.name);
      const stored = user && (await loadSecret(db, ["User", user], "api_secret"));
      return stored && timingSafeEqual(digest(runtime.cipher.decrypt(stored)), digest(secret)) ? user : undefined;
    },
  };
}

/** As much of Python's User controller as Frappe needs to go on with a User that frappino wrote. */
export const USER_EVENTS: EventHandlers = {
  autoname(user) {
    user.name ||= user.email = cstr(user.email).trim().toLowerCase();
  },
  validate(user: AnyDocument) {
    if (user.new_password && !isMask(user.new_password))
      throw new ValidationError("frappino cannot set a password for Frappe's login. Use `bench set-password`.");
    user.first_name ||= cstr(user.email).split("@")[0];
    user.full_name = [user.first_name, user.last_name].filter(Boolean).join(" ");
  },
  on_trash({ name }) {
    if (name === ADMINISTRATOR || name === GUEST)
      throw new ValidationError(`Frappe cannot do without the User ${name}.`);
  },
};
