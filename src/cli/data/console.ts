import { once } from "node:events";
import { homedir } from "node:os";
import { join } from "node:path";
import { Recoverable, type ReplOptions, type REPLServer, start } from "node:repl";
import { PassThrough, Writable } from "node:stream";
import { text } from "node:stream/consumers";
import { inspect, types } from "node:util";
import { frappe } from "../../api/frappe.js";
import { ValidationError } from "../../errors.js";
import type { Site } from "../../site/site.js";
import { format_trace } from "../../testing/timeline.js";
import { trace } from "../../testing/trace.js";
import { command, migrateIfBehind, type SiteFlags, withSite } from "../command.js";
import { describeError, print, warn } from "../output.js";

const HISTORY_FILE = ".frappino_history";

/** Whether the REPL waits for the rest of a statement. */
let isUnfinished = false;

export const consoleCommand = command(
  "console",
  "open a REPL with frappe and await, or run the lines that are piped in",
  "console",
).action((flags: SiteFlags) =>
  withSite(flags, async (site) => {
    await migrateIfBehind(site);
    await (process.stdin.isTTY ? converse(site) : runLines(site, await text(process.stdin)));
  }),
);

function openRepl(site: Site, options: ReplOptions): REPLServer {
  const colors = Boolean(process.stdout.isTTY && process.stdout.hasColors());
  const writer = (value: unknown): string =>
    types.isNativeError(value) ? describeError(value) : inspect(value, { depth: 4, colors });
  // In a context of its own, an object literal would not be an Object to the framework.
  const repl = start({ useGlobal: true, ignoreUndefined: true, writer, ...options });
  Object.assign(repl.context, { frappe, site, trace, format_trace });
  const evaluate = repl.eval.bind(repl);
  const evaluateAndWait: REPLServer["eval"] = (code, context, file, done) =>
    evaluate(code, context, file, (error, result) => {
      isUnfinished = error instanceof Recoverable;
      if (error || typeof result?.then !== "function") done(error, result);
      else result.then((value: unknown) => done(null, value), done);
    });
  return Object.assign(repl, { eval: evaluateAndWait });
}

async function converse(site: Site): Promise<void> {
  print("frappe, site, trace and format_trace are at hand. Each write commits at once. Ctrl-D leaves.");
  const repl = openRepl(site, { prompt: "frappino> " });
  repl.setupHistory(join(homedir(), HISTORY_FILE), () => undefined);
  await once(repl, "exit");
}

/** Types each line once the last is done, which the REPL would not wait for, and stops at the first error. */
async function runLines(site: Site, script: string): Promise<void> {
  let hasFailed = false;
  const output = new Writable({
    write(chunk, _encoding, written) {
      const shown = String(chunk).trimEnd();
      const isError = /^(Uncaught|Invalid REPL keyword)/.test(shown);
      if (isError) warn(shown.replace(/^Uncaught:?\s+/, ""));
      else if (shown) print(shown);
      hasFailed ||= isError;
      written();
    },
  });
  const repl = openRepl(site, { input: new PassThrough(), output, prompt: "", terminal: false });
  const hasLeft = once(repl, "exit").then(() => true);
  // A line that starts with an indented dot goes on with a chain of calls.
  for (const line of script.split(/\r?\n(?![ \t]+\??\.\w)/)) {
    const isReady = new Promise<false>((resolve) => (repl.displayPrompt = () => resolve(false)));
    repl.emit("line", line);
    if ((await Promise.race([isReady, hasLeft])) || hasFailed) break;
  }
  repl.close();
  if (hasFailed) process.exitCode = 1;
  else if (isUnfinished) throw new ValidationError("The input ends in the middle of a statement.");
}
