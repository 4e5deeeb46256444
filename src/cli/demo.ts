import type { Document } from "../document/document.js";
import { frappe } from "../api/frappe.js";
import { ValidationError } from "../errors.js";
import type { Site } from "../site/site.js";
import { format_trace } from "../testing/timeline.js";
import { trace } from "../testing/trace.js";
import { command, type SiteFlags, untilSignal, wholeNumber } from "./command.js";
import { EXAMPLE_ROOT, withDemoSite } from "./demo-site.js";
import { restartOnChange } from "./watch.js";

const RACERS = 50;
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
    return withDemoSite(flags, (site) => (web ? servePlayground(site, port) : showLifecycle()));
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

const customer = (customer_name: string): Document =>
  frappe.get_doc({ doctype: "Customer", customer_name, company: "ABC Ltd" });

async function showLifecycle(): Promise<void> {
  const report = (doc: Document): void => {
    const title = doc.get("customer_name") ?? doc.get("supplier_name");
    console.log(`  ${doc.doctype} ${`"${title}" of ${doc.get("company")}`.padEnd(30)} ${doc.name}`);
  };
  await frappe.get_doc({ doctype: "Company", company_name: "ABC Ltd", abbr: "ABC" }).insert();
  await frappe.get_doc({ doctype: "Company", company_name: "XYZ Ltd", abbr: "XYZ" }).insert();

  console.log("IDs from the name, the company and a counter");
  report(await customer("Spar Retail").insert());
  const wholesale = customer("Spar Wholesale");
  const second = await trace(() => wholesale.insert());
  if (second.error) throw second.error;
  report(wholesale);
  report(await frappe.get_doc({ doctype: "Supplier", supplier_name: "Global Supplies", company: "XYZ Ltd" }).insert());

  console.log(`\nThe insert of ${wholesale.name}`);
  console.log(format_trace(second, { width: 96 }).replace(/^/gm, "  "));

  console.log("\nA duplicate");
  const { events, error } = await trace(() => customer("  SPAR retail").insert());
  const drawn = events.find((event) => event.type === "hook" && event.event === "validate");
  console.log(`  ${error}`);
  console.log(
    `  It had drawn ${drawn?.type === "hook" && drawn.name} and ended in ${events.at(-1)?.type.toUpperCase()}, so the next one gets:`,
  );
  report(await customer("Spar Express").insert());

  const docs = await Promise.all(Array.from({ length: RACERS }, (_, n) => customer(`Racer ${n + 1}`).insert()));
  const names = docs.map((doc) => doc.name).sort();
  console.log(
    `\n${docs.length} concurrent inserts\n  ${new Set(names).size} distinct IDs, ${names[0]} to ${names.at(-1)}`,
  );
}
