import { ADMINISTRATOR, GUEST } from "../../context.js";
import { loadColumns } from "../../db/storage/rows.js";
import { selectRows } from "../../db/query/select.js";
import { CancelledLinkError, ConfigurationError, LinkValidationError, ValidationError } from "../../errors.js";
import type { Column } from "../../meta/column.js";
import type { Meta } from "../../meta/meta.js";
import type { Runtime } from "../../site/runtime.js";
import { chunks, entry } from "../../utils/lists.js";
import { cstr, isBlank, nameKey, show } from "../../utils/text.js";
import type { Document } from "../document.js";
import { loadValues } from "../reading/load.js";
import { read, stateOf, titleOf, write } from "../state/state.js";
import type { Values } from "../types.js";
import { allRows } from "../state/values.js";

/** One filled Link of a document or row. */
interface Link {
  readonly doc: Document;
  readonly column: Column;
  readonly doctype: string;
  readonly name: string;
}

/** A fetched value can be a Link that fetches in turn; this ends a circle of them. */
const MAX_PASSES = 10;
const MAX_LISTED = 20;

const fetchers = new WeakMap<Column, [target: Column, source: string][]>();

/** The fields that fetch through a Link, each with the field that it reads. */
function fetchersOf(meta: Meta, link: Column): [target: Column, source: string][] {
  return entry(fetchers, link, () =>
    meta.ownColumns.flatMap((column): [Column, string][] => {
      const [through, source] = cstr(column.field.fetch_from).split(".");
      return through === link.name && source && column !== link ? [[column, source]] : [];
    }),
  );
}

/** The Links of one save. Each value is checked once, under a shared lock that holds its target until the commit. */
export class LinkCheck {
  private readonly checked = new Map<Document, Map<Column, string>>();

  constructor(private readonly root: Document) {}

  /** Checks the Links that are new or changed since the last call. With `fetch`, also fills the `fetch_from` fields. */
  async run(fetch: boolean): Promise<void> {
    if (this.root.flags.ignore_links) return;
    const docs = [this.root, ...allRows(this.root)];
    const faults = new Map<Link, Error>();
    for (let pass = 0; pass < MAX_PASSES; pass++) {
      if (fetch) for (const doc of docs) this.clearFetched(doc);
      const byTarget = this.unchecked(docs);
      if (byTarget.size === 0) break;
      for (const [doctype, links] of byTarget) await this.checkTarget(doctype, links, fetch, faults);
    }
    if (faults.size === 0) return;
    // A bad value that a fetch has replaced since is no fault.
    const standing = [...faults]
      .filter(([{ doc, column, name }]) => cstr(read(doc, column.name)) === name)
      .map(([, error]) => error);
    const [first] = standing;
    if (!first) return;
    first.message = standing
      .slice(0, MAX_LISTED)
      .map((error) => error.message)
      .join(" ");
    throw first;
  }

  /** Takes the stored Links as they are: a cancel must work even if their targets are gone. */
  acceptUnchanged(): void {
    for (const link of [...this.unchecked([this.root, ...allRows(this.root)]).values()].flat()) {
      if (link.doc.has_value_changed(link.column.name)) this.checked.get(link.doc)?.delete(link.column);
    }
  }

  /** Whether there is any Link to check. */
  get isNeeded(): boolean {
    const { root } = this;
    return root.meta.tables.length > 0 || root.meta.links.some(({ name }) => read(root, name) !== null);
  }

  private unchecked(docs: readonly Document[]): Map<string, Link[]> {
    const byTarget = new Map<string, Link[]>();
    for (const doc of docs) {
      for (const column of doc.meta.links) {
        const value = read(doc, column.name);
        if (value === null || value === undefined || value === "") continue;
        column.check(value, () => titleOf(doc));
        const { fieldtype, options = "" } = column.field;
        const link = {
          doc,
          column,
          name: cstr(value),
          doctype: fieldtype === "Link" ? options : cstr(read(doc, options)),
        };
        if (this.markChecked(link)) entry(byTarget, link.doctype, () => []).push(link);
      }
    }
    return byTarget;
  }

  /** Returns whether the link is new to this check. */
  private markChecked({ doc, column, doctype, name }: Link): boolean {
    const checked = entry(this.checked, doc, () => new Map<Column, string>());
    const isNew = checked.get(column) !== `${doctype}\n${name}`;
    checked.set(column, `${doctype}\n${name}`);
    return isNew;
  }

  private async checkTarget(doctype: string, links: Link[], fetch: boolean, faults: Map<Link, Error>): Promise<void> {
    const { runtime } = stateOf(this.root);
    const target = runtime.catalog.find(doctype);
    const found = await findTargets(runtime, doctype, links);
    const excluded = target?.hasTable ? await findExcluded(runtime, target, links) : undefined;
    for (const link of links) {
      const { doc, column, name } = link;
      const values = found.get(nameKey(name));
      const subject = (): string => `${titleOf(doc)}: ${column.describe()} links to ${doctype} ${show(name)}`;
      if (!doctype) {
        faults.set(
          link,
          new ValidationError(
            `${titleOf(doc)}: ${column.describe()} needs its DocType in ${column.field.options ?? "options"}.`,
          ),
        );
      } else if (!values) {
        const cause =
          target || doctype === "DocType" ? "which does not exist" : `but no DocType ${show(doctype)} is installed`;
        faults.set(link, new LinkValidationError(`${subject()}, ${cause}.`));
      } else if (values.docstatus === 2 && this.root.meta.is_submittable && column.name !== "amended_from") {
        faults.set(link, new CancelledLinkError(`${subject()}, which is cancelled.`));
      } else if (excluded?.has(link)) {
        faults.set(
          link,
          new LinkValidationError(`${subject()}, which does not meet the filters ${show(column.field.filters)}.`),
        );
      } else {
        write(doc, column.name, cstr(values.name));
        this.markChecked({ ...link, name: cstr(values.name) });
        if (fetch) this.fetch(link, values, target);
      }
    }
  }

  private fetch({ doc, column: link }: Link, values: Values, target?: Meta): void {
    for (const [column, source] of fetchersOf(doc.meta, link)) {
      if (this.isFrozen(doc, link, column) || (column.field.fetch_if_empty && read(doc, column.name))) continue;
      if (target && !target.findColumn(source)) {
        throw new ConfigurationError(
          `${doc.doctype}.${column.name} fetches from ${target.name}.${source}, which is no stored field.`,
        );
      }
      write(doc, column.name, column.cast(values[source]));
    }
  }

  private clearFetched(doc: Document): void {
    const { before, meta } = stateOf(doc);
    if (!before) return;
    for (const link of meta.links) {
      if (!isBlank(read(doc, link.name)) || isBlank(read(before, link.name))) continue;
      for (const [column] of fetchersOf(meta, link)) {
        if (!column.field.fetch_if_empty && !this.isFrozen(doc, link, column))
          write(doc, column.name, column.cast(null));
      }
    }
  }

  /** A submit keeps the values that the draft fetched, as in Frappe, unless it changes the Link too. */
  private isFrozen(doc: Document, link: Column, fetching: Column): boolean {
    const { before } = stateOf(doc);
    if (!before || this.root.docstatus !== 1 || fetching.field.allow_on_submit) return false;
    return before.docstatus === 1 || !doc.has_value_changed(link.name);
  }
}

/** The targets that exist, by name key, with the fields that are fetched from them. */
async function findTargets(runtime: Runtime, doctype: string, links: readonly Link[]): Promise<Map<string, Values>> {
  const { catalog, db } = runtime;
  const target = catalog.find(doctype);
  const names = [...new Set(links.map((link) => link.name))];
  const found: (Values | undefined)[] = [];
  if (doctype === "DocType") {
    for (const name of names) found.push(name === "DocType" ? { name } : catalog.find(name));
  } else if (target?.hasTable) {
    const sources = new Set(["name", "docstatus"]);
    for (const { doc, column } of links) for (const [, source] of fetchersOf(doc.meta, column)) sources.add(source);
    const columns = [...sources].flatMap((source) => target.findColumn(source) ?? []);
    if (doctype === "User") found.push({ name: ADMINISTRATOR }, { name: GUEST });
    for (const row of await loadColumns(db, target, columns, names, "share")) found.push(row);
  } else if (target) {
    for (const name of names) found.push(await loadValues(runtime, target, name));
  }
  return new Map(found.filter((values) => values !== undefined).map((values) => [nameKey(values.name), values]));
}

/** The changed links whose targets fail their field's `filters`. A target that changes later breaks no old link. */
async function findExcluded({ db }: Runtime, target: Meta, links: readonly Link[]): Promise<Set<Link>> {
  const byColumn = new Map<Column, Link[]>();
  for (const link of links) {
    if (link.column.field.filters && link.doc.has_value_changed(link.column.name))
      entry(byColumn, link.column, () => []).push(link);
  }
  const excluded = new Set<Link>();
  for (const [column, filtered] of byColumn) {
    for (const part of chunks(filtered, 10_000)) {
      const names = [...new Set(part.map((link) => link.name))];
      const rows = await selectRows(db, target, { filters: filtersOf(column), or_filters: { name: ["in", names] } });
      const passing = new Set(rows.map((row) => nameKey(row.name)));
      for (const link of part) if (!passing.has(nameKey(link.name))) excluded.add(link);
    }
  }
  return excluded;
}

function filtersOf({ field }: Column): unknown {
  try {
    return typeof field.filters === "string" ? JSON.parse(field.filters) : field.filters;
  } catch {
    throw new ConfigurationError(`The filters of the Link ${field.fieldname} are no JSON: ${show(field.filters)}.`);
  }
}
