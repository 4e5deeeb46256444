import { expect } from "chai";
import { create_app } from "frappino/http";
import { sqlite } from "../support/databases.js";
import { tempApp } from "../support/processes.js";
import { useSite } from "../support/site.js";

const FRAPPE = 'import { frappe } from "frappino";';
const MODULES = {
  named: 'import { frappe,\n whitelist } from "frappino"; export const a = whitelist(() => 1);',
  renamed: "import { whitelist as open } from 'frappino'; export const a = open(() => 1);",
  member: `${FRAPPE} export const a = frappe.whitelist(() => 1);`,
  alias: 'import { frappe as f } from "frappino"; export const a = f.whitelist(() => 1);',
  namespace: 'import * as all from "frappino"; export const a = all.whitelist(() => 1);',
  destructured: `${FRAPPE} const { whitelist } = frappe; export const a = whitelist(() => 1);`,
  passed_on: 'import { whitelist } from "./lib/all.mjs"; export const a = whitelist(() => 1);',
  after_pattern: `${FRAPPE} const quote = /["\`]|\\/*/; export const a = frappe.whitelist(() => \`\${quote}\`);`,
  after_url: `${FRAPPE} const url = "http://x/*"; export const a = frappe.whitelist(() => url); // open_site()`,
};
const SCRIPTS = {
  comment: `${FRAPPE} // export the whitelist`,
  commented_out: `${FRAPPE} export const a = 1; /* frappe.whitelist(a);\nimport { whitelist } from "frappino"; */`,
  text: `${FRAPPE} export const help = ["Use frappe.whitelist(fn)", \`or\nfrappe.whitelist(fn)\`];`,
  variable: `${FRAPPE} export const whitelist = ["a"]; whitelist.includes("a");`,
  other_member: `${FRAPPE} export const block = (firewall) => firewall.whitelist("a");`,
  other_list: `${FRAPPE} import { whitelist } from "./lib/all.mjs"; export const size = whitelist.length;`,
  "api.test": MODULES.named,
  program: 'import { open_site, whitelist } from "frappino"; export const main = () => open_site(whitelist);',
};

describe("the scripts that a server imports", () => {
  const files = Object.entries({ ...MODULES, ...SCRIPTS }).map(([name, text]) => [
    `${name}.mjs`,
    `${text}\nglobalThis.imported.push("${name}");`,
  ]);
  const root = tempApp({ ...Object.fromEntries(files), "lib/all.mjs": 'export * from "frappino";' });
  const fixture = useSite(sqlite, { root });
  after(() => delete globalThis.imported);

  it("are those whose code uses frappino's whitelist", async () => {
    globalThis.imported = [];
    await create_app(fixture.site);
    expect(globalThis.imported).to.have.members(Object.keys(MODULES));
  });
});
