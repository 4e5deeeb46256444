import { assignName, validateName } from "../../naming/assign.js";
import { isBlank } from "../../utils/text.js";
import type { Document } from "../document.js";
import { applyDefaults, applyUserDefaults } from "./defaults.js";
import { stateOf } from "./state.js";
import { rowKey } from "./stored.js";
import { allRows, castValues } from "./values.js";

/** A document's rows through one save. Hooks may add and remove rows at any step, so each step looks again. */
export class Children {
  private readonly stored: Map<string, Document>;
  private readonly prepared = new Set<Document>();
  private readonly named = new Set<Document>();

  constructor(
    private readonly doc: Document,
    before: Document | null,
  ) {
    this.stored = new Map(before ? allRows(before).map((row) => [rowKey(row.doctype, row.name), row]) : []);
  }

  /** Pairs each row with its stored self, gives new rows their defaults, and passes the parent's stamps on. */
  async prepare(): Promise<void> {
    const { doc } = this;
    const rows = allRows(doc);
    const fresh: Document[] = [];
    for (const row of rows) {
      const state = stateOf(row);
      if (!this.prepared.has(row)) {
        this.prepared.add(row);
        state.before = isBlank(row.name) ? null : (this.stored.get(rowKey(row.doctype, row.name)) ?? null);
        state.isNew = !state.before;
        if (state.isNew) fresh.push(row);
      }
      const origin = state.before ?? doc;
      Object.assign(row, { owner: origin.owner, creation: origin.creation });
    }
    stampRows(doc, rows);
    if (fresh.length > 0) await applyUserDefaults(stateOf(doc).runtime, fresh);
    for (const row of fresh) applyDefaults(row);
    for (const row of rows) castValues(row);
  }

  /** Takes in the rows that hooks have added. */
  async refresh(): Promise<void> {
    await this.prepare();
    await this.assignNames();
  }

  /** Names the new rows. In an insert they get fresh names, as in Frappe; in a save a given name stays. */
  async assignNames(): Promise<void> {
    const { runtime, isNew } = stateOf(this.doc);
    for (const row of allRows(this.doc)) {
      const state = stateOf(row);
      if (state.before || this.named.has(row)) continue;
      this.named.add(row);
      state.hasGeneratedName = false;
      if (!isBlank(row.name) && (!isNew || this.doc.flags.in_import)) row.name = validateName(row.meta, row.name);
      else state.hasGeneratedName = await assignName(runtime, row);
    }
  }
}

/** A row has its parent's docstatus and `modified`. */
export function stampRows({ docstatus, modified, modified_by }: Document, rows: readonly Document[]): void {
  for (const row of rows) Object.assign(row, { docstatus, modified, modified_by });
}
