import { setImmediate as nextTurn } from "node:timers/promises";
import type { LinkCounts, Move } from "../../document/rename/rewrite.js";
import type { Document } from "../../document/document.js";
import { loadDocs } from "../../document/reading/load.js";
import { afterRename, beforeRename, moveNames, refuseTaken } from "../../document/rename/steps.js";
import { stateOf } from "../../document/state/state.js";
import { DatabaseConnectionError, MigrationError, UnknownOutcomeError } from "../../errors.js";
import { chunks } from "../../utils/lists.js";
import { reserveIds } from "../reserve.js";
import { failedOutcome, goneOutcome, renamedOutcome } from "./report.js";
import type { Migration } from "./types.js";

/** Runs `step` for each item. If it throws for some, the batch starts again without those. */
export type ForEach = <T>(items: Iterable<T>, nameOf: (item: T) => string, step: (item: T) => unknown) => Promise<void>;

/** What differs between a migration and its undo. */
export interface Direction {
  /** Chooses new names for locked records. One that gets none is skipped. */
  choose(docs: readonly Document[], forEach: ForEach): Promise<Move[]>;
  /** Whether `before_rename` may choose another name. */
  readonly hooksChoose: boolean;
  /** Writes the journal. `docs` are the records as they were. */
  record(moves: readonly Move[], skipped: readonly string[], docs: ReadonlyMap<string, Document>): Promise<void>;
}

/** Renames records and their links in one transaction. Those that fail are reported, and the rest go on. */
export async function renameBatch(migration: Migration, names: readonly string[], direction: Direction): Promise<void> {
  const { runtime, report, worklist } = migration;
  const failures = new Map<string, unknown>();
  let done: Attempt;
  try {
    done = await runtime.db.transaction(() => attempt(migration, names, direction, failures));
  } catch (error) {
    if (error instanceof DatabaseConnectionError || error instanceof UnknownOutcomeError) throw error;
    if (failures.size === 0 && names.length === 1) failures.set(names[0] as string, error);
    report.add([...failures].map(([name, cause]) => failedOutcome(name, cause)));
    const rest = names.filter((name) => !failures.has(name));
    // A statement that fails for the whole set does not say for which record, so halves are tried.
    const size = failures.size > 0 ? names.length : Math.ceil(names.length / 2);
    for (const part of chunks(rest, size)) await renameBatch(migration, part, direction);
    return;
  }
  for (const move of done.moves) worklist.move(move);
  report.addLinks(done.links);
  report.add([...done.moves.map(renamedOutcome), ...done.skipped.map(goneOutcome)]);
  await nextTurn(); // SQLite never waits, and the process may have other work.
}

interface Attempt {
  readonly moves: Move[];
  readonly skipped: string[];
  readonly links: LinkCounts;
}

async function attempt(
  { runtime, meta }: Migration,
  names: readonly string[],
  direction: Direction,
  failures: Map<string, unknown>,
): Promise<Attempt> {
  failures.clear(); // Those of an attempt that ended in a deadlock.
  const forEach: ForEach = async (items, nameOf, step) => {
    for (const item of items) {
      try {
        await step(item);
      } catch (error) {
        if (runtime.db.scope?.transaction.fatal) throw error;
        failures.set(nameOf(item), error);
      }
    }
    if (failures.size > 0) throw new MigrationError("The batch is rolled back, to start again.");
  };
  const oldName = (move: Move): string => move.from;

  const docs = await loadDocs(runtime, meta, names, "update");
  const planned = await direction.choose([...docs.values()], forEach);
  const moves: Move[] = [];
  await forEach(planned, oldName, async ({ from, to }) => {
    const chosen = await beforeRename(docs.get(from) as Document, to, false);
    moves.push(direction.hooksChoose ? chosen : { from, to });
  });
  await refuseTaken(runtime, meta, moves);
  const links = await moveNames(runtime, meta, moves, false);
  const counted = new Set(planned.map(({ to }) => to));
  const chosenByHooks = moves.map(({ to }) => to).filter((to) => !counted.has(to));
  await reserveIds(runtime, meta, chosenByHooks);
  const moved = new Set(moves.map(oldName));
  const skipped = names.filter((name) => !moved.has(name));
  await direction.record(moves, skipped, docs);

  if (runtime.hooks.handles(meta, "after_rename")) {
    const renamed = await loadDocs(
      runtime,
      meta,
      moves.map(({ to }) => to),
    );
    await forEach(moves, oldName, (move) => {
      const doc = renamed.get(move.to) as Document;
      // Spares `reserve_party_id` a statement for each record.
      if (counted.has(move.to)) stateOf(doc).drawnName = move.to;
      return afterRename(doc, move, false);
    });
  }
  return { moves, skipped, links };
}
