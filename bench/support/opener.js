// Opens a site in this fresh process, and prints the seconds that each step took.
const seconds = () => performance.now() / 1000;

const start = seconds();
await import("typeorm");
const withTypeorm = seconds();
const { open_site } = await import("frappino");
const imported = seconds();
const site = await open_site(JSON.parse(process.argv[2]));
const opened = seconds();

const times = { typeorm: withTypeorm - start, import: imported - withTypeorm, total: opened - withTypeorm };
console.log(JSON.stringify({ ...times, doctypes: site.runtime.catalog.all.length }));
await site.close();
