import type { Values } from "../document/types.js";
import type { Column } from "../meta/column.js";
import type { Meta } from "../meta/meta.js";
import { toList } from "../utils/lists.js";
import { cstr, isBlank, isRecord, nameKey } from "../utils/text.js";

/** A document as a file gives it. */
export interface Given {
  readonly meta: Meta;
  readonly values: Values;
}

/** The field that a DocType is named by, if it is. */
export function namingColumn(meta: Meta): Column | undefined {
  return /^field:/i.test(meta.autoname) ? meta.findColumn(meta.autoname.slice(6).trim()) : undefined;
}

/** The name that a document will have, as far as its values tell. */
export function givenName({ meta, values }: Given): unknown {
  if (meta.issingle) return meta.name;
  return isBlank(values.name) ? values[namingColumn(meta)?.name ?? "name"] : values.name;
}

/** Whether documents of one DocType can link to each other. */
export function linksToItself(meta: Meta): boolean {
  const links = [meta, ...meta.children].flatMap((each) => each.links);
  return links.some(({ field }) => field.fieldtype === "Dynamic Link" || field.options === meta.name);
}

/**
 * The places of the records in the file's order, but each after those that it links to. Where links go round in a
 * circle, one record has to come too early: those are `circular`. A record that cannot be read is undefined.
 */
export function orderByLinks(records: readonly (Given | undefined)[]): { order: number[]; circular: Set<number> } {
  const places = new Map<string, number>();
  records.forEach((record, place) => {
    const key = record && keyOf(record.meta.name, givenName(record));
    if (key && !places.has(key)) places.set(key, place);
  });
  const [done, circular] = [new Set<number>(), new Set<number>()];
  // A stack of our own, since a chain of links can be as long as the file.
  const [path, waiting]: [number[], Map<number, number[]>] = [[], new Map()];
  const enter = (place: number): void => {
    const record = records[place];
    path.push(place);
    waiting.set(
      place,
      record
        ? targetsOf(record)
            .flatMap((key) => places.get(key) ?? [])
            .reverse()
        : [],
    );
  };
  for (const first of records.keys()) {
    if (!done.has(first)) enter(first);
    for (let place; (place = path.at(-1)) !== undefined;) {
      const target = waiting.get(place)?.pop();
      if (target === undefined) {
        waiting.delete(place);
        done.add(path.pop() as number);
      } else if (waiting.has(target)) circular.add(place);
      else if (!done.has(target)) enter(target);
    }
  }
  return { order: [...done], circular };
}

function targetsOf({ meta, values }: Given): string[] {
  const own = meta.links.flatMap(
    ({ name, field: { fieldtype, options = "" } }) =>
      keyOf(fieldtype === "Link" ? options : values[options], values[name]) ?? [],
  );
  const ofRows = meta.tables.flatMap((table) => {
    const child = meta.children.find(({ name }) => name === table.options);
    return toList(values[table.fieldname]).flatMap((row) =>
      child && isRecord(row) ? targetsOf({ meta: child, values: row }) : [],
    );
  });
  return [...own, ...ofRows];
}

function keyOf(doctype: unknown, name: unknown): string | undefined {
  const isName = typeof doctype === "string" && typeof name !== "object" && !isBlank(name);
  return isName ? `${doctype}\n${nameKey(cstr(name).trim())}` : undefined;
}
