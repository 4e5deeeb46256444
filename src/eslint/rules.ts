import type { Rule } from "eslint";
import type ts from "typescript";

// The traps for which typescript-eslint has no rule, or only one that also refuses much that is right.

type Node = Rule.Node;
type Operation = Node & { operator: string; left: Node; right: Node };
type MethodCall = Node & { callee: { object: Node; property: Node & { name: string } }; arguments: [Node] };

/** The keys by which the types DateText, DatetimeText and TimeText differ from `string`. */
const FLAVOURS = { __date: "date", __datetime: "datetime", __time: "time" };
const COLLECTION = /^(Readonly)?(Array|Set|Map)$/;
const COMPARISON = /^([<>]=?|[=!]==?)$/;

const isMethodCall = (node: Node): node is MethodCall =>
  node.type === "CallExpression" && node.callee.type === "MemberExpression";
const membersOf = (type: ts.Type): ts.Type[] => (type.isUnion() ? type.types : [type]);
const isCollection = (type: ts.Type): boolean => COLLECTION.test(type.getSymbol()?.name ?? "");
const flavourOf = (types: ts.Type[]): string | undefined =>
  Object.entries(FLAVOURS).find(([key]) => types.some((type) => type.getProperty(key)))?.[1];

/** What the compiler knows of expressions. */
class Types {
  private readonly checker: ts.TypeChecker;
  private readonly typeAt: (node: unknown) => ts.Type;

  constructor({ sourceCode: { parserServices } }: Rule.RuleContext) {
    this.checker = parserServices.program.getTypeChecker();
    this.typeAt = parserServices.getTypeAtLocation;
  }

  /** The members of its union. `doc.get("items")` has those of `doc.items`. */
  of(node: Node): ts.Type[] {
    const type = this.fieldRead(node) ?? this.typeAt(node);
    return membersOf(this.checker.getBaseConstraintOfType(type) ?? type);
  }

  is(node: Node, name: "any" | "number"): boolean {
    const { checker } = this;
    return this.of(node).some((type) => checker.typeToString(checker.getBaseTypeOfLiteralType(type)) === name);
  }

  isCollection(node: Node): boolean {
    return this.of(node).some(isCollection);
  }

  flavour(node: Node): string | undefined {
    return flavourOf(this.of(node));
  }

  /** The flavour of a list's items, or of a Map's keys. */
  itemFlavour(node: Node): string | undefined {
    const lists = this.of(node).filter(isCollection) as ts.TypeReference[];
    return flavourOf(lists.flatMap((list) => this.checker.getTypeArguments(list).slice(0, 1).flatMap(membersOf)));
  }

  private fieldRead(node: Node): ts.Type | undefined {
    if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression") return undefined;
    const [{ object, property }, [key]] = [node.callee, node.arguments];
    if (property.type !== "Identifier" || property.name !== "get" || key?.type !== "Literal") return undefined;
    const holder = this.typeAt(object);
    const field = holder.getProperty("docstatus") && holder.getProperty(String(key.value));
    return field && this.checker.getTypeOfSymbol(field);
  }
}

function rule(create: (types: Types, report: (node: Node, message: string) => void) => object): Rule.RuleModule {
  return {
    meta: { type: "problem", schema: [] },
    create: (context) =>
      create(new Types(context), (node, message) => context.report({ node, message })) as Rule.RuleListener,
  };
}

const listAsCondition = rule((types, report) => {
  const check = (node: Node | null): void => {
    if (node?.type === "LogicalExpression" && node.operator !== "??") check(node.right as Node);
    else if (node && types.isCollection(node))
      report(node, "An empty list is true here, unlike in Python. Test its .length, or the .size of a Set or Map.");
  };
  return {
    "IfStatement, WhileStatement, DoWhileStatement, ForStatement, ConditionalExpression": (node: {
      test: Node | null;
    }) => check(node.test),
    "UnaryExpression[operator='!']": (node: { argument: Node }) => check(node.argument),
    "CallExpression[callee.name='Boolean']": (node: { arguments: Node[] }) => check(node.arguments[0] ?? null),
    LogicalExpression({ operator, left, right }: Operation) {
      // `rows || []` is the same list either way.
      if (operator !== "??" && !(right.type === "ArrayExpression" && right.elements.length === 0)) check(left);
    },
  };
});

const inList = rule((types, report) => ({
  "BinaryExpression[operator='in'][left.type!='PrivateIdentifier']"(node: Operation) {
    if (types.isCollection(node.right) || types.is(node.right, "any"))
      report(node, '"in" tests keys, not values. Use list.includes(x), set.has(x) or Object.hasOwn(object, x).');
  },
  ForInStatement(node: Operation) {
    if (types.is(node.right, "any"))
      report(node.right, 'for…in gives the indexes of a list. Use "of", or Object.keys.');
  },
}));

const dates = rule((types, report) => {
  const compare = (node: Node, left?: string, right?: string): void => {
    if (left && right && left !== right)
      report(
        node,
        `A ${left} is compared with a ${right}, as text. Put both through getdate, get_datetime or get_time.`,
      );
  };
  const isAmount = (side: Node): boolean => types.is(side, "number") || types.is(side, "any");
  return {
    "BinaryExpression, AssignmentExpression"(node: Operation) {
      if (COMPARISON.test(node.operator)) compare(node, types.flavour(node.left), types.flavour(node.right));
      if (node.operator !== "+" && node.operator !== "+=") return;
      const [left, right] = [types.flavour(node.left), types.flavour(node.right)];
      if ((left && (right || isAmount(node.right))) || (right && isAmount(node.left)))
        report(node, `A ${left ?? right} is text, which + joins. Use add_to_date or to_timedelta of frappe.utils.`);
    },
    "CallExpression[callee.property.name=/^(includes|indexOf|has|get)$/][arguments.length>0]"(node: MethodCall) {
      compare(node, types.itemFlavour(node.callee.object), types.flavour(node.arguments[0]));
    },
  };
});

const secondWhere = rule((types, report) => {
  /** The names of the variables that hold a query with a condition, by function. */
  const scopes = [new Set<string>()];
  const isQuery = (node: Node): boolean =>
    types.of(node).some((type) => type.getSymbol()?.name === "SelectQueryBuilder");
  const startOf = (node: Node): Node =>
    isMethodCall(node) && isQuery(node.callee.object) ? startOf(node.callee.object) : node;
  const hasWhere = (node: Node): boolean =>
    isMethodCall(node)
      ? /^(w|andW|orW)here$/.test(node.callee.property.name) || hasWhere(node.callee.object)
      : node.type === "Identifier" && Boolean(scopes.at(-1)?.has(node.name));
  const note = (variable: Node, query: Node | null): void => {
    if (variable.type === "Identifier") scopes.at(-1)?.[query && hasWhere(query) ? "add" : "delete"](variable.name);
  };
  return {
    ":function": () => scopes.push(new Set()),
    ":function:exit": () => scopes.pop(),
    "VariableDeclarator:exit": (node: { id: Node; init: Node | null }) => note(node.id, node.init),
    "AssignmentExpression:exit": (node: Operation) => note(node.left, node.right),
    "CallExpression[callee.property.name='where']:exit"(node: MethodCall) {
      const { object, property } = node.callee;
      if (!isQuery(object)) return;
      if (hasWhere(object)) report(property, "This replaces the earlier condition. Use andWhere, or frappe.qb.from_.");
      note(startOf(node), node);
    },
  };
});

export const rules = { "list-as-condition": listAsCondition, "in-list": inList, dates, "second-where": secondWhere };
