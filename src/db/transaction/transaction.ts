import { entry } from "../../utils/lists.js";
import type { Purpose } from "../connection/driver.js";
import { Lease } from "../connection/lease.js";
import type { Database } from "../database.js";

/** How many held rows of one DocType a transaction remembers, so that its memory does not grow with its length. */
const MAX_HELD = 10_000;

/** What the scopes of one attempt at a transaction share. */
export class Transaction extends Lease {
  /** Whether the connection broke during the commit. Nothing can be rolled back or rerun then. */
  inDoubt = false;
  /** Whether the operations that have succeeded in it can still be undone in memory. */
  keepsUndo = true;
  /** The DocTypes it wrote, and "*" after SQL of the app's own. */
  readonly written = new Set<string>();
  /** Runs in the transaction when all else is done. */
  beforeCommit?: () => unknown;
  /** Run after the commit or the rollback, whatever became of the savepoint that added them. */
  readonly onEnd: ((isRerun: boolean, isCommitted: boolean) => unknown)[] = [];
  /** The latest number that `getseries` gave. */
  lastDraw?: { readonly key: string; readonly text: string; readonly digits: number };
  private locked?: Map<string, Map<string, unknown>>;

  constructor(
    readonly db: Database,
    readonly id: number,
    /** 1, or more in a rerun. */
    readonly attempt: number,
    purpose: Purpose = "transaction",
  ) {
    super(db, purpose);
  }

  wrote(doctype: string): void {
    this.written.add(doctype);
    if (doctype === "*") this.forgetHeld();
    else this.locked?.delete(doctype);
  }

  held<T>(doctype: string): Map<string, T> {
    const rows = entry((this.locked ??= new Map()), doctype, () => new Map()) as Map<string, T>;
    if (rows.size > MAX_HELD) rows.clear();
    return rows;
  }

  forgetHeld(): void {
    this.locked = undefined;
  }
}
