import { readFileSync } from "node:fs";

/** The playground's files. A saved trace is its stepper, with nothing to fetch. */
export const PLAYGROUND = new URL("../../../playground/", import.meta.url);

const file = (name: string): string => readFileSync(new URL(name, PLAYGROUND), "utf8");

/** Steps as one HTML file. */
export function toPage(steps: readonly object[]): string {
  const modules = ["dom.js", "inspector.js", "timeline.js"].map((name) =>
    file(name).replace(/^import .*\n|^export /gm, ""),
  );
  const parts: Record<string, string> = {
    style: file("style.css") + file("timeline.css"),
    // No text of a user's can end the element or open a comment.
    steps: JSON.stringify(steps).replaceAll("<", "\\u003c"),
    script: modules.join("\n"),
  };
  return file("trace.html").replace(
    /\/\* (style|script) \*\/|"steps go here"/g,
    (_, name = "steps") => parts[name] as string,
  );
}
