// Migrates the Customers of a site, and prints the result with its time and this process's peak memory.
import { open_site } from "frappino";
import { run_migration } from "frappino/custom-naming";

const site = await open_site(JSON.parse(process.argv[2]));
const start = performance.now();
const result = await run_migration({ doctype: "Customer", yes: true });
const seconds = (performance.now() - start) / 1000;
await site.close();
console.log(JSON.stringify({ result, seconds, megabytes: process.resourceUsage().maxRSS / 1024 }));
