import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { connect, createServer } from "node:net";
import { tmpdir, userInfo } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { describeIf } from "./needs.js";

const START_MS = 60_000;

function find(program) {
  const folders = [...process.env.PATH.split(delimiter), "/usr/sbin", "/usr/local/sbin"];
  return folders.map((folder) => join(folder, program)).find(existsSync);
}

/** A suite that starts a MariaDB of its own, and is skipped where none is installed. */
export function describeWithOwnMariaDB(title, define) {
  return describeIf(find("mariadbd") && find("mariadb-install-db"), "mariadbd", title, define);
}

/** A suite that starts a Redis of its own, and is skipped where none is installed. */
export function describeWithOwnRedis(title, define) {
  return describeIf(find("redis-server"), "redis-server", title, define);
}

/**
 * Starts a MariaDB on 127.0.0.1 with these flags. Its `url` names no database; root needs no password.
 * `stop()` and `start(moreFlags)` keep its port and data, `signal(name)` signals it, and `remove()` ends it for good.
 */
export async function startMariaDB(flags = []) {
  const [folder, port] = [await mkdtemp(join(tmpdir(), "frappino-mariadb-")), await freePort()];
  const small = ["--innodb-buffer-pool-size=32M", "--innodb-log-file-size=32M", "--innodb-flush-log-at-trx-commit=2"];
  const common = ["--no-defaults", `--datadir=${folder}/data`, `--user=${userInfo().username}`, ...small];
  // The one setting that must not change once there are tables.
  const lasting = flags.filter((flag) => /lower.case.table.names/.test(flag));
  const install = [...common, ...lasting, "--auth-root-authentication-method=normal", "--skip-test-db"];
  await promisify(execFile)(find("mariadb-install-db"), install);
  const place = ["--bind-address=127.0.0.1", `--port=${port}`, `--socket=${folder}/socket`];
  const command = [find("mariadbd"), ...common, ...place, ...flags];
  return run(`mysql://root@127.0.0.1:${port}`, folder, command);
}

/** As `startMariaDB`, for a Redis that keeps nothing on disk. */
export async function startRedis(flags = []) {
  const [folder, port] = [await mkdtemp(join(tmpdir(), "frappino-redis-")), await freePort()];
  const command = [
    find("redis-server"),
    "--bind",
    "127.0.0.1",
    "--port",
    port,
    "--dir",
    folder,
    "--save",
    "",
    ...flags,
  ];
  return run(`redis://127.0.0.1:${port}`, folder, command);
}

async function run(url, folder, [program, ...flags]) {
  let child;
  const kill = () => child.kill("SIGKILL");
  const isRunning = () => child.exitCode === null && child.signalCode === null;
  const server = {
    url,
    signal: (name) => child.kill(name),
    async start(more = []) {
      let output = "";
      child = spawn(program, [...flags, ...more], { stdio: ["ignore", "pipe", "pipe"] });
      for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => (output += data));
      for (const deadline = Date.now() + START_MS; !(await isListening(url)); await sleep(20)) {
        if (isRunning() && Date.now() < deadline) continue;
        await server.remove();
        throw new Error(`${program} did not start:\n${output}`);
      }
    },
    async stop(signal = "SIGTERM") {
      if (!isRunning()) return;
      child.kill("SIGCONT");
      child.kill(signal);
      await once(child, "exit");
    },
    async remove() {
      await server.stop("SIGKILL");
      process.off("exit", kill);
      await rm(folder, { recursive: true, force: true });
    },
  };
  process.on("exit", kill);
  await server.start();
  return server;
}

/** The line that says "ready" is in the language of the server's messages. */
async function isListening(url) {
  const probe = connect(new URL(url).port, "127.0.0.1");
  return once(probe, "connect")
    .then(
      () => true,
      () => false,
    )
    .finally(() => probe.destroy());
}

async function freePort() {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  return port;
}
