import { isDeepStrictEqual } from "node:util";
import { Document } from "../document/document.js";
import { ValidationError } from "../errors.js";
import { DOC_EVENTS, type DocEvent } from "../hooks/lifecycle.js";
import type { AppFunction } from "../hooks/registry.js";
import { findRuntime } from "../site/current.js";
import { checkOptions } from "../utils/options.js";
import { isRecord, show, suggest } from "../utils/text.js";
import { format_trace } from "./timeline.js";
import { firings, type HookEvent, type Trace } from "./trace.js";

type HookName = DocEvent | `${string}.${DocEvent}`;

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- chai's types are extended this way
  namespace Chai {
    interface Assertion {
      /** This hook fired; or with a list, exactly these in this order. Each is "validate" or "Customer.validate". */
      fired(events: HookName | readonly HookName[], options?: { doctype?: string }): Assertion;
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
  util: { flag(assertion: object, name: string): unknown };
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
export function trace_assertions({ Assertion, util }: ChaiLike): void {
  Assertion.addMethod("fired", function (this: Asserting, expected: unknown, options: { doctype?: string } = {}) {
    checkOptions("fired", options, ["doctype"]);
    const all = firings(traceOf(this));
    const doctype = options.doctype === undefined ? undefined : knownDocType(options.doctype);
    const hooks = all.filter((hook) => doctype === undefined || hook.doctype === doctype);
    const names = [expected].flat().map((name) => knownHook(name, all));
    const fired = names.filter((name) => hooks.some((hook) => spelt(hook, name) === name));
    if (!Array.isArray(expected)) return check(this, fired.length > 0, `have fired ${expected}`);

    const order = (some: HookEvent[]): string[] => some.map((hook, n) => spelt(hook, names[n]));
    const isWholeRun = (of: HookEvent): boolean =>
      isDeepStrictEqual(order(hooks.filter((hook) => hook.doctype === of.doctype)), names);
    // "Not exactly these" holds for nearly any list, and its author means "none of these".
    if (util.flag(this, "negate") && fired.length > 0 && !hooks.some(isWholeRun))
      return check(this, true, `have fired ${fired.join(", ")}`);
    check(this, isDeepStrictEqual(order(hooks), names), `have fired exactly [${names.join(", ")}]`, [
      names,
      order(hooks),
    ]);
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
    if (!Number.isInteger(limit))
      throw new ValidationError(`at_most_statements takes a whole number, not ${show(limit)}.`);
    const count = traceOf(this).events.filter((event) => event.type !== "hook").length;
    check(this, count <= limit, `take at most ${limit} statements, and it took ${count}`);
  });
}

/** A hook's name in the form of `model`: with its DocType, or without. */
function spelt({ doctype, event }: HookEvent, model = ""): string {
  return model.includes(".") ? `${doctype}.${event}` : event;
}

function knownDocType(doctype: string): string {
  return findRuntime()?.catalog.get(doctype).name ?? doctype;
}

/** Refuses a name that could never fire. Beside the lifecycle's, `run_method` fires any method of a controller. */
function knownHook(name: unknown, fired: readonly HookEvent[]): string {
  if (typeof name !== "string") throw new ValidationError(`fired takes a hook or a list of them, not ${show(name)}.`);
  const [, doctype, event = ""] = /^(?:(.*)\.)?(.*)$/s.exec(name) ?? [];
  const runtime = findRuntime();
  const isKnown =
    DOC_EVENTS.includes(event as DocEvent) ||
    fired.some((hook) => hook.event === event) ||
    runtime?.catalog.all.some(
      (meta) => event in runtime.hooks.classOf(meta).prototype && !(event in Document.prototype),
    );
  if (!isKnown) throw new ValidationError(`There is no hook ${show(event)}.${suggest(event, DOC_EVENTS)}`);
  return doctype === undefined ? event : `${knownDocType(doctype)}.${event}`;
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
