import { ValidationError } from "../errors.js";
import { roundBinary } from "./numbers.js";
import { refusePromise } from "./options.js";
import { isRecord, messageOf, show } from "./text.js";

// Formulas that users have stored are Python. This reads its expressions, and runs no text as code.

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- a formula's values have no static type
type Value = any;
type Term = () => Value;
type Operation = (...operands: Value[]) => Value;

const MAX_LENGTH = 2000;
const TOKEN = /(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|[\p{L}_][\p{L}\p{N}_]*|"[^"\\]*"|'[^'\\]*'|\*\*|\/\/|[<>=!]=|\S/giu;

function fail(reason: string): never {
  throw new Error(reason);
}

function number(value: Value): number {
  return typeof value === "number" || typeof value === "boolean" ? Number(value) : fail(`${show(value)} is no number`);
}

const isTrue = (value: Value): boolean => (Array.isArray(value) ? value.length > 0 : Boolean(value));
const areTexts = (a: Value, b: Value): boolean => typeof a === "string" && typeof b === "string";
const divisor = (value: Value): number => number(value) || fail("division by zero");
const order = (a: Value, b: Value): number => (areTexts(a, b) ? Number(a > b) - Number(a < b) : number(a) - number(b));
const equal = (a: Value, b: Value): boolean => (typeof a === "boolean" ? +a : a) === (typeof b === "boolean" ? +b : b);
const contains = (item: Value, all: Value): boolean =>
  Array.isArray(all)
    ? all.some((each) => equal(each, item))
    : areTexts(item, all)
      ? all.includes(item)
      : fail(`${show(all)} is no list`);
const items = (values: Value[]): Value[] => (values.length === 1 && Array.isArray(values[0]) ? values[0] : values);
const float = (value: Value): number => (typeof value === "string" && value.trim() ? Number(value) : number(value));

const COMPARISONS: Record<string, Operation> = {
  ...{ "==": equal, "!=": (a, b) => !equal(a, b), is: equal, "is not": (a, b) => !equal(a, b) },
  ...{ "<": (a, b) => order(a, b) < 0, "<=": (a, b) => order(a, b) <= 0 },
  ...{ ">": (a, b) => order(a, b) > 0, ">=": (a, b) => order(a, b) >= 0 },
  ...{ in: contains, "not in": (a, b) => !contains(a, b) },
};
const SUMS: Record<string, Operation> = {
  "+": (a, b) => (areTexts(a, b) ? a + b : number(a) + number(b)),
  "-": (a, b) => number(a) - number(b),
};
const PRODUCTS: Record<string, Operation> = {
  "*": (a, b) => number(a) * number(b),
  "/": (a, b) => number(a) / divisor(b),
  "//": (a, b) => Math.floor(number(a) / divisor(b)),
  "%": (a, b) => ((number(a) % divisor(b)) + b) % b,
};
const BUILT_IN: Record<string, Value> = {
  ...{ True: true, False: false, None: null, float, long: (value: Value) => Math.trunc(float(value)) },
  int: (value: Value) => Math.trunc(float(value)),
  round: (value: Value, places = 0) => roundBinary(number(value), places).toNumber(),
  abs: (value: Value) => Math.abs(number(value)),
  len: (value: Value) => value?.length ?? fail(`${show(value)} has no length`),
  min: (...values: Value[]) => items(values).reduce((a, b) => (order(b, a) < 0 ? b : a)),
  max: (...values: Value[]) => items(values).reduce((a, b) => (order(b, a) > 0 ? b : a)),
};

/** Reads the whole text before anything runs, so that a fault shows whichever branch is taken. */
class Parser {
  private place = 0;

  constructor(
    private readonly tokens: readonly string[],
    private readonly names: Record<string, Value>,
  ) {}

  whole(): Term {
    const term = this.choice();
    return this.place < this.tokens.length ? this.unexpected() : term;
  }

  private choice(): Term {
    const yes = this.either();
    if (!this.take("if")) return yes;
    const test = this.either();
    const no = this.take("else") ? this.choice() : this.unexpected();
    return () => (isTrue(test()) ? yes() : no());
  }

  private either(word = "or"): Term {
    const left = word === "or" ? this.either("and") : this.comparison();
    if (!this.take(word)) return left;
    const right = this.either(word);
    return () => {
      const value = left();
      return isTrue(value) === (word === "or") ? value : right();
    };
  }

  private comparison(): Term {
    if (this.take("not")) return apply((value) => !isTrue(value), this.comparison());
    let left = this.chain(SUMS);
    const tests: Term[] = [];
    for (let compare; (compare = this.operator(COMPARISONS));)
      tests.push(apply(compare, left, (left = this.chain(SUMS))));
    return tests.length > 0 ? () => tests.every((test) => test()) : left;
  }

  private chain(table: Record<string, Operation>): Term {
    const next = (): Term => (table === SUMS ? this.chain(PRODUCTS) : this.factor());
    let term = next();
    for (let operation; (operation = this.operator(table));) term = apply(operation, term, next());
    return term;
  }

  private factor(): Term {
    const sign = this.operator(SUMS);
    if (sign) return apply(sign, () => 0, this.factor());
    let term = this.atom();
    for (;;) {
      if (this.take("(")) term = apply(call, term, ...this.list(")"));
      else if (this.take("[")) term = apply(member, term, ...this.list("]"));
      else if (this.take(".")) term = apply(member, term, constant(this.tokens[this.place++]));
      else return this.take("**") ? apply((a, b) => number(a) ** number(b), term, this.factor()) : term;
    }
  }

  private atom(): Term {
    if (this.take("[")) return apply(Array.of, ...this.list("]"));
    if (this.take("(")) {
      const terms = this.list(")");
      return terms.length === 1 && this.tokens[this.place - 2] !== "," ? (terms[0] as Term) : apply(Array.of, ...terms);
    }
    const token = this.tokens[this.place] ?? "";
    if (!/^([\p{L}\d_]|[.'"].)/su.test(token)) this.unexpected();
    this.place++;
    if (/^[\d.]/.test(token)) return constant(Number(token));
    if (/^['"]/.test(token)) return constant(token.slice(1, -1));
    return () => (Object.hasOwn(this.names, token) ? (this.names[token] ?? null) : fail(`${token} is not defined`));
  }

  private list(end: string): Term[] {
    const terms: Term[] = [];
    while (!this.take(end)) {
      terms.push(this.choice());
      if (!this.take(",") && this.tokens[this.place] !== end) this.unexpected();
    }
    return terms;
  }

  private operator(table: Record<string, Operation>): Operation | undefined {
    for (const length of [2, 1]) {
      const words = this.tokens.slice(this.place, this.place + length).join(" ");
      if (!Object.hasOwn(table, words)) continue;
      this.place += length;
      return table[words];
    }
    return undefined;
  }

  private take(token: string): boolean {
    return this.tokens[this.place] === token && ++this.place > 0;
  }

  private unexpected(): never {
    return fail(
      this.place < this.tokens.length ? `${show(this.tokens[this.place])} is not expected there` : "it ends too early",
    );
  }
}

const constant =
  (value: Value): Term =>
  () =>
    value;

function apply(operation: Operation, ...operands: Term[]): Term {
  return () => {
    const value = operation(...operands.map((operand) => operand()));
    refusePromise("safe_eval", value);
    return typeof value === "number" && !Number.isFinite(value) ? fail("it gives no finite number") : value;
  };
}

function call(fn: Value, ...args: Value[]): Value {
  return typeof fn === "function" ? fn(...args) : fail(`${show(fn)} is no function`);
}

/** Only an object's own values can be reached: no prototype, and nothing of a function. */
function member(holder: Value, key: Value): Value {
  if (Array.isArray(holder) && Number.isInteger(key)) return holder.at(key) ?? fail(`the list has no item ${key}`);
  if (!isRecord(holder) || typeof key !== "string" || key.startsWith("_")) fail(`${show(key)} cannot be read there`);
  if (Object.hasOwn(holder, key)) return holder[key] ?? null;
  return key === "get" ? (name: Value, fallback = null) => member(holder, name) ?? fallback : null;
}

/**
 * The value of a Python expression, such as a salary formula. It can call only Python's basic functions and those given.
 * @example frappe.safe_eval("base * 0.2 if base > 1000 else 0", null, { base: 2000 }); // 400
 */
export function safe_eval(code: string, globals?: object | null, locals?: object | null): Value {
  try {
    if (typeof code !== "string" || code.length > MAX_LENGTH)
      fail(`it must be a text of up to ${MAX_LENGTH} characters`);
    return new Parser(code.match(TOKEN) ?? [], { ...BUILT_IN, ...globals, ...locals }).whole()();
  } catch (cause) {
    throw new ValidationError(`Cannot evaluate ${show(code)}: ${messageOf(cause)}.`, { cause });
  }
}
