import { locals } from "../../api/locals.js";
import type { MigrateResult } from "../../db/schema/migrate.js";
import type { SchemaChange } from "../../db/schema/steps.js";
import type { Duplicate } from "../../db/storage/keys.js";
import { MigrationError } from "../../errors.js";
import { messageOf } from "../../utils/text.js";

/** What a migration has done and noticed so far. */
export class Report {
  readonly changes: SchemaChange[] = [];
  readonly warnings: string[] = [];
  /** What the parts could not mend at their last try. */
  unmended: string[] = [];
  hasPatched = false;
  private duplicates: readonly Duplicate[] = [];

  get result(): MigrateResult {
    return { changes: this.changes, duplicates: this.duplicates, warnings: [...this.warnings, ...this.unmended] };
  }

  add({ changes = [], warnings = [], duplicates = [] }: Partial<MigrateResult>): void {
    this.changes.push(...changes);
    this.warnings.push(...warnings);
    this.duplicates = this.duplicates.concat(duplicates);
  }

  note(description: string): void {
    this.changes.push({ description, sql: [] });
  }

  /** A refusal says that nothing was changed, which does not hold for the patches before it. */
  amend(error: unknown): unknown {
    if (error instanceof MigrationError && this.hasPatched)
      error.message += "\nThe patches under pre_model_sync have run, and stay in effect.";
    return error;
  }
}

/** Runs code of the app's, with one of Frappe's flags set, and names it if it fails. */
export async function runStage(title: string, fn: () => unknown, flag?: string): Promise<void> {
  const { flags } = locals();
  if (flag) flags[flag] = true;
  try {
    await fn();
  } catch (cause) {
    throw new MigrationError(`${title} failed: ${messageOf(cause)}`, { cause });
  } finally {
    if (flag) delete flags[flag];
  }
}
