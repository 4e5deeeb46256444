import { appendFileSync, mkdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { addCounts, type LinkCounts, type Move } from "../../document/rename/rewrite.js";
import { MigrationError } from "../../errors.js";
import type { Runtime } from "../../site/runtime.js";
import { messageOf, show } from "../../utils/text.js";
import type { MigrationOptions, MigrationResult, RecordOutcome } from "./types.js";

/** Counts what a run has committed, and writes it to `logs/migration.log`. */
export class Report {
  readonly result: MigrationResult;
  private readonly file: string;

  constructor(
    private readonly runtime: Runtime,
    doctype: string,
    private readonly options: MigrationOptions,
    private readonly writesLog: boolean,
  ) {
    this.file = join(runtime.root, "logs", "migration.log");
    const counts = { total: 0, renamed: 0, skipped: 0, failed: 0, links: 0, links_by_field: {}, duplicates: [] };
    this.result = { doctype, dry_run: Boolean(options.dry_run), run: null, ...counts };
  }

  add(records: readonly RecordOutcome[]): void {
    const { result } = this;
    this.log(...records.map(describeOutcome));
    for (const record of records) {
      result[record.outcome]++;
      this.options.on_record?.(record, result.renamed + result.skipped + result.failed, result.total);
    }
  }

  addLinks(links: LinkCounts): void {
    addCounts(this.result.links_by_field, links);
    for (const count of Object.values(links)) this.result.links += count;
  }

  log(...lines: string[]): void {
    if (!this.writesLog) return;
    const { dry_run, undo } = this.options;
    const start = `${this.runtime.clock.now()} ${this.result.doctype}${undo ? " undo" : ""}${dry_run ? " (dry run)" : ""}`;
    try {
      mkdirSync(dirname(this.file), { recursive: true });
      appendFileSync(this.file, lines.map((line) => `${start}: ${line.replace(/\s*[\r\n]\s*/g, " ")}\n`).join(""));
    } catch (cause) {
      throw new MigrationError(`Cannot write ${this.file}: ${messageOf(cause)}`, { cause });
    }
  }
}

export function renamedOutcome({ from, to }: Move): RecordOutcome {
  return { outcome: "renamed", name: from, new_name: to };
}

export function failedOutcome(name: string, error: unknown): RecordOutcome {
  return { outcome: "failed", name, reason: error instanceof Error ? `${error.name}: ${error.message}` : show(error) };
}

export function goneOutcome(name: string): RecordOutcome {
  return { outcome: "skipped", name, reason: "it has been deleted or renamed since" };
}

export function describeOutcome({ outcome, name, new_name, reason }: RecordOutcome): string {
  return outcome === "renamed" ? `${name} -> ${new_name}` : `${name} ${outcome}: ${reason}`;
}

export function summarise(result: MigrationResult): string[] {
  const { renamed, skipped, failed, links, links_by_field, duplicates } = result;
  return [
    `${renamed} renamed, ${skipped} skipped, ${failed} failed, ${links} links updated.`,
    ...Object.entries(links_by_field).map(([field, count]) => `  ${field}: ${count}`),
    ...duplicates.map(({ value, names }) => `Duplicates to merge, ${show(value)}: ${names.join(", ")}`),
    ...cautions(result),
  ];
}

/** What a person should know before they confirm a run. */
export function cautions({ hooks_not_run, warning }: MigrationResult): string[] {
  const hooks = hooks_not_run && ["These hooks of Python's do not run:", ...hooks_not_run.map((hook) => `  ${hook}`)];
  return [...(hooks ?? []), ...(warning ? [`Warning: ${warning}`] : [])];
}
