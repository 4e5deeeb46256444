import type { Note } from "../../context.js";
import { plainText } from "../../utils/markup.js";
import { momentOf, type Trace, type TraceEvent } from "../trace.js";
import { captionOf } from "./captions.js";
import { plain, type Snapshot } from "./snapshot.js";
import { findSources, type Source } from "./sources.js";

/** An event, or a note in its place among them. */
export type Entry = TraceEvent | (Note & Pick<TraceEvent, "transaction" | "depth">);

/** An entry as JSON, with all that the playground shows of it. A "failure" ends a trace whose function threw. */
export interface Step extends Pick<TraceEvent, "transaction" | "depth"> {
  readonly type: Entry["type"] | "failure";
  readonly caption: string;
  readonly text?: string;
  readonly sql?: string;
  readonly values?: readonly unknown[];
  readonly doctype?: string;
  readonly name?: string | null;
  readonly event?: string;
  readonly handler?: string | null;
  readonly changed?: Record<string, unknown[]>;
  readonly error?: string;
  readonly document?: Snapshot;
  readonly source?: Source;
}

export function entriesOf({ events, notes = [] }: Trace): Entry[] {
  const entries: Entry[] = [];
  let next = 0;
  const addEventsUpTo = (end: number): void => {
    for (; next < Math.min(end, events.length); next++) entries.push(events[next] as TraceEvent);
  };
  for (const { after, ...note } of notes) {
    addEventsUpTo(after);
    const { type, transaction = null, depth = 0 } = events[next - 1] ?? {};
    const hasEnded = type === "commit" || type === "rollback" || type === "release";
    entries.push({
      ...note,
      transaction: hasEnded && depth === 0 ? null : transaction,
      depth: Math.max(0, depth - Number(hasEnded)),
    });
  }
  addEventsUpTo(events.length);
  return entries;
}

export function stepsOf(trace: Trace, { withSources = false } = {}): Step[] {
  const sources = findSources(withSources ? trace.events.map((event) => momentOf(event).code) : []);
  const steps = entriesOf(trace).map((entry): Step => {
    const caption = captionOf(entry);
    if ("text" in entry) return { ...entry, caption };
    const { document, code } = momentOf(entry);
    if (entry.type === "sql") return { ...entry, caption, document, values: entry.values.slice(0, 200).map(plain) };
    if (entry.type !== "hook") return { ...entry, caption, document };
    const changed = Object.fromEntries(Object.entries(entry.changed).map(([field, pair]) => [field, pair.map(plain)]));
    return { ...entry, caption, document, changed, error: describeError(entry.error), source: sources.get(code) };
  });
  if (!("error" in trace)) return steps;
  return [
    ...steps,
    {
      type: "failure",
      transaction: null,
      depth: 0,
      caption: "The caller gets this error.",
      error: describeError(trace.error),
    },
  ];
}

export function describeError(error: unknown): string | undefined {
  return error === undefined
    ? undefined
    : plainText(error instanceof Error ? `${error.name}: ${error.message}` : String(plain(error)));
}
