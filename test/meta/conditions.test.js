import { expect } from "chai";
import fc from "fast-check";
import { ConfigurationError } from "frappino";
import { parseCondition } from "../../dist/meta/conditions.js";

const DOC = { status: "Open", qty: 2, none: null, rows: [], tags: "a,b" };
const evaluate = (text) => parseCondition(text)((owner, field) => DOC[field]);

describe("conditions", () => {
  it("understand what DocTypes write", () => {
    const truths = [
      "status",
      "eval: doc.qty > 1 && !doc.none;",
      "eval:in_list(['Open'], doc.status)",
      'eval:["Open"].includes(doc["status"])',
    ];
    const falsehoods = ["rows", "none", "eval:doc.rows.length", "eval:cint(doc.status) !== 0"];
    expect([...truths, ...falsehoods].map((text) => Boolean(evaluate(text)))).to.deep.equal([
      ...truths.map(() => true),
      ...falsehoods.map(() => false),
    ]);
  });

  it("give what JavaScript gives", () => {
    const { expression } = fc.letrec((tie) => ({
      expression: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom("doc.status", "doc.qty", "doc.none", "'Open'", "2", "0", "true", "null"),
        tie("expression").map((inner) => `!(${inner})`),
        fc
          .tuple(tie("expression"), fc.constantFrom("&&", "||", "==", "!==", "<", ">=", "+", "*"), tie("expression"))
          .map((parts) => parts.join(" ")),
      ),
    }));
    fc.assert(
      fc.property(
        expression,
        (text) => void expect(evaluate(`eval:${text}`)).to.deep.equal(new Function("doc", `return ${text}`)(DOC)),
      ),
    );
  });

  it("run no code, and refuse what is too long or too deep", () => {
    const refused = [
      "eval:process.exit(1)",
      "eval:doc.status.constructor('x')()",
      "eval:doc.qty = 1",
      "eval:doc[doc.status]",
      "eval:",
      "doc.qty > 1",
    ];
    for (const text of [...refused, `eval:${"(".repeat(100_000)}`, `eval:${"!".repeat(60)}1`]) {
      expect(() => parseCondition(text), text.slice(0, 40)).to.throw(ConfigurationError, "cannot be read");
    }
  });
});
