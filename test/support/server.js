import { spawn } from "node:child_process";
import { createHash, randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { frappe } from "frappino";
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

/** Gives a user a token as `add-user` stores one, without the second that the command takes. */
export async function tokenFor(user) {
  const [key, secret] = [randomBytes(8).toString("hex"), randomBytes(24).toString("hex")];
  await frappe.db.sql("INSERT INTO __Auth (doctype, name, fieldname, password, encrypted) VALUES (?, ?, ?, ?, 0)", [
    ...["User", user, `api_key:${key}`],
    createHash("sha256").update(secret).digest("hex"),
  ]);
  return `${key}:${secret}`;
}

/**
 * Sends requests such as `send("GET resource/Note", { limit: 1 })` with a token, or as Guest. `server` is a URL or a
 * Hono app. Arguments go in the query of a GET, else in a JSON body. Gives the answer's keys, `status` and `text`.
 */
export function client(server, token) {
  const asText = (value) => (typeof value === "string" ? value : JSON.stringify(value));
  return async (line, args) => {
    const [method, path] = line.split(/ (.*)/s);
    const isQuery = method === "GET" && args;
    const pairs = isQuery ? Object.entries(args).map(([key, value]) => [key, asText(value)]) : [];
    const url = `/api/${path}${isQuery ? `?${new URLSearchParams(pairs)}` : ""}`;
    const headers = token ? { Authorization: `token ${token}` } : {};
    const init = { method, headers, body: method === "GET" || args === undefined ? undefined : asText(args) };
    const response = await (typeof server === "string" ? fetch(server + url, init) : server.request(url, init));
    const text = await response.text();
    return { ...JSON.parse(text), status: response.status, text };
  };
}

/** Serves a request listener, such as an Express app, on a free port of 127.0.0.1. */
export async function listen(listener) {
  const server = createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close: () => (server.closeAllConnections(), once(server.close(), "close")),
  };
}
