import { expect } from "chai";
import { node, tempApp } from "../support/processes.js";
import { doctype } from "../support/site.js";

const insert = (more) => ({ op: "insert", doctype: "Memo", values: { title: "a" }, expect: {}, ...more });
const bold = { op: "call", fn: "frappe.bold", args: ["a"] };

describe("the conformance runner", () => {
  it("passes what holds, and fails a wrong value, a missing error and all that it does not know", async () => {
    const cases = [
      { id: "right", steps: [insert({ expect: { doc: { name: { $regex: "^M-1$" } }, events: [] } })] },
      { id: "called", steps: [{ op: "transaction", steps: [bold], expect: { value: "<strong>a</strong>" } }] },
      { id: "function", steps: [{ ...bold, fn: "frappe.blod", expect: { error: "ValidationError" } }] },
      { id: "value", steps: [insert({ expect: { doc: { title: "b" } } })] },
      { id: "error", steps: [insert({ expect: { error: "ValidationError" } })] },
      { id: "op", steps: [{ op: "teleport", expect: {} }] },
      { id: "key", steps: [insert({ quietly: true })] },
      { id: "expectation", steps: [insert({ expect: { colour: "red" } })] },
      {
        id: "hook",
        hooks: [{ doctype: "Memo", via: "controller", event: "validate", do: "dance" }],
        steps: [insert()],
      },
    ];
    const folder = tempApp({
      "doctypes/memo.json": doctype("Memo", { title: "Data" }, { autoname: "M-.#" }),
      "cases/all.json": cases,
    });
    const { code, stdout } = await node(["test/conformance/main.js", folder]);
    expect(stdout.match(/(?<=^FAIL )\w+/gm)).to.deep.equal([
      "function",
      "value",
      "error",
      "op",
      "key",
      "expectation",
      "hook",
    ]);
    expect(stdout)
      .to.match(/expected: {"title":"b"}\s+actual: +{"title":"a"}/)
      .and.match(/\n2 passed, 7 failed\n$/);
    expect(code).to.equal(1);
  });
});
