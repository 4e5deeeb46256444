import { context, type Locals, type Message, within } from "../context.js";
import type { Scope } from "../db/transaction/scope.js";
import type { Transaction } from "../db/transaction/transaction.js";
import { entry } from "../utils/lists.js";
import { terminalText } from "../utils/markup.js";

// Flags go inwards, as a copy, and messages go outwards. So concurrent operations share nothing, and a
// transaction that is run again starts as it first did.

/** A process or a job may print messages for ever. */
const MAX_KEPT = 1000;

const ofTransaction = new WeakMap<Transaction, Locals>();
let ofProcess = blank(true);

function blank(prints: boolean, flags: Locals["flags"] = {}): Locals {
  return { flags: { ...flags }, messages: [], prints };
}

/** The flags and messages of the running code. Those of a transaction are made when it first asks. */
export function locals(): Locals {
  const caller = context().locals ?? ofProcess;
  const root = outermostScope();
  if (!root) return caller;
  return entry(ofTransaction, root.transaction, () => {
    const own = blank(false, caller.flags);
    root.transaction.onEnd.push((isRerun) => {
      // Code outside any request or test is anybody's, so it is not left another caller's messages to read.
      own.heir = caller === ofProcess && caller.prints ? blank(true) : caller;
      if (!isRerun) for (const message of own.messages) deliver(message, own);
    });
    return own;
  });
}

function outermostScope(): Scope | undefined {
  let root: Scope | undefined;
  for (let scope = context().scope; scope; scope = scope.enclosing) if (scope.open) root = scope;
  return root;
}

/** Adds a message to the log, and shows it if a terminal is all that there is. */
export function deliver(message: Message, to = locals()): void {
  if (to.heir) return deliver(message, to.heir);
  if (to.prints && !message.raise_exception) {
    console.error(terminalText(message.title === "Message" ? message.message : `${message.title}: ${message.message}`));
  }
  if (to.messages.push(message) > MAX_KEPT && to.prints) to.messages.shift();
}

/** Runs a request with flags of its own, and adds its messages to `messages`. Without that list they are printed, as for a job. */
export function withLocals<T>(fn: () => T, messages?: Message[]): T {
  const flags = ofProcess.flags.in_test ? { in_test: true } : {};
  const heir = messages || ofProcess.prints ? undefined : ofProcess;
  return within({ locals: { flags, messages: messages ?? [], prints: !messages, heir } }, fn);
}

/** Runs `fn` as a user. In a program of the app's own, such as a server, that is the start of one caller's work. */
export function asCaller<T>(user: string, fn: () => T): T {
  const isStart = !context().locals && ofProcess.prints && !outermostScope();
  return within(isStart ? { user, locals: blank(true, ofProcess.flags) } : { user }, fn);
}

/** Empties the flags and messages of code that runs in no request. In a test, messages are kept and not printed. */
export function resetLocals({ isTest }: { isTest: boolean }): void {
  ofProcess = blank(!isTest, isTest ? { in_test: true } : {});
}
