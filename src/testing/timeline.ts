import { ValidationError } from "../errors.js";
import { printable, terminalText } from "../utils/markup.js";
import { checkOptions } from "../utils/options.js";
import { messageOf, show, suggest } from "../utils/text.js";
import type { HookEvent, Trace } from "./trace.js";
import { toMermaid } from "./views/mermaid.js";
import { toPage } from "./views/page.js";
import { type Entry, entriesOf, stepsOf } from "./views/steps.js";

const MAX_CHANGES = 6;

export interface FormatOptions {
  /** "text" has a line for each event, "mermaid" is a sequence diagram, and "html" a page that needs no server. */
  format?: "text" | "mermaid" | "html";
  /** Where a line of text is cut. Default 110. */
  width?: number;
}

/**
 * A trace as text, as a Mermaid diagram, or as one HTML file to step through.
 * @example writeFileSync("insert.html", format_trace(await trace(() => doc.insert()), { format: "html" }));
 */
export function format_trace(trace: Trace, options: FormatOptions = {}): string {
  checkOptions("format_trace", options, ["format", "width"]);
  const { format = "text", width = 110 } = options;
  if (format === "text")
    return entriesOf(trace)
      .map((entry) => toLine(entry, width))
      .join("\n");
  if (format === "mermaid") return toMermaid(stepsOf(trace));
  if (format === "html") return toPage(stepsOf(trace, { withSources: true }));
  throw new ValidationError(
    `A trace has the formats text, mermaid and html, not ${show(format)}.${suggest(format, ["text", "mermaid", "html"])}`,
  );
}

function toLine(entry: Entry, width: number): string {
  const isInside = entry.transaction !== null && (entry.type === "hook" || entry.type === "sql" || "text" in entry);
  const line = "  ".repeat(entry.depth + Number(isInside)) + describe(entry).replace(/\s*\n\s*/g, " ");
  return line.length > width ? `${line.slice(0, width - 1)}…` : line;
}

function describe(entry: Entry): string {
  if ("text" in entry) return `${entry.type}: ${printable(entry.text)}`;
  if (entry.type === "sql") return `  ${entry.sql}`;
  return entry.type === "hook" ? describeHook(entry) : entry.type.toUpperCase();
}

function describeHook({ doctype, event, handler, changed, error }: HookEvent): string {
  const changes = Object.entries(changed).map(([field, [, value]]) => `${field} = ${show(value)}`);
  const shown = changes.length > MAX_CHANGES ? [...changes.slice(0, MAX_CHANGES), "…"] : changes;
  const failure =
    error === undefined
      ? ""
      : `threw ${error instanceof Error ? `${error.name}: ` : ""}${terminalText(messageOf(error))}`;
  return [`${doctype} ${event}`.padEnd(26), handler, shown.join(", "), failure].filter(Boolean).join("  ").trimEnd();
}
