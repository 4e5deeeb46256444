import { MigrationError } from "../../errors.js";
import type { Database } from "../database.js";

/** One change of a migration. */
export interface SchemaChange {
  readonly description: string;
  readonly sql: readonly string[];
}

/** A statement, or work that none can do. */
export type Action = string | (() => Promise<unknown>);

/** A change, and how it is made. */
export interface Step extends SchemaChange {
  readonly actions: readonly Action[];
  /** Whether it only adds, and needs no step that does more. */
  readonly isAddition?: boolean;
  /** Why it cannot be made, if it cannot. Asked of every step before the first is made. */
  refusal?(): Promise<string | undefined> | string | undefined;
}

/** What a migration is about to do, and what it has noticed. */
export interface Plan {
  readonly steps: Step[];
  readonly warnings: string[];
}

export type StepOptions = Pick<Step, "isAddition" | "refusal">;

export function step(description: string, actions: readonly Action[], options?: StepOptions): Step {
  return { description, sql: actions.filter((action) => typeof action === "string"), actions, ...options };
}

/** Throws, naming every one, if a step would lose data or fail. */
export async function checkSteps(steps: readonly Step[]): Promise<void> {
  const refusals = new Set<string | undefined>();
  for (const each of steps) refusals.add(await each.refusal?.());
  refusals.delete(undefined);
  if (refusals.size > 0) throw new MigrationError(`Nothing was changed. ${[...refusals].join("\n")}`);
}

/** Makes the steps that `plan` gives while no other process migrates, and returns that plan. */
export async function carryOut<Planned extends Pick<Plan, "steps">>(
  db: Database,
  plan: () => Promise<Planned>,
): Promise<Planned> {
  const first = await plan();
  if (first.steps.length === 0) return first;
  return db.transaction(() =>
    db.dialect.schema.exclusively(db, async () => {
      // Another process may have done the work meanwhile.
      const last = await plan();
      await checkSteps(last.steps);
      for (const action of last.steps.flatMap(({ actions }) => actions))
        await (typeof action === "string" ? db.queryOnce(action) : action());
      return last;
    }),
  );
}
