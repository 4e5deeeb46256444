import { spawn } from "node:child_process";
import { once } from "node:events";
import { CLI } from "./processes.js";

/** Starts a `frappino` command that runs until it is stopped, and waits for it to print `ready`. */
export async function start(args, ready, { cwd, env } = {}) {
  const child = spawn(process.execPath, [CLI, ...args], { cwd, env: { ...process.env, ...env } });
  const ended = once(child, "close");
  const running = {
    output: "",
    /** Waits until the output matches, and gives the match. */
    printed(pattern) {
      const found = new Promise((resolve) => {
        const look = () => pattern.test(running.output) && resolve(pattern.exec(running.output));
        for (const stream of [child.stdout, child.stderr]) stream.on("data", look);
        look();
      });
      return Promise.race([found, ended.then(() => Promise.reject(new Error(`It ended with: ${running.output}`)))]);
    },
    /** Gives its exit code. */
    stop: (signal = "SIGTERM") => (child.kill(signal), ended.then(([code]) => code)),
  };
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (running.output += text));
  [running.ready] = await running.printed(ready);
  return running;
}

export const URL_PRINTED = /http:\/\/127\.0\.0\.1:\d+(?=\n)/;
