import { createHash, randomInt } from "node:crypto";
import { inspect } from "node:util";
import { distance } from "fastest-levenshtein";

/** A value as text; null and undefined give "". */
export function cstr(value: unknown): string {
  if (value === null || value === undefined) return "";
  try {
    return String(value);
  } catch {
    return show(value); // JSON can make an object whose `toString` is no function.
  }
}

/** "Sales Order" gives "sales_order". */
export function scrub(text: string): string {
  return text.replace(/[ -]/g, "_").toLowerCase();
}

/** "sales_order" gives "Sales Order". */
export function unscrub(text: string): string {
  return text.replace(/[_-]/g, " ").replace(/(\p{L})(\p{L}*)/gu, (_, first: string, rest: string) => {
    return first.toUpperCase() + rest.toLowerCase();
  });
}

/** `length` random characters of `alphabet`. */
export function randomText(length: number, alphabet: string): string {
  let text = "";
  while (text.length < length) text += alphabet[randomInt(alphabet.length)];
  return text;
}

export function isBlank(value: unknown): boolean {
  return value === null || value === undefined || (typeof value === "string" && value.trim() === "");
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Date);
}

/** The form in which two names are compared: they are one name if they differ only in ASCII letter case. */
export function nameKey(name: unknown): string {
  const text = cstr(name);
  return /^[ -~]*$/.test(text) ? text.toLowerCase() : text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());
}

/** Unicode's full case folding, as far as it decides which texts are equal. */
export function foldCase(text: string): string {
  // Upper case joins "ß" with "ss". It would also join the dotless "ı" with "i", which folding keeps apart.
  return text.replace(/[^ı]+/g, (part) => part.toLowerCase().toUpperCase().toLowerCase()).replaceAll("ς", "σ");
}

/** Keeps a text within `length` code units, and distinct from other texts, by ending it in a hash. */
export function shorten(text: string, length: number): string {
  if (text.length <= length) return text;
  const hash = createHash("sha256")
    .update(text)
    .digest("hex")
    .slice(0, Math.floor(length / 4));
  return text.slice(0, length - hash.length).toWellFormed() + hash;
}

/** A value as an error message shows it. */
export function show(value: unknown): string {
  if (typeof value !== "string")
    return inspect(value, { depth: 1, breakLength: Infinity, maxArrayLength: 5 }).slice(0, 160);
  return JSON.stringify(value.length > 160 ? `${value.slice(0, 160)}…` : value);
}

/** ` Did you mean "validate"?`, or "" if no candidate is close. */
export function suggest(wrong: unknown, candidates: Iterable<string>): string {
  const text = cstr(wrong).slice(0, 100).toLowerCase();
  let best = { candidate: "", distance: Math.max(2, text.length / 3) + 0.1 };
  for (const candidate of candidates) {
    const apart = distance(text, candidate.toLowerCase());
    if (apart < best.distance) best = { candidate, distance: apart };
  }
  return best.candidate ? ` Did you mean "${best.candidate}"?` : "";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
