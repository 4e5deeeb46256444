import { createHash } from "node:crypto";

/** Whole numbers below a limit, the same for the same seeds. */
export function seeded(...seeds) {
  let draws = 0;
  return (limit) => createHash("md5").update(`${seeds} ${draws++}`).digest().readUInt32BE() % limit;
}
