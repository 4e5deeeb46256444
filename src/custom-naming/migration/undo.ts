import type { JournalEntry } from "./journal.js";
import type { Move } from "../../document/rename/rewrite.js";
import type { Document } from "../../document/document.js";
import { loadDocs } from "../../document/reading/load.js";
import { refuseTaken } from "../../document/rename/steps.js";
import { MigrationError } from "../../errors.js";
import { renameBatch } from "./batch.js";
import { failedOutcome, goneOutcome, renamedOutcome } from "./report.js";
import type { Migration, Plan } from "./types.js";

/** The run that gives the records of the latest run their old IDs back. Counters stay where they are. */
export async function planUndo(migration: Migration): Promise<Plan> {
  const { runtime, meta, batchSize, worklist, journal, report } = migration;
  const latest = await journal.latestRun();
  if (!latest) throw new MigrationError(`There is no migration of ${meta.name} to undo.`);
  const { run, size } = latest;
  Object.assign(report.result, { run, total: size });

  async function* batches(): AsyncGenerator<Map<string, JournalEntry>> {
    for await (const entries of journal.standing(run, batchSize))
      yield new Map(entries.map((each) => [each.new_name, each]));
  }

  function movesBack(docs: readonly Document[], entries: ReadonlyMap<string, JournalEntry>): Move[] {
    return docs.flatMap(({ name, creation }) => {
      const found = entries.get(name);
      return found?.created === creation ? { from: name, to: found.old_name } : [];
    });
  }

  async function rehearse(): Promise<void> {
    for await (const entries of batches()) {
      const docs = await loadDocs(runtime, meta, [...entries.keys()]);
      const moves = new Map(movesBack([...docs.values()], entries).map((move) => [move.from, move]));
      for (const name of entries.keys()) {
        const move = moves.get(name);
        try {
          if (move) await refuseTaken(runtime, meta, [move]);
        } catch (error) {
          report.add([failedOutcome(name, error)]);
          continue;
        }
        if (move) worklist.move(move);
        report.add([move ? renamedOutcome(move) : goneOutcome(name)]);
      }
    }
  }

  async function perform(): Promise<void> {
    for await (const entries of batches()) {
      await renameBatch(migration, [...entries.keys()], {
        hooksChoose: false,
        choose: async (docs) => movesBack(docs, entries),
        record: (moves, skipped) =>
          journal.markUndone(
            run,
            [...moves.map(({ from }) => from), ...skipped].map((name) => entries.get(name) as JournalEntry),
          ),
      });
    }
  }

  return {
    size,
    question: `Undo run ${run}, and give ${size} ${meta.name} records their old IDs back?`,
    rehearse,
    perform,
  };
}
