import { readFileSync } from "node:fs";
import { join, relative } from "node:path";
import type { LoadedApp } from "../../app/load.js";

/** One thing that `check` found. */
export interface Problem {
  readonly message: string;
  /** An absolute path. */
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

/** `doctypes/loan/loan.ts:7:5: …`, which editors and terminals make a link of. */
export function describeProblem({ message, file, line, column }: Problem): string {
  const place = file && [relative(".", file), line, column].filter(Boolean).join(":");
  return place ? `${place}: ${message}` : message;
}

/** Places one of `site.warnings`, which starts with a file or with `DocType.field`. */
export function placeWarning({ root, found }: LoadedApp, warning: string): Problem {
  const [, unloaded, path, line, rest] =
    /^(Cannot load )?(.+?\.(?:json|[cm]?[jt]s))(?::(\d+))?: (.*)$/s.exec(warning) ?? [];
  if (path && rest)
    return { file: join(root, path), line: Number(line ?? 1), message: unloaded ? `It does not load: ${rest}` : rest };

  const [, doctype, fieldname] = /^([^.:]+)(?:\.([^:]+))?:/.exec(warning) ?? [];
  const file = found.find(({ definition }) => definition.name === doctype)?.file;
  const lines = file ? readFileSync(file, "utf8").split("\n") : [];
  const index = lines.findIndex((text) => text.replace(/\s/g, "").includes(`"fieldname":"${fieldname}"`));
  return { file, line: Math.max(index, 0) + 1, message: warning };
}
