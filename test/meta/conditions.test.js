import { expect } from "chai";
import fc from "fast-check";
import { MandatoryError, open_site } from "frappino";
import { tempApp } from "../support/processes.js";
import { doctype, insert } from "../support/site.js";

const DOC = { status: "Open", qty: 2, none: null, rows: [], tags: "a,b" };
const FIELDS = { status: "Data", qty: "Int", none: "Data", rows: ["Table", { options: "Row" }], tags: "Data" };

/** Opens a site whose fields c0, c1, … are required under these conditions. */
function open(conditions) {
  const fields = conditions.map((text, n) => [`c${n}`, ["Data", { mandatory_depends_on: text }]]);
  const doctypes = [doctype("Form", { ...FIELDS, ...Object.fromEntries(fields) }), doctype("Row", {}, { istable: 1 })];
  return open_site({ root: tempApp(), db: "sqlite::memory:", doctypes });
}

/** Whether each condition holds for DOC. An error names up to 50 fields. */
async function evaluate(conditions) {
  const site = await open(conditions);
  try {
    await site.migrate();
    const { message } = await expect(insert("Form", DOC)).to.be.rejectedWith(MandatoryError);
    return conditions.map((_, n) => message.includes(`(c${n})`));
  } finally {
    await site.close();
  }
}

describe("conditions", () => {
  it("understand what DocTypes write", async () => {
    const truths = [
      "status",
      "eval: doc.qty > 1 && !doc.none;",
      "eval:in_list(['Open'], doc.status)",
      'eval:["Open"].includes(doc["status"])',
    ];
    const falsehoods = ["rows", "none", "eval:doc.rows.length", "eval:cint(doc.status) !== 0"];
    expect(await evaluate([...truths, ...falsehoods])).to.deep.equal([
      ...truths.map(() => true),
      ...falsehoods.map(() => false),
    ]);
  });

  it("give what JavaScript gives", async () => {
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
    const value = (text) => new Function("doc", `return ${text}`)(DOC);
    const texts = fc.sample(expression, { numRuns: 50, seed: 1 });
    const asks = texts.map((text) => `eval:(${text}) === ${JSON.stringify(value(text))}`);
    // NaN is equal to nothing.
    expect(await evaluate(asks)).to.deep.equal(texts.map((text) => !Number.isNaN(value(text))));
  });

  it("run no code, and refuse what is too long or too deep", async () => {
    const refused = [
      "eval:process.exit(1)",
      "eval:doc.status.constructor('x')()",
      "eval:doc.qty = 1",
      "eval:doc[doc.status]",
      "eval:",
      "doc.qty > 1",
    ];
    const site = await open([...refused, `eval:${"(".repeat(100_000)}`, `eval:${"!".repeat(60)}1`]);
    await site.close();
    expect(site.warnings.filter((warning) => warning.includes("cannot be read"))).to.have.length(8);
  });
});
