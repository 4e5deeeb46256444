import { createInterface } from "node:readline/promises";

/** Asks on the terminal. Only "y" or "yes" agrees. */
export async function confirm(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  try {
    return /^y(es)?$/i.test((await terminal.question(`${question} [y/N] `)).trim());
  } catch {
    return false; // Ctrl-C or Ctrl-D.
  } finally {
    terminal.close();
  }
}
