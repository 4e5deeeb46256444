import { messageOf, show } from "../utils/text.js";
import type { HookEvent, Trace, TraceEvent } from "./trace.js";

const MAX_CHANGES = 6;

/** A trace as text, one line for each event, cut to `width`. */
export function format_trace({ events }: Trace, { width = 110 }: { width?: number } = {}): string {
  const lines = events.map((event) => {
    const isInside = event.transaction !== null && (event.type === "hook" || event.type === "sql");
    const line = "  ".repeat(event.depth + Number(isInside)) + describe(event).replace(/\s*\n\s*/g, " ");
    return line.length > width ? `${line.slice(0, width - 1)}…` : line;
  });
  return lines.join("\n");
}

function describe(event: TraceEvent): string {
  if (event.type === "sql") return `  ${event.sql}`;
  return event.type === "hook" ? describeHook(event) : event.type.toUpperCase();
}

function describeHook({ doctype, event, handler, changed, error }: HookEvent): string {
  const changes = Object.entries(changed).map(([field, [, value]]) => `${field} = ${show(value)}`);
  const shown = changes.length > MAX_CHANGES ? [...changes.slice(0, MAX_CHANGES), "…"] : changes;
  const failure =
    error === undefined ? "" : `threw ${error instanceof Error ? `${error.name}: ` : ""}${messageOf(error)}`;
  return [`${doctype} ${event}`.padEnd(26), handler, shown.join(", "), failure].filter(Boolean).join("  ").trimEnd();
}
