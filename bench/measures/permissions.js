// A page of a large table for a user with 1,000 User Permissions, against the same page for Administrator.
import { frappe } from "frappino";
import { createdAt, load } from "../../test/support/legacy.js";
import { cleanUp } from "../support/clean-up.js";
import { emptyDatabase, SERVERS, sqlite } from "../support/databases.js";
import { atMost, note, report, whole } from "../support/report.js";
import { interleave, median, medianRatio, scaled } from "../support/rounds.js";
import { withSite } from "../support/sites.js";

const [ROWS, RULES, TARGETS] = [scaled(200_000, 5000), 1000, 5000];
const [ROUNDS, PAGES] = [15, 20];

const permissions = [{ role: "All", read: 1 }];
const link = (fieldname, options) => ({ fieldname, fieldtype: "Link", options });
const doctypes = [
  { name: "Depot", permissions },
  { name: "Region", is_tree: 1, permissions },
  { name: "Visit", permissions, fields: [link("depot", "Depot"), link("region", "Region")] },
];
/** Each user's rules: on which DocType, and the name that rule n allows. A Link's rules open a fifth of the Visits. */
const USERS = {
  "a Link": ["Depot", (n) => `D${n * 5}`],
  "a tree's leaves": ["Region", (n) => `R${n * 5 + 1}`],
  "a tree's groups": ["Region", (n) => `R${n * 5}`],
  "the documents themselves": ["Visit", (n) => `V${n * 5}`],
};

async function prepare() {
  const rows = (count, make) => Array.from({ length: count }, (_, n) => make(n));
  await load(
    "Depot",
    rows(TARGETS, (n) => ({ name: `D${n}` })),
  );
  await load(
    "Region",
    rows(TARGETS, (n) => ({ name: `R${n}`, parent_region: n % 25 === 1 ? `R${n - 1}` : null })),
  );
  await frappe.utils.nestedset.rebuild_tree("Region");
  const target = (n) => (n * 7919) % TARGETS;
  await load(
    "Visit",
    rows(ROWS, (n) => ({ name: `V${n}`, modified: createdAt(n), depot: `D${target(n)}`, region: `R${target(n)}` })),
  );
  for (const [user, [allow, valueOf]] of Object.entries(USERS))
    await load(
      "User Permission",
      rows(RULES, (n) => ({ name: `${user} ${n}`, user, allow, for_value: valueOf(n) })),
    );
}

/** Milliseconds for one page. */
async function page(user) {
  const start = performance.now();
  for (let n = 0; n < PAGES; n++) {
    const rows = await frappe.get_list("Visit", { fields: ["name", "depot", "modified"], limit: 20, user });
    if (rows.length !== 20) throw new Error(`The page of ${user} is not full.`);
  }
  return (performance.now() - start) / PAGES;
}

export async function measure() {
  for (const database of [...SERVERS, sqlite]) {
    await withSite({ db: await emptyDatabase(database), doctypes, hooks: {} }, async (site) => {
      await site.migrate();
      await prepare();
      for (const user of Object.keys(USERS)) {
        const [limited, free] = await interleave(ROUNDS, [() => page(user), () => page("Administrator")]);
        const title = `${database.name}, ${whole(RULES)} rules on ${user}: time of a page`;
        report(title, medianRatio(limited, free), atMost(3));
        note(
          `${median(limited).toFixed(2)} ms against Administrator's ${median(free).toFixed(2)}, among ${whole(ROWS)}`,
        );
      }
    });
    await cleanUp();
  }
}
