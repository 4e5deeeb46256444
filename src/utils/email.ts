import { createRequire } from "node:module";
import type * as ClassValidator from "class-validator";
import { InvalidEmailAddressError } from "../errors.js";
import { keywords, refusePromise, type Switch } from "./options.js";
import { cstr, show } from "./text.js";

/** The entries of a list that commas or lines keep apart, such as `"Berg, Ida" <ida@example.com>, bo@example.com`. */
export function split_emails(text: string | null | undefined): string[] {
  refusePromise("split_emails", text);
  const entries = cstr(text).match(/(?:"[^"]*"|[^,\n])+/g) ?? [];
  return entries.map((entry) => entry.trim()).filter(Boolean);
}

/** The bare address of an entry, if it is a valid one. */
export function addressOf(entry: string): string | undefined {
  // Loaded on first use: it takes about 150 ms.
  const { isEmail } = createRequire(import.meta.url)("class-validator") as typeof ClassValidator;
  const address = /<([^<>]*)>$/.exec(entry)?.[1] ?? entry;
  return isEmail(address, { domain_specific_validation: false }) ? address : undefined;
}

/** The valid addresses of a list, without their names. With `throw`, an invalid one is an InvalidEmailAddressError. */
export function validate_email_address(text: string | null | undefined, options?: Switch | { throw?: Switch }): string {
  const { throw: refuses } = keywords<{ throw?: Switch }>("validate_email_address", [options], ["throw"]);
  const addresses = split_emails(text).flatMap((entry) => {
    const address = addressOf(entry);
    if (!address && refuses) throw new InvalidEmailAddressError(`${show(entry)} is not a valid email address.`);
    return address ?? [];
  });
  return addresses.join(", ");
}
