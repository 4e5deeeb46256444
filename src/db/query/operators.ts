import { DataError } from "../../errors.js";
import type { Column } from "../../meta/column.js";
import type { Value } from "../../meta/field-types.js";
import type { Meta } from "../../meta/meta.js";
import { today } from "../../utils/dates.js";
import { parseNumber } from "../../utils/numbers.js";
import { cstr, isBlank, show } from "../../utils/text.js";
import type { Database } from "../database.js";
import type { Bind } from "./sources.js";
import { comparable, isAmong, isLike } from "./text-match.js";
import { dateRange } from "./timespans.js";

/** The field of one filter: its SQL, and a way to bind a value beside it. */
export interface Operand {
  readonly db: Database;
  readonly meta: Meta;
  readonly column: Column;
  readonly sql: string;
  readonly bind: Bind;
}

/** Writes the condition of one filter. */
export type Operator = (field: Operand, value: unknown) => string;

const MAX_PATTERN_LENGTH = 10_000;

function cast({ column }: Operand, value: unknown): Value {
  if (value === null) return null;
  const own = column.type.cast(value);
  // 2.5 must stay 2.5 beside an Int, and digits that JavaScript would round must stay text.
  const cast = typeof own === "number" && column.field.fieldtype !== "Check" ? parseNumber(value) : own;
  if (cast === undefined)
    throw new DataError(`The filter on ${column.name} needs ${column.type.expects}, not ${show(value)}.`);
  return cast;
}

// Frappe counts null as the empty value of its type: "", 0 or the earliest date.
const isEmptyValue = (value: Value): boolean => value === null || value === "" || value === 0;

function isEmpty({ column, sql }: Operand): string {
  if (column.type.kind === "text") return `(${sql} IS NULL OR ${sql} = '')`;
  return column.type.kind === "number" ? `(${sql} IS NULL OR ${sql} = 0)` : `${sql} IS NULL`;
}

function isOneOf(field: Operand, list: readonly unknown[]): string {
  const values = list.map((item) => cast(field, item));
  const present = values.filter((item) => !isEmptyValue(item));
  const tests = [...isAmong(field, present), ...(present.length < values.length ? [isEmpty(field)] : [])];
  return tests.length > 0 ? `(${tests.join(" OR ")})` : "1 = 0";
}

const isIn: Operator = (field, value) => {
  if (typeof value === "string")
    return isOneOf(
      field,
      value.split(",").map((item) => item.trim()),
    );
  return isOneOf(field, Array.isArray(value) || value instanceof Set ? [...value] : [value]);
};

const equals: Operator = (field, value) => isOneOf(field, [value]);

/** An operator's value that must be text. */
function textOf(operator: string, value: unknown): string {
  if (typeof value !== "object" || value === null) return cstr(value);
  throw new DataError(`The operator "${operator}" needs text, not ${show(value)}.`);
}

/** The opposite test, which also holds where SQL would give null. */
export function not(operator: Operator): Operator {
  return (field, value) => `NOT coalesce(${operator(field, value)}, 0)`;
}

function compare(sign: "<" | "<=" | ">" | ">="): Operator {
  return (field, value) => {
    const bound = cast(field, value);
    const isNumber = field.column.type.kind === "number";
    if (!isNumber && isEmptyValue(bound)) {
      return { "<": "1 = 0", "<=": isEmpty(field), ">": `NOT ${isEmpty(field)}`, ">=": "1 = 1" }[sign];
    }
    const test = `${comparable(field, bound)} ${sign} ${field.bind(bound ?? 0)}`;
    const order = isNumber ? Math.sign(0 - Number(bound)) : -1;
    const nullPasses = sign.includes(order < 0 ? "<" : order > 0 ? ">" : "=");
    return nullPasses ? `(${test} OR ${field.sql} IS NULL)` : test;
  };
}

const like: Operator = (field, value) => {
  const pattern = textOf("like", value);
  if (pattern.length > MAX_PATTERN_LENGTH)
    throw new DataError(`A pattern for "like" has up to ${MAX_PATTERN_LENGTH} characters.`);
  return isLike(field, pattern);
};

const between: Operator = (field, value) => {
  const { kind } = field.column.type;
  const isDay = kind === "date" || kind === "datetime";
  if (!Array.isArray(value) || !(value.length === 2 || (isDay && value.length === 1)))
    throw new DataError(`The operator "between" needs two values, not ${show(value)}.`);
  const [low, high] = [value[0], isDay && isBlank(value[1]) ? today() : value[1]];
  const isWholeDay = kind === "datetime" && typeof high === "string" && /^[\d-]+$/.test(high);
  return `(${compare(">=")(field, low)} AND ${compare("<=")(field, isWholeDay ? `${high} 23:59:59.999999` : high)})`;
};

function inPeriod(operator: string): Operator {
  return (field, value) => between(field, dateRange(operator, textOf(operator, value)));
}

/** Frappe's filter operators. A part may add to them. */
export const OPERATORS = new Map<string, Operator>(
  Object.entries<Operator>({
    "=": equals,
    "!=": not(equals),
    "<>": not(equals),
    "<": compare("<"),
    "<=": compare("<="),
    ">": compare(">"),
    ">=": compare(">="),
    like,
    "not like": (field, value) => not(like)({ ...field, sql: `coalesce(${field.sql}, '')` }, value),
    in: isIn,
    "not in": not(isIn),
    between,
    is: (field, value) => {
      const state = textOf("is", value).toLowerCase();
      if (state !== "set" && state !== "not set")
        throw new DataError(`The operator "is" takes "set" or "not set", not ${show(value)}.`);
      return state === "set" ? `NOT ${isEmpty(field)}` : isEmpty(field);
    },
    timespan: inPeriod("timespan"),
    previous: inPeriod("previous"),
    next: inPeriod("next"),
  }),
);
