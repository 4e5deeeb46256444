// One of several processes that insert the same names at once. Prints how each insert ended.
import { once } from "node:events";
import { frappe, open_site } from "frappino";

const [db, spelling] = process.argv.slice(2);
const site = await open_site({ db });
await site.migrate();
process.send("ready");
await once(process, "message");

const spell = [(name) => name, (name) => name.toUpperCase(), (name) => name.toLowerCase(), (name) => ` ${name} `][
  spelling
];
const insert = (n) => frappe.get_doc({ doctype: "Customer", customer_name: spell(`Spark ${n}`) }).insert();
const results = await Promise.allSettled(Array.from({ length: 60 }, (_, n) => insert(n)));
await site.close();
process.send(
  results.map(({ value, reason }) => value?.name ?? reason.name),
  () => process.disconnect(),
);
