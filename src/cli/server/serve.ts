import type { Site } from "../../site/site.js";
import { collect, command, migrateIfBehind, type SiteFlags, untilSignal, wholeNumber, withSite } from "../command.js";
import { restartOnChange } from "../watch.js";
import { outliveStrayErrors } from "./stray.js";

interface Flags extends SiteFlags {
  port: number;
  host: string;
  cors?: string[];
  watch?: boolean;
}

export const serveCommand = command(
  "serve",
  "serve Frappe's REST API",
  "serve --port 8000 --cors https://shop.example.com",
)
  .option("--port <number>", "0 takes a free one", wholeNumber(0, 65_535), 8000)
  .option("--host <address>", "the address to listen on", "127.0.0.1")
  .option("--cors <origin>", "let pages of this origin call the API; can be repeated", collect)
  .option("--watch", "reload when a script or JSON file changes")
  .action(async (flags: Flags) => {
    if (flags.watch) return restartOnChange(flags);
    const [{ create_app }, { listen }] = await Promise.all([
      import("../../http/app.js"),
      import("../../http/listen.js"),
    ]);
    const load = (site: Site): ReturnType<typeof create_app> => create_app(site, { cors_origins: flags.cors });
    const serve = async (site: Site): Promise<void> => {
      const app = await load(site);
      await migrateIfBehind(site);
      outliveStrayErrors();
      const server = await listen(app, flags.host, flags.port);
      await untilSignal(`Listening on ${server.url}`);
      await server.stop();
    };
    await withSite(flags, serve, { load });
  });
