import { type ChildProcess, fork } from "node:child_process";
import { once } from "node:events";
import { type FSWatcher, readdirSync, watch } from "node:fs";
import { join, relative } from "node:path";
import { type SiteFlags, untilSignal } from "./command.js";
import { rootOf } from "./kit/files.js";
import { print, warn } from "./output.js";

// A module cannot be unloaded, so each version of the app runs in a process of its own.

const SOURCE = /(?<!\.d)\.([cm]?[jt]s|json)$/;
const NO_SOURCES = /^(\.|node_modules$|logs$)/;
const SETTLE_MS = 100;
const GRACE_MS = 5000;

/** Calls `changed` once a script or JSON file of the app has changed and things are quiet. The result stops that. */
export function watchSources(root: string, changed: (file: string) => void): () => void {
  let watchers: FSWatcher[] = [];
  let timer: NodeJS.Timeout | undefined;
  let cause: string | undefined;
  let known = new Set<string>();

  const stop = (): void => {
    clearTimeout(timer);
    for (const watcher of watchers) watcher.close();
  };
  // By folder: a recursive watcher would walk node_modules, and loses a file that an editor saves by replacing it.
  const walk = (folder: string, files: Set<string>): void => {
    try {
      watchers.push(watch(folder, (_, name) => notice(folder, name ?? "")).on("error", () => undefined));
      for (const entry of readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !NO_SOURCES.test(name))) {
        if (SOURCE.test(entry.name)) files.add(join(folder, entry.name));
        else if (entry.isDirectory()) walk(join(folder, entry.name), files);
      }
    } catch (error) {
      if (!["ENOENT", "EACCES"].includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
    }
  };
  /** Watches the folders as they are. Returns a file that came or went, as those of a moved folder do unannounced. */
  const scan = (): string | undefined => {
    const [earlier, before] = [watchers, known];
    [watchers, known] = [[], new Set()];
    walk(root, known);
    for (const watcher of earlier) watcher.close();
    return [...known].find((file) => !before.has(file)) ?? [...before].find((file) => !known.has(file));
  };
  const notice = (folder: string, name: string): void => {
    // Other files, such as the database, change all the time.
    if (NO_SOURCES.test(name) || (name.includes(".") && !SOURCE.test(name))) return;
    if (SOURCE.test(name)) cause ??= join(folder, name);
    clearTimeout(timer);
    timer = setTimeout(() => {
      const moved = scan();
      const file = cause ?? moved;
      cause = undefined;
      if (file) changed(relative(root, file));
    }, SETTLE_MS);
  };
  scan();
  return stop;
}

/**
 * Runs this command line without `--watch`, and again after each change of the app, until Ctrl-C. The process that
 * is serving goes on until its successor has loaded the app, so a syntax error costs nothing.
 */
export async function restartOnChange(flags: SiteFlags): Promise<void> {
  const args = process.argv.slice(2).filter((word) => word !== "--watch");
  let port: string[] = [];
  let serving: ChildProcess | undefined;
  let loading: ChildProcess | undefined;
  const children = new Set<ChildProcess>();

  const start = (): void => {
    loading?.kill("SIGKILL");
    const child = fork(process.argv[1] ?? "", [...args, ...port], { env: { ...process.env, FRAPPINO_WATCHED: "1" } });
    children.add((loading = child));
    child.on("message", async (message) => {
      // A port that was taken because it was free stays, so that the open page can be reloaded.
      const [, number] = /https?:\/\/\S+:(\d+)/.exec(String(message)) ?? [];
      if (number) port = ["--port", number];
      if (message !== "loaded") return;
      await end(serving);
      if (loading !== child) return;
      [serving, loading] = [child, undefined];
      child.send("go", () => undefined);
    });
    child.on("exit", (code) => {
      children.delete(child);
      if (code) warn(serving && children.has(serving) ? "The last version goes on." : "Waiting for a change.");
    });
  };

  const stopWatching = watchSources(rootOf(flags), (file) => {
    print(`${file} changed. Reloading.`);
    start();
  });
  start();
  await untilSignal("Watching scripts and JSON files.");
  stopWatching();
  await Promise.all([...children].map(end));
}

async function end(child?: ChildProcess): Promise<void> {
  if (!child || child.exitCode !== null || child.signalCode !== null) return;
  // Not by a signal: Ctrl-C has sent it one already, and a second would cut its requests short.
  if (child.connected) child.disconnect();
  const timer = setTimeout(() => child.kill("SIGKILL"), GRACE_MS);
  await once(child, "exit");
  clearTimeout(timer);
}
