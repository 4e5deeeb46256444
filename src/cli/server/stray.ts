import { context } from "../../context.js";
import { printError, warn } from "../output.js";

/** Logs a promise that fails with nobody waiting. Node would end the process, and with it everyone else's work. */
export function outliveStrayErrors(): void {
  process.on("unhandledRejection", (error) => {
    // Node calls this in the context of the code that made the promise.
    const { hook } = context();
    warn(
      `frappino: a promise${hook ? ` that ${hook} started` : ""} failed, and nothing waited for it. Is an await missing?`,
    );
    printError(error);
  });
}
