import { DataError } from "../../errors.js";
import { isPlain, keywords } from "../../utils/options.js";
import { cstr, show, suggest } from "../../utils/text.js";
import type { Document } from "../document.js";
import { read } from "../state/state.js";
import { rowsOf } from "../state/values.js";
import type { AnyValue, Values } from "../types.js";
import { fieldOf } from "./precision.js";

type Test = (value: AnyValue, wanted: AnyValue) => boolean;

const ordered =
  (test: Test): Test =>
  (value, wanted) =>
    value !== null && wanted !== null && test(value, wanted);

/** Frappe's comparisons in memory, and how a message words each. */
const OPERATORS = new Map<unknown, [test: Test, words: string]>([
  ["=", [(value, wanted) => value === wanted, "be"]],
  ["!=", [(value, wanted) => value !== wanted, "differ from"]],
  [">", [ordered((value, wanted) => value > wanted), "be above"]],
  ["<", [ordered((value, wanted) => value < wanted), "be below"]],
  [">=", [ordered((value, wanted) => value >= wanted), "be at least"]],
  ["<=", [ordered((value, wanted) => value <= wanted), "be at most"]],
  ["in", [(value, wanted) => wanted.includes(value), "be one of"]],
  ["not in", [(value, wanted) => !wanted.includes(value), "be none of"]],
  ["^", [(value, wanted) => cstr(value).startsWith(cstr(wanted)), "begin with"]],
  ["None", [(value) => value === null, "be empty"]],
  ["not None", [(value) => value !== null, "be set"]],
]);

export function operatorOf(name: unknown): [test: Test, words: string] {
  const operator = OPERATORS.get(name);
  if (operator) return operator;
  const names = [...OPERATORS.keys()].map(cstr);
  throw new DataError(`${show(name)} is no comparison. Use one of: ${names.join(", ")}.${suggest(name, names)}`);
}

/** A value in the type of a field, as its column would hold it. With `noNull`, empty text is "". */
export function typed(doc: Document, fieldname: string, value: unknown, noNull = false): unknown {
  const column = doc.meta.findColumn(fieldname);
  return (column ? column.stored(value) : value) ?? (noNull && column?.type.kind === "text" ? "" : null);
}

/** Whether a field compares so with `wanted`, both in the field's type. */
export function compares(
  doc: Document,
  fieldname: string,
  operator: unknown,
  wanted: unknown,
  noNull = false,
): boolean {
  const [test] = operatorOf(operator);
  const cast = (value: unknown): unknown => typed(doc, fieldname, value, noNull);
  if (operator !== "in" && operator !== "not in")
    return test(cast(read(doc, fieldname)), operator === "^" ? wanted : cast(wanted));
  if (!Array.isArray(wanted)) throw new DataError(`"${operator}" takes a list, not ${show(wanted)}.`);
  return test(cast(read(doc, fieldname)), wanted.map(cast));
}

function conditionOf(row: Document, fieldname: string, given: unknown): [operator: unknown, wanted?: unknown] {
  if (Array.isArray(given)) return [given[0], given[1]];
  if (typeof given === "boolean" && row.meta.get_field(fieldname)?.fieldtype !== "Check")
    return [given ? "not None" : "None"];
  return typeof given === "string" && given.startsWith("^") ? ["^", given.slice(1)] : ["=", given];
}

/** `doc.get`: a field's value or its fallback; of a table, the rows that filters and a limit choose. */
export function getValue(doc: Document, fieldname: string, args: readonly unknown[]): unknown {
  if (isPlain(fieldname))
    throw new DataError(`get takes a fieldname first, not ${show(fieldname)}. Name the table whose rows to choose.`);
  const field = args.length > 0 && doc.meta.tables.find((table) => table.fieldname === fieldname);
  if (!field || !(isPlain(args[0]) || args.length > 1)) return read(doc, fieldname) ?? args[0] ?? null;
  type Choice = { filters?: Values | null; limit?: number | null };
  const { filters, limit } = keywords<Choice>("get", args, ["filters", "limit"], ["filters"]);
  let rows = rowsOf(doc, field);
  for (const [name, given] of Object.entries(filters ?? {})) {
    // A property that hooks put on rows is as good as a field; a misspelt name is neither.
    if (!rowsOf(doc, field).some((row) => Object.hasOwn(row, name))) fieldOf(doc.meta.child(field), name);
    rows = rows.filter((row) => compares(row, name, ...(conditionOf(row, name, given) as [unknown, unknown])));
  }
  return rows.slice(0, limit || undefined);
}
