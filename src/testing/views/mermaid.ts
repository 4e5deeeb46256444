import { entry } from "../../utils/lists.js";
import type { Step } from "./steps.js";

const MAX_LABEL = 120;
const MAX_CHANGES = 4;
const CONTROLS = ["begin", "savepoint", "release", "commit", "rollback"];

/** Steps as a Mermaid sequence diagram: frappino calls each DocType's hooks, and talks to the database. */
export function toMermaid(steps: readonly (Omit<Step, "type"> & { type: string })[]): string {
  const doctypes = new Map<string, string>();
  const lines = steps.flatMap(({ type, caption, text, doctype, event, handler, changed = {}, error }): string[] => {
    if (type === "sql") return [`F->>DB: ${label(caption)}`];
    if (CONTROLS.includes(type)) return [`F->>DB: ${type.toUpperCase()}`];
    if (type === "story") return [`Note over F,DB: ${label(caption)}`];
    if (type !== "hook") return [`Note over F: ${label(error ?? `${type}: ${text}`)}`];
    const id = entry(doctypes, String(doctype), () => `D${doctypes.size + 1}`);
    const changes = Object.entries(changed).map(([field, [, value]]) => label(`${field} = ${JSON.stringify(value)}`));
    const shown = changes.length > MAX_CHANGES ? [...changes.slice(0, MAX_CHANGES), "…"] : changes;
    return [
      `F${handler ? "->>" : "-->>"}${id}: ${label(handler ? `${event} (${handler})` : String(event))}`,
      ...(shown.length > 0 ? [`Note right of ${id}: ${shown.join("<br/>")}`] : []),
      ...(error ? [`${id}--xF: ${label(error)}`] : []),
    ];
  });
  const participants = [["frappino", "F"], ...doctypes, ["Database", "DB"]].map(
    ([name = "", id]) => `participant ${id} as ${label(name)}`,
  );
  return ["sequenceDiagram", ...participants, ...lines].join("\n  ");
}

/** Text on one line, with all that Mermaid or its HTML could act on written as entity codes. */
function label(text: string): string {
  const line = text.replace(/[\s\p{Cc}]+/gu, " ").trim();
  const cut = line.length > MAX_LABEL ? `${line.slice(0, MAX_LABEL).toWellFormed()}…` : line;
  return cut.replace(/[#;<>&%`{}$\\]|(?<=wrap):/gi, (sign) => `#${sign.charCodeAt(0)};`);
}
