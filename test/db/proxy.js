import { once } from "node:events";
import { connect, createServer } from "node:net";

/**
 * Stands between a site and its MariaDB; `db` is the URL to open. `judge(text, link)` sees what a client sends, and may
 * answer "reset" to cut the connection at once, or "swallow" to cut it in place of the answer. `links` are all so far.
 */
export async function startProxy(target, judge = () => {}) {
  const url = new URL(target);
  const [port, host, links] = [url.port || 3306, url.hostname, []];
  const proxy = createServer({ noDelay: true }, (client) => {
    const [server, link] = [connect({ port, host, noDelay: true }), {}];
    let verdict;
    links.push(link);
    client.on("data", (data) => {
      verdict = judge(data.toString("latin1"), link);
      if (verdict === "reset") client.resetAndDestroy();
      else server.write(data);
    });
    server.on("data", (data) => (verdict === "swallow" ? client.destroy() : client.write(data)));
    client.on("error", () => {}).on("close", () => server.destroy());
    server.on("error", () => {}).on("close", () => client.destroy());
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  const db = Object.assign(url, { hostname: "127.0.0.1", port: proxy.address().port }).href;
  return { db, links, close: () => proxy.close() };
}
