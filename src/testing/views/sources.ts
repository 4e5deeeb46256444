import { readFileSync } from "node:fs";
import type { Runtime, Session } from "node:inspector";
import { createRequire, SourceMap, type SourceMapping } from "node:module";
import { relative } from "node:path";
import { fileURLToPath } from "node:url";

/** A function as its author wrote it. */
export interface Source {
  readonly text: string;
  /** As in `doctypes/item/item.ts:12`. */
  readonly place?: string;
}

interface Script {
  readonly url: string;
  readonly sourceMapURL?: string;
}

const HANDLE = "frappino.sources";

/** The sources of functions. `String(fn)` of TypeScript is one compiled line, and only the debugger knows where it came from. */
export function findSources(candidates: readonly unknown[]): Map<unknown, Source> {
  const functions = [...new Set(candidates)].filter((each) => typeof each === "function");
  const found = new Map<unknown, Source>(functions.map((fn) => [fn, compiledSource(fn)]));
  if (functions.length === 0 || !process.features.inspector) return found;
  const session: Session = new (createRequire(import.meta.url)("node:inspector").Session)();
  const scripts = new Map<string, Script>();
  session.connect();
  session.on("Debugger.scriptParsed", ({ params }) => scripts.set(params.scriptId, params));
  Reflect.set(globalThis, Symbol.for(HANDLE), functions);
  try {
    ask(session, "Debugger.enable");
    functions.forEach((fn, n) => {
      try {
        found.set(fn, locate(session, scripts, n, String(fn)));
      } catch {
        // A bound function has no file, and a bundle's may be gone. The compiled text stands.
      }
    });
  } finally {
    Reflect.deleteProperty(globalThis, Symbol.for(HANDLE));
    session.disconnect();
  }
  return found;
}

export function compiledSource(fn: unknown): Source {
  return { text: dedent(String(fn).split("\n"), 1) };
}

/** The inspector answers its own thread at once. */
function ask<T>(session: Session, method: string, params: object = {}): T {
  let answer: unknown;
  session.post(method, params, (_, result) => (answer = result));
  return answer as T;
}

function locate(session: Session, scripts: ReadonlyMap<string, Script>, n: number, compiled: string): Source {
  const { result } = ask<Runtime.EvaluateReturnType>(session, "Runtime.evaluate", {
    expression: `globalThis[Symbol.for("${HANDLE}")][${n}]`,
  });
  const { internalProperties } = ask<Runtime.GetPropertiesReturnType>(session, "Runtime.getProperties", {
    objectId: result.objectId,
    ownProperties: true,
  });
  const { scriptId, lineNumber, columnNumber } =
    internalProperties?.find(({ name }) => name === "[[FunctionLocation]]")?.value?.value ?? {};
  const { url, sourceMapURL = "" } = scripts.get(scriptId) as Script;
  const { scriptSource: script } = ask<{ scriptSource: string }>(session, "Debugger.getScriptSource", { scriptId });

  const offset = script.split("\n", lineNumber).reduce((sum, line) => sum + line.length + 1, columnNumber as number);
  const start = script.lastIndexOf(compiled, offset);
  const [, inline] = /^data:.*base64,(.*)/.exec(sourceMapURL) ?? [];
  const map = inline ? new SourceMap(JSON.parse(Buffer.from(inline, "base64").toString())) : undefined;
  const lineAt = (at: number): number => {
    const lines = script.slice(0, at).split("\n");
    return map
      ? (map.findEntry(lines.length - 1, lines.at(-1)?.length ?? 0) as SourceMapping).originalLine
      : lines.length - 1;
  };
  const file = url.startsWith("file:") ? fileURLToPath(url) : url;
  const [first, last] = [lineAt(offset), lineAt(start + compiled.length - 1)];
  const text = dedent(
    readFileSync(file, "utf8")
      .split(/\r?\n/)
      .slice(first, last + 1),
    0,
  );
  return {
    text: text || compiled,
    place: `${relative(".", file).replace(/^(\.\.[\\/])+(.*[\\/](?=(doctypes|dist)[\\/]))?/, "…/")}:${first + 1}`,
  };
}

/** Takes off the indentation that the lines from `from` on share. */
function dedent(lines: readonly string[], from: number): string {
  const indent = Math.min(
    ...lines
      .slice(from)
      .filter((line) => line.trim())
      .map((line) => line.search(/\S/)),
  );
  return lines.map((line, n) => (n < from ? line : line.slice(indent))).join("\n");
}
