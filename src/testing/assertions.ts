import { isDeepStrictEqual } from "node:util";
import { ValidationError } from "../errors.js";
import type { DocEvent } from "../hooks/lifecycle.js";
import type { AppFunction } from "../hooks/registry.js";
import { isRecord, show } from "../utils/text.js";
import { format_trace } from "./timeline.js";
import { firings, type Trace } from "./trace.js";

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- chai's types are extended this way
  namespace Chai {
    interface Assertion {
      /** Exactly these hooks fired, in this order, each given as "validate" or "Customer.validate". */
      fired(events: readonly (DocEvent | `${string}.${DocEvent}`)[], options?: { doctype?: string }): Assertion;
      /** The last transaction ended in a commit. */
      committed(): Assertion;
      /** The last transaction ended in a rollback. */
      rolled_back(): Assertion;
      /** No more statements went to the database, those that begin and end transactions included. */
      at_most_statements(limit: number): Assertion;
    }
  }
}

/** The part of chai that is used here, so that the package needs neither chai nor its types. */
interface ChaiLike {
  Assertion: {
    addMethod(name: string, method: AppFunction): void;
    addChainableMethod(name: string, method: () => void, onAccess: () => void): void;
  };
}

interface Asserting {
  readonly _obj: unknown;
  assert(
    holds: boolean,
    message: () => string,
    negated: () => string,
    expected: unknown,
    actual: unknown,
    showDiff: boolean,
  ): void;
}

/**
 * A chai plugin with assertions on a trace. Each fails with the timeline.
 * @example use(trace_assertions); expect(await trace(() => doc.insert())).to.have.rolled_back();
 */
export function trace_assertions({ Assertion }: ChaiLike): void {
  Assertion.addMethod("fired", function (this: Asserting, expected: string[], { doctype }: { doctype?: string } = {}) {
    if (!Array.isArray(expected)) throw new ValidationError(`fired takes a list of events, not ${show(expected)}.`);
    const actual = firings(traceOf(this))
      .filter((hook) => doctype === undefined || hook.doctype === doctype)
      .map((hook, n) => (expected[n]?.includes(".") ? `${hook.doctype}.${hook.event}` : hook.event));
    check(this, isDeepStrictEqual(actual, expected), `have fired exactly [${expected.join(", ")}]`, [expected, actual]);
  });

  for (const [name, type] of [
    ["committed", "commit"],
    ["rolled_back", "rollback"],
  ] as const) {
    // Checked when it is read, so that forgetting the parentheses does not pass.
    Assertion.addChainableMethod(
      name,
      () => undefined,
      function (this: Asserting) {
        const ends = traceOf(this).events.filter((event) => event.type === "commit" || event.type === "rollback");
        check(this, ends.findLast((event) => event.depth === 0)?.type === type, `end in ${type.toUpperCase()}`);
      },
    );
  }

  Assertion.addMethod("at_most_statements", function (this: Asserting, limit: number) {
    const count = traceOf(this).events.filter((event) => event.type !== "hook").length;
    check(this, count <= limit, `take at most ${limit} statements, and it took ${count}`);
  });
}

function traceOf({ _obj }: Asserting): Trace {
  if (isRecord(_obj) && Array.isArray(_obj.events)) return _obj as unknown as Trace;
  throw new ValidationError(`This assertion takes the result of \`await trace(fn)\`, not ${show(_obj)}.`);
}

function check(
  asserting: Asserting,
  holds: boolean,
  claim: string,
  difference?: [expected: unknown, actual: unknown],
): void {
  const trace = traceOf(asserting);
  const message = (verb: string) => (): string =>
    `expected the trace ${verb} ${claim}:\n\n${format_trace(trace)}\n${"error" in trace ? `It threw ${trace.error}\n` : ""}`;
  asserting.assert(holds, message("to"), message("not to"), difference?.[0], difference?.[1], Boolean(difference));
}
