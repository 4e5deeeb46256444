import { createLedger, readLedger, runOnce } from "../../db/schema/history/ledger.js";
import { ConfigurationError } from "../../errors.js";
import type { App } from "../../hooks/registry.js";
import type { Runtime } from "../../site/runtime.js";
import { checkOptions } from "../../utils/options.js";
import { isRecord, messageOf, show } from "../../utils/text.js";
import { locatePath, resolveFunction } from "../modules.js";
import { type Report, runStage } from "./report.js";

const STAGES = ["pre_model_sync", "post_model_sync"] as const;
const MAX_NAME_LENGTH = 255;
type Stage = (typeof STAGES)[number];

interface Listed {
  readonly name: string;
  readonly stage: Stage;
  /** The dotted path of its `execute`, or that function. */
  readonly execute: string | (() => unknown);
}

/** The patches of all apps, in order. Refuses a list that could not be followed. */
export function patchesOf(apps: readonly App[]): Listed[] {
  const names = new Set<string>();
  return apps.flatMap(({ label, hooks: { patches = [] } }) => {
    const refuse = (problem: string): never => {
      throw new ConfigurationError(`${label}: patches: ${problem}`);
    };
    const byStage = (Array.isArray(patches) ? { post_model_sync: patches } : patches) as Record<Stage, unknown>;
    checkOptions(`${label}: patches`, byStage, STAGES, ConfigurationError);
    return STAGES.flatMap((stage) => {
      const list = byStage[stage] ?? [];
      if (!Array.isArray(list)) return refuse(`${stage} must be a list.`);
      return list.map((patch: unknown): Listed => {
        // As in Frappe, a changed remark after the path makes a patch run again.
        const given =
          typeof patch === "string" ? { name: patch, execute: `${patch.split(/[\s#]/)[0]}.execute` } : patch;
        const { name, execute } = isRecord(given) ? given : ({} as Record<string, unknown>);
        if (typeof name !== "string" || !name.trim() || (given === patch && typeof execute !== "function"))
          return refuse(`${show(patch)} is neither the dotted path of a file nor { name, execute }.`);
        if (name.length > MAX_NAME_LENGTH) refuse(`${show(name)} is longer than ${MAX_NAME_LENGTH} characters.`);
        if (names.has(name.trim())) refuse(`${show(name)} is listed twice, and would run once.`);
        names.add(name.trim());
        return { name: name.trim(), stage, execute: execute as Listed["execute"] };
      });
    });
  });
}

/** Sees that each patch has its file, without loading it: an old patch need not compile any more. */
export function checkPatches(root: string, apps: readonly App[]): void {
  for (const { name, execute } of patchesOf(apps)) {
    try {
      if (typeof execute === "string") locatePath(root, execute);
    } catch (cause) {
      throw new ConfigurationError(`The patch ${name}: ${messageOf(cause)}`, { cause });
    }
  }
}

export async function pendingPatches({ apps, db }: Runtime): Promise<Listed[]> {
  const patches = patchesOf(apps);
  const done = patches.length > 0 ? await readLedger(db, "patch") : undefined;
  return patches.filter(({ name }) => !done?.has(name));
}

/** Runs those of a stage that have not run, each in a transaction with its record. */
export async function runPatches(runtime: Runtime, report: Report, stage: Stage, isDryRun = false): Promise<void> {
  const { db, root } = runtime;
  const due: [name: string, execute: () => unknown][] = [];
  // Those of the later stage are loaded too, so that a broken one stops the migration before it begins.
  for (const { name, execute, ...patch } of await pendingPatches(runtime)) {
    const fn = typeof execute === "string" ? await resolveFunction(root, execute) : execute;
    if (patch.stage === stage) due.push([name, fn]);
  }
  if (due.length > 0 && !isDryRun) await createLedger(db);
  for (const [name, execute] of due) {
    const run = (): Promise<void> => runStage(`The patch ${name}`, execute, "in_patch");
    if (!isDryRun && !(await runOnce(db, "patch", name, run))) continue;
    report.note(`Run the patch ${name}`);
    report.hasPatched = !isDryRun;
  }
}
