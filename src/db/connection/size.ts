import { CharacterLengthExceededError } from "../../errors.js";
import { show } from "../../utils/text.js";

/** The most that the protocol adds to a value, or that a number takes. */
const BYTES_PER_VALUE = 24;

/**
 * Refuses a statement above the limit: MariaDB would hang up in mid-packet, often before its reason arrives.
 * Returns whether escaping its values could still take it there.
 */
export function checkSize(limit: number, sql: string, values: readonly unknown[]): boolean {
  // Mostly there is no need to measure texts: a character takes at most three bytes, escaped or not.
  if (sizeOf(sql, values, (text) => text.length) * 3 < limit) return false;
  const bytes = sizeOf(sql, values, Buffer.byteLength);
  if (bytes < limit) return true;
  throw new CharacterLengthExceededError(
    `The statement ${show(sql.split("(", 1)[0]?.trim())} has a size of ${bytes} bytes with its values, and the ` +
      `database's max_allowed_packet is ${limit}. Store less at once, or raise that setting.`,
  );
}

function sizeOf(sql: string, values: readonly unknown[], measure: (text: string | Uint8Array) => number): number {
  let size = measure(sql);
  for (const value of values)
    size += BYTES_PER_VALUE + (typeof value === "string" || value instanceof Uint8Array ? measure(value) : 0);
  return size;
}
