import { readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import type * as Jsonc from "jsonc-parser";
import type { FrappeError } from "../errors.js";
import { messageOf } from "./text.js";

const MEGABYTE = 1024 * 1024;

/** Reads JSON as editors save it: UTF-8 or UTF-16, with or without a byte-order mark. */
export function readJsonFile(path: string, maxMegabytes: number, Refusal: typeof FrappeError): unknown {
  let text: string;
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) throw new Error("it is a folder");
    if (stats.size > maxMegabytes * MEGABYTE) throw new Error(`it is larger than the limit of ${maxMegabytes} MB`);
    text = decode(readFileSync(path));
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === "ENOENT";
    throw new Refusal(`Cannot read ${path}: ${missing ? "no such file" : messageOf(error)}.`);
  }
  try {
    return JSON.parse(text);
  } catch {
    throw new Refusal(`${path}:${locateFault(text)}.`);
  }
}

function decode(bytes: Buffer): string {
  // JSON starts with an ASCII character, so a zero byte gives away UTF-16 even without a mark.
  let encoding = "utf-8";
  if (bytes[0] === 0xff || bytes[1] === 0) encoding = "utf-16le";
  if (bytes[0] === 0xfe || bytes[0] === 0) encoding = "utf-16be";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error("it is neither UTF-8 nor UTF-16. Save it as UTF-8");
  }
}

/** `JSON.parse` gives no position for most faults; this slower parser does. */
function locateFault(text: string): string {
  const { visit, printParseErrorCode } = createRequire(import.meta.url)("jsonc-parser") as typeof Jsonc;
  let fault: string | undefined;
  const onError: Jsonc.JSONVisitor["onError"] = (code, _offset, _length, line, column) => {
    const cause = printParseErrorCode(code)
      .replace(/\B[A-Z]/g, " $&")
      .toLowerCase();
    fault ??= `${line + 1}:${column + 1}: broken JSON on line ${line + 1} (${cause})`;
  };
  try {
    visit(text, { onError }, { disallowComments: true });
  } catch {
    // Nested beyond the stack: there is no better position to give.
  }
  return fault ?? "1:1: broken JSON";
}
