import { fork } from "node:child_process";
import { once } from "node:events";
import { atEnd } from "./clean-up.js";
import { emptyDatabase } from "./databases.js";
import { withSite } from "./sites.js";

const COMMANDS = ["insert", "preload", "verify", "heap", "lookUp", "preloadOrders", "orders", "verifyOrders"];

/**
 * Starts one of contenders/ on an empty database with frappino's tables, and returns the commands of worker.js.
 * Each has a process of its own: frappino's AsyncLocalStorage would slow down the promises of the others.
 */
export async function startContender(name, database) {
  const url = await emptyDatabase(database);
  const { changes } = await withSite({ db: url }, (site) => site.migrate({ dry_run: true }));

  const child = fork(new URL("worker.js", import.meta.url), [name], { execArgv: ["--expose-gc"] });
  const exited = once(child, "exit");
  atEnd(() => (child.kill(), exited));
  const failed = exited.then(() => Promise.reject(new Error(`The contender "${name}" ended early.`)));
  const command =
    (method) =>
    async (...args) => {
      child.send({ method, args });
      const [{ result }] = await Promise.race([once(child, "message"), failed]);
      return result;
    };

  await command("open")(
    url,
    changes.flatMap((change) => change.sql),
  );
  return Object.fromEntries(COMMANDS.map((method) => [method, command(method)]));
}
