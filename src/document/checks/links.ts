import { CancelledLinkError, ConfigurationError, LinkValidationError, ValidationError } from "../../errors.js";
import type { Column } from "../../meta/column.js";
import type { Meta } from "../../meta/meta.js";
import { entry } from "../../utils/lists.js";
import { cstr, isBlank, nameKey, show } from "../../utils/text.js";
import type { Document } from "../document.js";
import { parentMeta } from "../operations/direct.js";
import { read, stateOf, titleOf, write } from "../state/state.js";
import { allRows } from "../state/values.js";
import type { Values } from "../types.js";
import { findPassing, findTargets } from "./link-targets.js";

/** One filled Link of a document or row. */
interface Link {
  readonly doc: Document;
  readonly column: Column;
  readonly doctype: string;
  readonly name: string;
  /** Whether this save has accepted it before. Its target must then only still be there. */
  readonly isAccepted: boolean;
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

/** The Links of one save, checked under a shared lock that holds their targets until the commit. */
export class LinkCheck {
  /** For each Link, the value that was checked, and the transaction's hold on the target's DocType at that time. */
  private readonly checked = new Map<Document, Map<Column, [value: string, hold: unknown]>>();

  constructor(private readonly root: Document) {}

  /** Checks the Links whose value or target changed since the last call. With `fetch`, also fills `fetch_from` fields. */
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

  private unchecked(docs: readonly Document[]): Map<string, Link[]> {
    const { runtime, before } = stateOf(this.root);
    // A cancel must work even if the targets of its stored Links are gone.
    const isCancel = before !== null && this.root.docstatus === 2;
    const byTarget = new Map<string, Link[]>();
    for (const doc of docs) {
      for (const column of doc.meta.links) {
        const value = read(doc, column.name);
        if ((value ?? "") === "" || (isCancel && !doc.has_value_changed(column.name))) continue;
        const { fieldtype, options = "" } = column.field;
        const doctype = fieldtype === "Link" ? options : cstr(read(doc, options));
        column.check(value, () => titleOf(doc));
        const [checked, hold] = this.checked.get(doc)?.get(column) ?? [];
        const link = { doc, column, doctype, name: cstr(value), isAccepted: checked === `${doctype}\n${value}` };
        if (link.isAccepted && hold === runtime.db.held(doctype)) continue;
        this.markChecked(link);
        entry(byTarget, doctype, () => []).push(link);
      }
    }
    return byTarget;
  }

  private markChecked({ doc, column, doctype, name }: Link): void {
    const hold = stateOf(doc).runtime.db.held(doctype);
    entry(this.checked, doc, () => new Map()).set(column, [`${doctype}\n${name}`, hold]);
  }

  private async checkTarget(doctype: string, links: Link[], fetch: boolean, faults: Map<Link, Error>): Promise<void> {
    const { runtime } = stateOf(this.root);
    const target = runtime.catalog.find(doctype);
    const [names, sources] = [new Set<string>(), new Set<string>()];
    for (const { doc, column, name } of links) {
      // Names are trimmed when they are given, but one that came by SQL may end in a space.
      names.add(name).add(name.trim());
      for (const [, source] of fetchersOf(doc.meta, column)) sources.add(source);
    }
    const found = await findTargets(runtime, doctype, [...names], [...sources]);
    const filtered = new Map<Column, Link[]>();
    for (const given of links) {
      const { doc, column, name, isAccepted } = given;
      const values = found.get(nameKey(name)) ?? found.get(nameKey(name.trim()));
      if (!values) {
        faults.set(given, missingTarget(given, target));
        continue;
      }
      const link = { ...given, name: cstr(values.name) };
      write(doc, column.name, link.name);
      this.markChecked(link);
      if (fetch) this.fetch(link, values, target);
      if (isAccepted || this.root.flags.in_import) continue;
      if (values.docstatus === 2 && this.isSubmittable && column.name !== "amended_from")
        faults.set(link, new CancelledLinkError(`${describe(link)}, which is cancelled.`));
      // A target that changes later breaks no old Link.
      else if (column.field.filters && doc.has_value_changed(column.name)) entry(filtered, column, () => []).push(link);
    }
    for (const [column, group] of target?.hasTable ? filtered : []) {
      const wanted = group.map((link) => link.name);
      const passing = await findPassing(runtime, target as Meta, column, wanted);
      const cause = `which does not meet the filters ${show(column.field.filters)}`;
      for (const link of group.filter(({ name }) => !passing.has(nameKey(name))))
        faults.set(link, new LinkValidationError(`${describe(link)}, ${cause}.`));
    }
  }

  private get isSubmittable(): boolean {
    const { runtime, meta } = stateOf(this.root);
    return Boolean((parentMeta(runtime, meta, this.root) ?? meta).is_submittable);
  }

  private fetch({ doc, column: link }: Link, values: Values, target?: Meta): void {
    for (const [column, source] of fetchersOf(doc.meta, link)) {
      if (this.isKept(doc, link, column) || (column.field.fetch_if_empty && read(doc, column.name))) continue;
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
        if (!column.field.fetch_if_empty && !this.isKept(doc, link, column)) write(doc, column.name, column.cast(null));
      }
    }
  }

  /** Whether a field keeps its value instead of fetching one. */
  private isKept(doc: Document, link: Column, fetching: Column): boolean {
    const { before, given } = stateOf(doc);
    if (this.root.flags.in_import) {
      if (given?.[fetching.name] !== undefined) return true;
      if (before && (doc.has_value_changed(fetching.name) || !doc.has_value_changed(link.name))) return true;
    }
    // A submit keeps the values that the draft fetched, as in Frappe, unless it changes the Link too.
    if (!before || this.root.docstatus !== 1 || fetching.field.allow_on_submit) return false;
    return before.docstatus === 1 || !doc.has_value_changed(link.name);
  }
}

function describe({ doc, column, doctype, name }: Link): string {
  return `${titleOf(doc)}: ${column.describe()} links to ${doctype} ${show(name)}`;
}

function missingTarget(link: Link, target?: Meta): Error {
  const { doc, column, doctype } = link;
  if (!doctype) {
    const source = column.field.options ?? "options";
    return new ValidationError(`${titleOf(doc)}: ${column.describe()} needs its DocType in ${source}.`);
  }
  const isInstalled = target || doctype === "DocType";
  const cause = isInstalled ? "which does not exist" : `but no DocType ${show(doctype)} is installed`;
  return new LinkValidationError(`${describe(link)}, ${cause}.`);
}
