import type { LinkSource } from "../../meta/catalog.js";
import type { Meta } from "../../meta/meta.js";
import { entry } from "../../utils/lists.js";
import { scrub } from "../../utils/text.js";
import { placeholders, quote } from "../../db/connection/driver.js";
import { keyColumn } from "../../db/storage/keys.js";
import type { Runtime } from "../../site/runtime.js";

type Condition = readonly [sql: string, ...values: string[]];

/** A column that holds names of one DocType's documents, in the rows that meet `where`. */
export interface Reference {
  readonly table: string;
  readonly column: string;
  readonly where: Condition;
  /** The DocType that the rows belong to. */
  readonly holder?: Meta;
  /** The column that says which DocType is meant, where the column holds names of several. */
  readonly typeColumn?: string;
  /** For a Link or Dynamic Link, "Sales Order.customer". */
  readonly link?: string;
  /** The column of its `unique_ignore_case` key. */
  readonly key?: string;
  /** Whether the rows are part of the document, and so stay with it in a merge. */
  readonly isOwn?: boolean;
}

const ALWAYS: Condition = ["1 = 1"];
const OF_DEFAULTS = "parenttype IN ('__default', 'User Permission')";

/** By `catalog.all`, which a migration replaces. Finding them reads every DocType, and each batch of renames asks. */
const known = new WeakMap<readonly Meta[], Map<Meta, readonly Reference[]>>();

/** Every place that holds the name of a document of this DocType, its own row first. */
export function referencesTo(runtime: Runtime, meta: Meta): readonly Reference[] {
  const ofSite = entry(known, runtime.catalog.all, () => new Map<Meta, readonly Reference[]>());
  return entry(ofSite, meta, () => findReferences(runtime, meta));
}

function findReferences({ catalog, foreign }: Runtime, meta: Meta): Reference[] {
  const [versions, defaults] = [catalog.get("Version"), catalog.get("DefaultValue")];
  const links = catalog.linksTo(meta);
  const keys = defaultKeys(catalog.all, meta, links);
  const scrubbed = "lower(replace(replace(defkey, ' ', '_'), '-', '_'))";
  return [
    { ...inTable(meta, "name"), isOwn: true },
    ...meta.children
      .filter((child) => child.hasTable)
      .map((child) => ({ ...inTable(child, "parent", { typeColumn: "parenttype", meta }), isOwn: true })),
    { table: "__Auth", column: "name", where: ["doctype = ?", meta.name], isOwn: true },
    inTable(versions, "docname", { typeColumn: "ref_doctype", meta }),
    inTable(defaults, "defvalue", [`${OF_DEFAULTS} AND ${scrubbed} IN ${placeholders(keys.length)}`, ...keys]),
    ...links.map((source) => linkReference(source, meta)),
    ...(foreign?.referencesTo(meta) ?? []),
    ...(meta.name === "User"
      ? [{ ...inTable(defaults, "parent", [OF_DEFAULTS]), isOwn: true }, ...catalog.all.flatMap(stampsOf)]
      : []),
  ];
}

/** A column of a DocType's table: in all rows, in those that meet a condition, or in those that mean `meta`. */
export function inTable(
  holder: Meta,
  column: string,
  rows: Condition | { readonly typeColumn: string; readonly meta: Meta } = ALWAYS,
): Reference {
  const place = { holder, table: holder.table, column };
  if (!("meta" in rows)) return { ...place, where: rows };
  // The plus keeps SQLite from preferring an index on this column, which would read every row of the DocType.
  return { ...place, typeColumn: rows.typeColumn, where: [`+${quote(rows.typeColumn)} = ?`, rows.meta.name] };
}

function inSingle(holder: Meta, field: string, [sql, ...values] = ALWAYS): Reference {
  const where: Condition = [`doctype = ? AND field = ? AND ${sql}`, holder.name, field, ...values];
  return { holder, table: "tabSingles", column: "value", where };
}

function linkReference({ meta, column, typeColumn }: LinkSource, target: Meta): Reference {
  const link = `${meta.name}.${column.name}`;
  if (!meta.issingle) {
    const key = meta.keyed.includes(column) ? keyColumn(column) : undefined;
    return { ...inTable(meta, column.name, typeColumn && { typeColumn: typeColumn.name, meta: target }), link, key };
  }
  // A Single's field that was never written has its default.
  const stored = "(SELECT kind.value FROM tabSingles AS kind WHERE kind.doctype = ? AND kind.field = ?)";
  const where: Condition | undefined = typeColumn && [
    `lower(coalesce(${stored}, ?)) = lower(?)`,
    meta.name,
    typeColumn.name,
    typeColumn.field.default ?? "",
    target.name,
  ];
  return { ...inSingle(meta, column.name, where), link };
}

/** The keys of user defaults that mean this DocType: its own name, and the names that only Links to it have. */
function defaultKeys(all: readonly Meta[], meta: Meta, sources: readonly LinkSource[]): string[] {
  const ours = new Set(sources.filter((source) => !source.typeColumn).map((source) => source.column));
  const others = all.flatMap((each) => (each.is_virtual ? [] : each.links)).filter((column) => !ours.has(column));
  const foreign = new Set([...others, ...all].map(({ name }) => scrub(name)));
  return [
    ...new Set([scrub(meta.name), ...[...ours].map(({ name }) => scrub(name)).filter((key) => !foreign.has(key))]),
  ];
}

function stampsOf(meta: Meta): Reference[] {
  if (meta.is_virtual) return [];
  return ["owner", "modified_by"].map((column) => (meta.issingle ? inSingle : inTable)(meta, column));
}
