import { expect } from "chai";
import fc from "fast-check";
import { frappe, ValidationError } from "frappino";

const names = { base: 2000, none: null, doc: { status: "Open", rows: [] }, twice: (n) => n * 2 };
const evaluate = (code) => frappe.safe_eval(code, null, names);

describe("frappe.safe_eval", () => {
  it("gives what Python gives", () => {
    const results = {
      "base * .2 if base > 1000 else 1 / 0": 400,
      "2 + 3 * 4 - 10 / 4 - 1": 10.5,
      "[-2 ** 2, 2 ** 3 ** 2, 2 ** -1, -7 // 2, -7 % 3, 7 % -3]": [-4, 512, 0.5, -4, 2, -2],
      "[1 < 2 < 2, 1 < 2 <= 2, True == 1, '1' == 1, none is None, none is not None]": [
        false,
        true,
        true,
        false,
        true,
        false,
      ],
      "doc.status in ('Open',) and 'x' not in doc['status'] and not doc.rows": true,
      "none or doc.rows or 0 and 1": 0,
      "[doc.get('other', 5), doc.other, len(doc.status), [1, 2][-1]]": [5, null, 4, 2],
      "[round(2.5), round(2.675, 2), int(-1.9), float('1.5'), max(1, twice(2)), min([3, 2]), abs(-1)]": [
        2, 2.67, -1, 1.5, 4, 2, 1,
      ],
    };
    for (const [code, result] of Object.entries(results)) expect(evaluate(code), code).to.deep.equal(result);
  });

  it("fails where Python fails, and on a fault in the branch that is not taken", () => {
    const faults = {
      "bas * 2": "bas is not defined",
      "1 / 0": "division by zero",
      "none + 1": "null is no number",
      "'a' < 1": "no number",
      "1 if True else (": "ends too early",
      "doc.status = 'x'": '"=" is not expected',
      "base && 1": '"&" is not expected',
      "9 ** 9 ** 9": "no finite number",
    };
    for (const [code, reason] of Object.entries(faults))
      expect(() => evaluate(code), code).to.throw(ValidationError, reason);
  });

  it("reaches nothing but the values that it is given", () => {
    expect(evaluate("doc.constructor")).to.equal(null);
    for (const code of ["doc.__proto__", "twice.constructor", "'a'.constructor", "[].map", "globalThis", "toString"])
      expect(() => evaluate(code), code).to.throw(ValidationError);
  });

  it("agrees with JavaScript on sums and products", () => {
    const { term } = fc.letrec((tie) => ({
      term: fc.oneof(
        { maxDepth: 4 },
        fc.nat(99).map(String),
        tie("pair"),
        tie("pair").map((text) => `(${text})`),
      ),
      pair: fc.tuple(tie("term"), fc.constantFrom("+", "-", "*"), tie("term")).map((parts) => parts.join(" ")),
    }));
    fc.assert(fc.property(term, (code) => evaluate(code) === new Function(`return ${code}`)()));
  });
});
