import { ValidationError } from "../errors.js";
import type { Site } from "../site/site.js";
import { command, type SiteFlags, untilSignal, wholeNumber } from "./command.js";
import { EXAMPLE_ROOT, withDemoSite } from "./demo-site.js";
import { showTour } from "./demo-tour.js";
import { restartOnChange } from "./watch.js";

const WEB_PORT = 8000;

export const demoCommand = command(
  "demo",
  "show custom naming and the insert lifecycle, in a throwaway database",
  "demo --web",
)
  .option("--web", "serve a page on which to try documents and watch their hooks")
  .option("--port <number>", `the page's port (default: ${WEB_PORT}, or a free one)`, wholeNumber(0, 65_535))
  .option("--watch", "with --web: start again when a script or a DocType of the app changes")
  .action(({ web, port, watch, ...flags }: SiteFlags & { web?: boolean; port?: number; watch?: boolean }) => {
    if (!web && (watch || port !== undefined))
      throw new ValidationError("--watch and --port are for the page: add --web.");
    if (watch) return restartOnChange({ root: flags.root ?? EXAMPLE_ROOT });
    return withDemoSite(flags, (site) => (web ? servePlayground(site, port) : showTour(site.runtime)));
  });

async function servePlayground(site: Site, port?: number): Promise<void> {
  const [{ playground }, { listen }] = await Promise.all([
    import("../http/playground/app.js"),
    import("../http/listen.js"),
  ]);
  const app = await playground(site);
  const server = await listen(app, "127.0.0.1", port ?? WEB_PORT).catch((error: unknown) =>
    port === undefined ? listen(app, "127.0.0.1", 0) : Promise.reject(error),
  );
  await untilSignal(`The playground is at ${server.url}\nIts data is in memory, and ends with Ctrl-C.`);
  await server.stop();
}
