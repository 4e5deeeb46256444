import { currentUser } from "../context.js";
import { currentRuntime } from "../site/current.js";
import { cachedValues } from "../document/reading/load.js";
import { userDefault } from "../document/records/user-defaults.js";
import { cstr } from "../utils/text.js";
import { namingSettings } from "./settings.js";

/** Latin capitals that Unicode does not decompose into an ASCII letter and a mark. */
const LETTERS: Record<string, string> = {
  ...{ Æ: "AE", Œ: "OE", Ø: "O", Đ: "D", Ð: "D", Þ: "TH", Ł: "L", Ħ: "H", Ŧ: "T", Ŋ: "N", ẞ: "SS" },
  ...{ Ə: "E", Ɛ: "E", Ɔ: "O", Ɓ: "B", Ɗ: "D", Ɖ: "D", Ƒ: "F", Ƙ: "K", Ɲ: "N", Ƴ: "Y", Ɨ: "I", Ʉ: "U", Ƶ: "Z" },
};

/**
 * The start of an ID: a name's first letters and digits, in ASCII capitals.
 * @example get_name_prefix("Émile & Co"); // "EMI"
 */
export function get_name_prefix(name: string | null | undefined): string {
  const { MAX_PREFIX_LENGTH, DEFAULT_NAME_PREFIX } = namingSettings();
  const start = cstr(name).slice(0, MAX_PREFIX_LENGTH);
  if (start.length === MAX_PREFIX_LENGTH && /^[A-Za-z\d]+$/.test(start)) return start.toUpperCase();
  // Symbols go first: "™" would decompose into letters.
  const letters = cstr(name)
    .replace(/[^\p{L}\p{Nd}]/gu, "")
    .normalize("NFKD")
    .toUpperCase();
  return (
    letters.replace(/[^A-Z0-9]/g, (letter) => LETTERS[letter] ?? "").slice(0, MAX_PREFIX_LENGTH) || DEFAULT_NAME_PREFIX
  );
}

/** The `abbr` of that company, or without one, of the user's default company; else DEFAULT_COMPANY_ABBR. */
export async function get_company_abbr(company?: string | null): Promise<string> {
  const runtime = currentRuntime();
  const meta = runtime.catalog.find("Company");
  const name = company || (await userDefault(runtime, "company", currentUser()));
  const values = meta && name ? await cachedValues(runtime, meta, name) : undefined;
  return cstr(values?.abbr).trim() || namingSettings().DEFAULT_COMPANY_ABBR;
}

/** All of an ID but its number, by the app's own helpers where it has them. */
export async function idPrefix(name: string, company: string | null): Promise<string> {
  const settings = namingSettings();
  return (
    (settings.get_name_prefix ?? get_name_prefix)(name) +
    (await (settings.get_company_abbr ?? get_company_abbr)(company))
  );
}
