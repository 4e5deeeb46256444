import { formatName, raiseCounters } from "../../db/storage/counters.js";
import { findHolders, type Move } from "../../document/rename/rewrite.js";
import { loadDocs } from "../../document/reading/load.js";
import { chunks } from "../../utils/lists.js";
import { nameKey } from "../../utils/text.js";
import { counterOf } from "../counter-keys.js";
import { partyPrefix } from "../party.js";
import { namingSettings } from "../settings.js";
import { type Direction, renameBatch } from "./batch.js";
import { failedOutcome, goneOutcome, renamedOutcome } from "./report.js";
import { type Numbers, survey } from "./survey.js";
import type { Migration, Plan } from "./types.js";

/** The run that gives records their new IDs. */
export async function planMigration(migration: Migration): Promise<Plan> {
  const { runtime, meta, party, batchSize, worklist, journal, report } = migration;
  const { db } = runtime;
  const highest = await survey(migration);
  const size = worklist.count(true);
  report.result.total = size + worklist.count(false);

  const skipFinished = (): void => {
    const reason = "it is in the format already";
    for (const names of worklist.pages(false, 1000))
      report.add(names.map((name) => ({ outcome: "skipped", name, reason })));
  };

  /** Moves counters up to these numbers, locks them, and returns where they stand. */
  const raise = async (numbers: Numbers): Promise<Numbers> => {
    const wanted = [...numbers.values()];
    const reached = await raiseCounters(
      db,
      wanted.map(({ prefix, number }) => [counterOf(party.series, prefix), number]),
    );
    return new Map(wanted.map(({ prefix }, n) => [nameKey(prefix), { prefix, number: reached[n] as number }]));
  };

  async function rehearse(): Promise<void> {
    skipFinished();
    for (const names of worklist.pages(true, batchSize)) {
      const docs = await loadDocs(runtime, meta, names);
      const prefixes = new Map<string, string>();
      for (const [name, doc] of docs) {
        try {
          prefixes.set(name, await partyPrefix(doc, party));
        } catch (error) {
          report.add([failedOutcome(name, error)]);
        }
      }
      const moves = await number(migration, prefixes, highest);
      for (const move of moves) worklist.move(move);
      report.add([...moves.map(renamedOutcome), ...names.filter((name) => !docs.has(name)).map(goneOutcome)]);
    }
    report.result.duplicates = worklist.duplicates();
  }

  async function perform(): Promise<void> {
    const run = await journal.nextRun();
    const direction: Direction = {
      hooksChoose: true,
      async choose(docs, forEach) {
        const prefixes = new Map<string, string>();
        await forEach(
          docs,
          (doc) => doc.name,
          async (doc) => prefixes.set(doc.name, await partyPrefix(doc, party)),
        );
        const counters = await raise(
          new Map([...prefixes.values()].map((prefix) => [nameKey(prefix), { prefix, number: 0 }])),
        );
        const moves = await number(migration, prefixes, counters);
        await raise(counters);
        return moves;
      },
      record: (moves, _skipped, docs) =>
        journal.add(
          run,
          moves.map(({ from, to }, n) => {
            return {
              position: report.result.renamed + n + 1,
              old_name: from,
              new_name: to,
              created: docs.get(from)?.creation ?? null,
            };
          }),
        ),
    };
    // Rows loaded by SQL have moved no counter.
    for (const part of chunks(
      [...highest].filter(([, { number }]) => number > 0),
      500,
    ))
      await db.transaction(() => raise(new Map(part)));
    skipFinished();
    for (const names of worklist.pages(true, batchSize)) await renameBatch(migration, names, direction);
    if (report.result.renamed > 0) report.result.run = run;
    report.result.duplicates = worklist.duplicates();
  }

  return {
    size,
    question: `Give new IDs to ${size} of ${report.result.total} ${meta.name} records, and update every link to them?`,
    rehearse,
    perform,
  };
}

/** Gives each record in turn the next free number of its prefix, and moves `counters` on. */
async function number(
  { runtime, meta, worklist }: Migration,
  prefixes: ReadonlyMap<string, string>,
  counters: Numbers,
): Promise<Move[]> {
  const digits = namingSettings().DEFAULT_PADDING;
  // An abbreviation can end in a digit, so two prefixes can arrive at one ID.
  for (const taken = new Set<string>(); ;) {
    const [next, used]: [Numbers, Set<string>] = [new Map(), new Set(taken)];
    const moves = [...prefixes].map(([from, prefix]): Move => {
      const key = nameKey(prefix);
      let number = (next.get(key) ?? counters.get(key))?.number ?? 0;
      let to: string;
      do to = formatName({ meta, prefix, digits, suffix: "" }, ++number);
      while (used.has(nameKey(to)) || worklist.isGiven(to));
      used.add(nameKey(to));
      next.set(key, { prefix, number });
      return { from, to };
    });
    const holders = await findHolders(
      runtime.db,
      meta,
      moves.map(({ to }) => to),
    );
    for (const name of holders.keys()) taken.add(nameKey(name));
    if (holders.size > 0) continue;
    for (const [key, counter] of next) counters.set(key, counter);
    return moves;
  }
}
