import { type Row, violatedColumn } from "../../db/connection/driver.js";
import { deleteRows, insertRows, updateRows } from "../../db/storage/rows.js";
import { deleteSecrets } from "../../db/storage/secrets.js";
import { ValidationError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import { assignName, validateName } from "../../naming/assign.js";
import { entry } from "../../utils/lists.js";
import { isBlank, nameKey, show } from "../../utils/text.js";
import { applyDefaults, applyUserDefaults } from "./defaults.js";
import type { Document } from "../document.js";
import { stateOf, titleOf } from "./state.js";
import { allRows, castValues, toStoredRow } from "./values.js";

const rowKey = (row: Document): string => `${row.doctype}\n${nameKey(row.name)}`;

/** A document's rows through one save. Hooks may add and remove rows at any step, so each step looks again. */
export class Children {
  private readonly stored: Map<string, Document>;
  private readonly prepared = new Set<Document>();
  private readonly named = new Set<Document>();

  constructor(
    private readonly doc: Document,
    before: Document | null,
  ) {
    this.stored = new Map(before ? allRows(before).map((row) => [rowKey(row), row]) : []);
  }

  /** Pairs each row with its stored self, gives new rows their defaults, and passes the parent's stamps on. */
  async prepare(): Promise<Document[]> {
    const { doc } = this;
    const rows = allRows(doc);
    const fresh: Document[] = [];
    for (const row of rows) {
      const state = stateOf(row);
      if (!this.prepared.has(row)) {
        this.prepared.add(row);
        state.before = isBlank(row.name) ? null : (this.stored.get(rowKey(row)) ?? null);
        state.isNew = !state.before;
        if (state.isNew) fresh.push(row);
      }
      const origin = state.before ?? doc;
      Object.assign(row, { owner: origin.owner, creation: origin.creation, docstatus: doc.docstatus });
      Object.assign(row, { modified: doc.modified, modified_by: doc.modified_by });
    }
    if (fresh.length > 0) await applyUserDefaults(stateOf(doc).runtime, fresh);
    for (const row of fresh) applyDefaults(row);
    for (const row of rows) castValues(row);
    return rows;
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

  /** Deletes the rows that are gone, updates those that changed and inserts the new ones. */
  async write(rows: readonly Document[]): Promise<void> {
    const { db } = stateOf(this.doc).runtime;
    const present = new Set<string>();
    for (const row of rows) {
      if (present.has(rowKey(row)))
        throw new ValidationError(`${titleOf(row)} has the same name as another row: ${show(row.name)}.`);
      present.add(rowKey(row));
    }
    const removed = [...this.stored].filter(([key]) => !present.has(key)).map(([, row]) => row);
    for (const [meta, gone] of byDocType(removed)) {
      await deleteRows(
        db,
        meta,
        gone.map((row) => row.name),
      );
      if (meta.passwords.length > 0)
        await deleteSecrets(
          db,
          meta.name,
          gone.map((row) => row.name),
        );
    }
    for (const [meta, group] of byDocType(rows)) {
      await this.update(
        meta,
        group.filter((row) => stateOf(row).before),
      );
      await this.insert(
        meta,
        group.filter((row) => !stateOf(row).before),
      );
    }
    for (const row of rows) stateOf(row).isNew = false;
  }

  private async update(meta: Meta, rows: readonly Document[]): Promise<void> {
    const { db } = stateOf(this.doc).runtime;
    const stamps: Row = {
      modified: this.doc.modified,
      modified_by: this.doc.modified_by,
      docstatus: this.doc.docstatus,
    };
    await updateRows(
      db,
      meta,
      rows.map((row) => row.name),
      stamps,
    );
    for (const row of rows) {
      const changes = Object.entries(changedColumns(row)).filter(([name]) => !(name in stamps));
      if (changes.length > 0) await updateRows(db, meta, [row.name], Object.fromEntries(changes));
    }
  }

  private async insert(meta: Meta, rows: readonly Document[]): Promise<void> {
    const { db } = stateOf(this.doc).runtime;
    try {
      if (rows.length > 0) await insertRows(db, meta, rows.map(toStoredRow));
    } catch (error) {
      if (violatedColumn(error) !== "name" || /^(field|format):/.test(meta.autoname)) throw error;
      const given = rows.filter((row) => !stateOf(row).hasGeneratedName).map((row) => row.name);
      if (given.length === 0) db.conflict(`A generated name of a ${meta.name} row was taken.`);
      const names = given.length === 1 ? show(given[0]) : `among ${show(given)}`;
      throw new ValidationError(
        `${titleOf(this.doc)}: the ${meta.name} row ${names} belongs to another document. Leave out its name to copy it.`,
      );
    }
  }
}

function byDocType(rows: readonly Document[]): Map<Meta, Document[]> {
  const groups = new Map<Meta, Document[]>();
  for (const row of rows) if (row.meta.hasTable) entry(groups, row.meta, () => []).push(row);
  return groups;
}

/** The columns in which a document differs from its stored self. */
export function changedColumns(doc: Document): Row {
  const [now, stored] = [toStoredRow(doc), toStoredRow(stateOf(doc).before ?? doc)];
  return Object.fromEntries(Object.entries(now).filter(([name, value]) => value !== stored[name] && name !== "name"));
}
