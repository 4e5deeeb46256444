import { DataError } from "../../errors.js";
import type { Value } from "../../meta/field-types.js";
import { rounded } from "../../utils/numbers.js";
import { isBlank, show } from "../../utils/text.js";
import { type Field, type Source, type Sources, splitPath } from "./sources.js";

/** A field, or an aggregate of one, as `fields`, `order_by` and `group_by` name it. */
export interface Term extends Field {
  readonly isAggregate: boolean;
  /** What a row of the result calls it. */
  readonly key: string;
  read(value: Value): Value;
}

const MAX_TERMS = 1000;
const MAX_TERM_LENGTH = 300;
const AGGREGATE = /^(count|sum|avg|min|max) ?\( ?(distinct )?(.+?) ?\)$/i;
const ALIASED = /^(.+) as [`'"]?((?!__proto__)[\p{L}\p{N}_]+)[`'"]?$/iu;

/** The items of an option that is a list, or text with commas. */
export function listTerms(given: unknown, option: string): string[] {
  if (isBlank(given)) return [];
  const terms = typeof given === "string" ? given.split(",") : given;
  if (
    !Array.isArray(terms) ||
    terms.length > MAX_TERMS ||
    !terms.every((term) => typeof term === "string" && term.length <= MAX_TERM_LENGTH)
  ) {
    throw new DataError(`${option} must be a list of up to ${MAX_TERMS} field names, not ${show(given)}.`);
  }
  return terms.map((term: string) => term.trim().replace(/\s+/g, " "));
}

/** The terms of `fields`, with their aliases, and with each `*` spelt out. */
export function selectedTerms(sources: Sources, texts: readonly string[]): Term[] {
  const terms: Term[] = [];
  for (const text of texts) {
    const { prefix, fieldname } = splitPath(text);
    if (fieldname === "*") {
      const source = prefix ? sources.through(prefix) : sources.main;
      const columns = source.meta.columns.filter((column) => !source.meta.passwords.includes(column));
      terms.push(...columns.map(({ name }) => plainTerm(sources, source, name)));
    } else {
      const [, expression = text, alias] = ALIASED.exec(text) ?? [];
      const term = parseTerm(sources, expression);
      terms.push(alias ? { ...term, key: alias } : term);
    }
    if (terms.length > MAX_TERMS) throw new DataError(`A query returns up to ${MAX_TERMS} fields.`);
  }
  return terms;
}

export function parseTerm(sources: Sources, text: string): Term {
  const { meta, main, joined } = sources;
  const [, name, distinct, argument = text] = AGGREGATE.exec(text) ?? [];
  const { prefix, fieldname } = splitPath(argument);
  if (!fieldname)
    throw new DataError(`${show(text)} is neither a field of ${meta.name} nor count, sum, avg, min or max of one.`);
  const aggregate = name?.toLowerCase();
  const source = prefix
    ? sources.through(prefix)
    : ([main, ...joined].find((each) => each.meta.findColumn(fieldname)) ?? main);
  const countsRows = aggregate === "count" && /^[*1]$/.test(fieldname);
  const term = plainTerm(sources, source, countsRows ? "name" : fieldname);
  if (!aggregate) return term;

  const { column } = term;
  if ((aggregate === "sum" || aggregate === "avg") && column.type.kind !== "number")
    throw new DataError(`${aggregate} needs a number field, and ${source.meta.name}.${column.name} is none.`);
  const total = { ...term, isAggregate: true, key: text };
  if (aggregate === "min" || aggregate === "max") return { ...total, sql: `${aggregate}(${term.sql})` };
  const value = distinct
    ? `DISTINCT ${identityOf(sources, term).join(", ")}`
    : countsRows && source === main
      ? "*"
      : term.sql;
  // MariaDB would cut the average of integers to four decimals; SQLite adds decimals in binary.
  const sql = `${aggregate}(${value}${aggregate === "avg" ? " * 1e0" : ""})`;
  return { ...total, sql, read: (number) => (number === null ? null : rounded(Number(number), 9)) };
}

/** What two rows must share to count as one value of the term. MariaDB's own collation finds all emoji alike. */
export function identityOf({ db }: Sources, { sql, column, isAggregate }: Term): string[] {
  return column.type.kind === "text" && !isAggregate ? [...new Set([sql, db.dialect.exact(sql)])] : [sql];
}

function plainTerm(sources: Sources, source: Source, fieldname: string): Term {
  const { column, sql, isReadable } = sources.field(source, fieldname);
  if (source !== sources.main && isReadable) sources.joined.add(source);
  // Spelt out: V8 is slow to add keys after a spread, and this runs for each field of each query.
  return { source, column, sql, isReadable, isAggregate: false, key: column.name, read: (value) => column.read(value) };
}
