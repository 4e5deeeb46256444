import type { Journal } from "./journal.js";
import type { DuplicateGroup, Worklist } from "./worklist.js";
import type { Meta } from "../../meta/meta.js";
import type { Runtime } from "../../site/runtime.js";
import type { Party } from "../counter-keys.js";
import type { Report } from "./report.js";

/** What became of one record. */
export interface RecordOutcome {
  readonly outcome: "renamed" | "skipped" | "failed";
  readonly name: string;
  readonly new_name?: string;
  /** Why it was skipped or failed. */
  readonly reason?: string;
}

export interface MigrationOptions {
  /** "Customer" or "Supplier". */
  doctype: string;
  /** Records in one transaction. Default 100. */
  batch_size?: number;
  /** Report what would happen. It writes nothing to the database and runs no hook. */
  dry_run?: boolean;
  /** Do not ask. Without a terminal, a run that writes needs this. */
  yes?: boolean;
  /** Reverse the latest run that is not yet undone. */
  undo?: boolean;
  /** Go on although some `tab*` table belongs to no loaded DocType. Links in it keep the old IDs. */
  ignore_unknown_tables?: boolean;
  /** Hears of each record once its batch is committed. */
  on_record?: (record: RecordOutcome, done: number, total: number) => void;
}

export interface MigrationResult {
  readonly doctype: string;
  readonly dry_run: boolean;
  /** The number in the journal of the run that was made or undone; null if there was none. */
  run: number | null;
  total: number;
  renamed: number;
  skipped: number;
  failed: number;
  /** Links that were changed. */
  links: number;
  /** The same by field, as in `{ "Sales Order.customer": 12 }`. */
  readonly links_by_field: Record<string, number>;
  /** Records that share one name, to be merged. */
  duplicates: DuplicateGroup[];
  /** What needs attention before the run, if anything does. */
  warning?: string;
  /** On a Frappe site: what Python would run for each rename, and frappino does not. */
  hooks_not_run?: string[];
}

/** What the steps of one run share. */
export interface Migration {
  readonly runtime: Runtime;
  readonly meta: Meta;
  readonly party: Party;
  readonly batchSize: number;
  readonly worklist: Worklist;
  readonly journal: Journal;
  readonly report: Report;
}

/** A run that has looked at the database and not yet written to it. */
export interface Plan {
  /** How many records it will try to rename. */
  readonly size: number;
  readonly question: string;
  rehearse(): Promise<void>;
  perform(): Promise<void>;
}
