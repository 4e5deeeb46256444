import { SingleBar } from "cli-progress";
import type { ImportResult } from "../../data/batch.js";

const FORMAT = "{bar} {percentage}%  {value}/{total}  {eta_formatted} left";

export const documents = (count: number): string => `${count} ${count === 1 ? "document" : "documents"}`;

/** Runs `work`, and shows its progress if there is a terminal. */
export async function withProgress<T>(work: (report: (done: number, total: number) => void) => Promise<T>): Promise<T> {
  const stream = [process.stderr, process.stdout].find(({ isTTY }) => isTTY);
  const bar = stream && new SingleBar({ format: FORMAT, stream, etaBuffer: 2000 });
  try {
    return await work((done, total) => (bar?.isActive ? bar.update(done) : bar?.start(total, done)));
  } finally {
    bar?.stop();
  }
}

/** As in "Imported 3 documents: 1 inserted, 2 updated. Skipped 1." */
export function summarise({ records, failures }: ImportResult, isDryRun = false): string {
  const counts = ["inserted", "updated", "unchanged"]
    .map((outcome) => `${records.filter((record) => record.outcome === outcome).length} ${outcome}`)
    .filter((count) => !count.startsWith("0 "));
  const detail = records.some(({ outcome }) => outcome !== "inserted") ? `: ${counts.join(", ")}` : "";
  const skipped = failures.length > 0 ? ` ${isDryRun ? "It would skip" : "Skipped"} ${failures.length}.` : "";
  const start = isDryRun ? "Dry run: nothing was stored. A live run would import" : "Imported";
  return `${start} ${documents(records.length)}${detail}.${skipped}`;
}
