import { writeFileSync } from "node:fs";
import { InvalidArgumentError, Option } from "commander";
import type { FormatOptions } from "../testing/timeline.js";
import type { Trace } from "../testing/trace.js";

type Format = NonNullable<FormatOptions["format"]>;

/** What `--trace` asks for. */
export interface TraceTarget {
  readonly format: Format;
  readonly file?: string;
}

const FORMATS: [RegExp, Format][] = [
  [/^text$|\.txt$/i, "text"],
  [/^mermaid$|\.(mmd|mermaid)$/i, "mermaid"],
  [/^html$|\.html?$/i, "html"],
];

const formatOf = (word: string): Format | undefined => FORMATS.find(([pattern]) => pattern.test(word))?.[1];

export function traceOption(): Option {
  const description = "show the hooks and SQL as text, mermaid or html, or write them to a .txt, .mmd or .html file";
  return new Option("--trace [format|file]", description).argParser((word): TraceTarget => {
    const format = formatOf(word);
    if (!format)
      throw new InvalidArgumentError("It must be text, mermaid or html, or a file that ends in .txt, .mmd or .html.");
    return { format, file: word.includes(".") ? word : undefined };
  });
}

/** A bare `--trace` may stand before an argument, and must not swallow it. */
export function spellOutTrace(argv: readonly string[]): string[] {
  const isTarget = (word = ""): boolean => !word.includes("=") && formatOf(word) !== undefined;
  return argv.map((word, n) => (word === "--trace" && !isTarget(argv[n + 1]) ? "--trace=text" : word));
}

/** Prints or writes a trace. Returns whether stdout is free for the command's result, which would spoil a diagram or a page. */
export async function showTrace(trace: Trace, { format, file }: TraceTarget): Promise<boolean> {
  const [{ format_trace }, { print }] = await Promise.all([import("../testing/timeline.js"), import("./output.js")]);
  const text = format_trace(trace, { format });
  if (file) writeFileSync(file, `${text}\n`);
  else (format === "text" ? print : console.log)(text);
  return file !== undefined || format === "text";
}
