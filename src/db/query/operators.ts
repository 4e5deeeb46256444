import { DataError } from "../../errors.js";
import type { Column } from "../../meta/column.js";
import type { Value } from "../../meta/field-types.js";
import { parseNumber } from "../../utils/numbers.js";
import { cstr, show } from "../../utils/text.js";
import { dateRange } from "./timespans.js";

/** The field of one filter: its SQL, and a way to bind a value beside it. */
export interface Operand {
  readonly column: Column;
  readonly sql: string;
  bind(value: Value): string;
}

type Operator = (field: Operand, value: unknown) => string;

function cast({ column }: Operand, value: unknown): Value {
  if (value === null) return null;
  // Not the field's own cast for numbers: 2.5 must stay 2.5 beside an Int.
  const isNumber = column.type.kind === "number" && column.field.fieldtype !== "Check" && value !== "";
  const cast = isNumber ? parseNumber(value) : column.type.cast(value);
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

const isIn: Operator = (field, value) => {
  const list =
    typeof value === "string" ? value.split(",").map((item) => item.trim()) : Array.isArray(value) ? value : [value];
  const values = list.map((item) => cast(field, item));
  const present = values.filter((item) => !isEmptyValue(item)).map(field.bind);
  const tests = [
    ...(present.length > 0 ? [`${field.sql} IN (${present.join(", ")})`] : []),
    ...(values.some(isEmptyValue) ? [isEmpty(field)] : []),
  ];
  return tests.length > 0 ? `(${tests.join(" OR ")})` : "1 = 0";
};

const equals: Operator = (field, value) => {
  const wanted = cast(field, value);
  return isEmptyValue(wanted) ? isEmpty(field) : `${field.sql} = ${field.bind(wanted)}`;
};

/** The opposite test, which also holds where SQL would give null. */
function not(operator: Operator): Operator {
  return (field, value) => `NOT coalesce(${operator(field, value)}, 0)`;
}

function compare(sign: "<" | "<=" | ">" | ">="): Operator {
  return (field, value) => {
    const bound = cast(field, value);
    const isNumber = field.column.type.kind === "number";
    if (!isNumber && isEmptyValue(bound)) {
      return { "<": "1 = 0", "<=": isEmpty(field), ">": `NOT ${isEmpty(field)}`, ">=": "1 = 1" }[sign];
    }
    const test = `${field.sql} ${sign} ${field.bind(bound ?? 0)}`;
    const order = isNumber ? Math.sign(0 - Number(bound)) : -1;
    const nullPasses = sign.includes(order < 0 ? "<" : order > 0 ? ">" : "=");
    return nullPasses ? `(${test} OR ${field.sql} IS NULL)` : test;
  };
}

const like: Operator = (field, value) => {
  if (typeof value === "object" && value !== null)
    throw new DataError(`The operator "like" needs text, not ${show(value)}.`);
  // Only % and _ are special, as in Frappe: naming an escape character takes that role from the backslash.
  return `${field.sql} LIKE ${field.bind(cstr(value).replaceAll("!", "!!"))} ESCAPE '!'`;
};

const between: Operator = (field, value) => {
  if (!Array.isArray(value) || value.length !== 2)
    throw new DataError(`The operator "between" needs two values, not ${show(value)}.`);
  const [low, high] = value;
  const isWholeDay = field.column.type.kind === "datetime" && typeof high === "string" && /^[\d-]+$/.test(high);
  return `(${compare(">=")(field, low)} AND ${compare("<=")(field, isWholeDay ? `${high} 23:59:59.999999` : high)})`;
};

function inPeriod(operator: string): Operator {
  return (field, value) => between(field, dateRange(operator, value));
}

/** Frappe's filter operators. */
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
      const state = cstr(value).toLowerCase();
      if (state !== "set" && state !== "not set")
        throw new DataError(`The operator "is" takes "set" or "not set", not ${show(value)}.`);
      return state === "set" ? `NOT ${isEmpty(field)}` : isEmpty(field);
    },
    timespan: inPeriod("timespan"),
    previous: inPeriod("previous"),
    next: inPeriod("next"),
  }),
);
