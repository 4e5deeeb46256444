import jsep from "jsep";
import { ConfigurationError } from "../errors.js";
import { cint, flt } from "../utils/numbers.js";
import { cstr, messageOf, show } from "../utils/text.js";

/** Reads a field of the document, or of its parent. */
export type FieldReader = (owner: "doc" | "parent", fieldname: string) => unknown;
export type Condition = (read: FieldReader) => unknown;

const MAX_CONDITION_LENGTH = 2000;
const MAX_CONDITION_DEPTH = 50;

// Conditions are JavaScript, so operands are whatever the fields hold and JavaScript's coercions apply.
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Operation = (...operands: any[]) => unknown;

const contains: Operation = (list, item) => (Array.isArray(list) || typeof list === "string") && list.includes(item);

const UNARY = new Map<string, Operation>(Object.entries<Operation>({ "!": (a) => !a, "-": (a) => -a, "+": (a) => +a }));
const BINARY = new Map(
  Object.entries<Operation>({
    "||": (a, b) => a || b,
    "&&": (a, b) => a && b,
    "??": (a, b) => a ?? b,
    "==": (a, b) => a == b,
    "!=": (a, b) => a != b,
    "===": (a, b) => a === b,
    "!==": (a, b) => a !== b,
    "<": (a, b) => a < b,
    "<=": (a, b) => a <= b,
    ">": (a, b) => a > b,
    ">=": (a, b) => a >= b,
    "+": (a, b) => a + b,
    "-": (a, b) => a - b,
    "*": (a, b) => a * b,
    "/": (a, b) => a / b,
    "%": (a, b) => a % b,
  }),
);
const FUNCTIONS = new Map(Object.entries<Operation>({ in_list: contains, cint, flt, cstr }));

/** Parses a fieldname, or `eval:` and an expression, into a function. No text is ever run as code. */
export function parseCondition(text: string): Condition {
  const source = text.trim();
  try {
    if (source.length > MAX_CONDITION_LENGTH) throw new Error(`it is longer than ${MAX_CONDITION_LENGTH} characters`);
    if (source.startsWith("eval:")) return compile(jsep(source.slice(5).replace(/;$/, "")), 1);
    if (!/^[\p{L}\p{N}_]+$/u.test(source)) throw new Error('it is neither a fieldname nor starts with "eval:"');
    return (read) => {
      const value = read("doc", source);
      return Array.isArray(value) ? value.length > 0 : value;
    };
  } catch (error) {
    throw new ConfigurationError(`The condition ${show(source)} cannot be read: ${messageOf(error)}.`);
  }
}

function compile(expression: jsep.Expression, depth: number): Condition {
  if (depth > MAX_CONDITION_DEPTH) throw new Error(`it is nested deeper than ${MAX_CONDITION_DEPTH} levels`);
  const apply = (name: string, operation: Operation | undefined, ...operands: jsep.Expression[]): Condition => {
    if (!operation) throw new Error(`${name} is not supported`);
    const parts = operands.map((operand) => compile(operand, depth + 1));
    return (read) => operation(...parts.map((part) => part(read)));
  };
  const node = expression as jsep.CoreExpression;
  switch (node.type) {
    case "Literal":
      return () => node.value;
    case "Identifier":
      return apply(node.name, node.name === "undefined" ? () => undefined : undefined);
    case "ArrayExpression":
      return apply("a list", (...items) => items, ...node.elements.filter((element) => element !== null));
    case "UnaryExpression":
      return apply(node.operator, UNARY.get(node.operator), node.argument);
    case "BinaryExpression":
      return apply(node.operator, BINARY.get(node.operator), node.left, node.right);
    case "ConditionalExpression":
      return apply("?:", (test, yes, no) => (test ? yes : no), node.test, node.consequent, node.alternate);
    case "MemberExpression": {
      const [owner, member] = [node.object.name, memberName(node)];
      if (owner === "doc" || owner === "parent") return (read) => read(owner, member);
      return apply(`.${member}`, member === "length" ? (value) => value?.length ?? 0 : undefined, node.object);
    }
    case "CallExpression": {
      const callee = node.callee as jsep.CoreExpression;
      if (callee.type !== "MemberExpression") {
        return apply(`${cstr(callee.name)}()`, FUNCTIONS.get(cstr(callee.name)), ...node.arguments);
      }
      const method = memberName(callee);
      return apply(`.${method}()`, method === "includes" ? contains : undefined, callee.object, ...node.arguments);
    }
    default:
      throw new Error("it is not a single expression");
  }
}

function memberName({ computed, property }: jsep.MemberExpression): string {
  if (computed && property.type !== "Literal") throw new Error("a computed member is not supported");
  return cstr(computed ? property.value : property.name);
}
