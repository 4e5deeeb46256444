// Statements for an insert, counted by the database itself, with begin and commit.
import { frappe } from "frappino";
import { emptyDatabase, mariadb, MYSQL_SERVER } from "../support/databases.js";
import { atMost, exactly, report } from "../support/report.js";
import { prepareOrders, withSite } from "../support/sites.js";

export async function measure() {
  if (MYSQL_SERVER) {
    let asked = 0; // The server also counts the statement that asks it.
    const questions = async () =>
      Number((await frappe.db.sql("SHOW SESSION STATUS LIKE 'Questions'"))[0].Value) - ++asked;
    await count("MariaDB", { db: await emptyDatabase(mariadb), pool_size: 1 }, questions);
  }
  let executed = 0;
  const db = { type: "better-sqlite3", database: ":memory:", verbose: () => executed++ };
  await count("SQLite", { db }, () => executed);
}

function count(title, options, soFar) {
  const sent = async (times, values) => {
    const before = await soFar();
    for (let n = 0; n < times; n++) await frappe.get_doc(values()).insert();
    return (await soFar()) - before;
  };
  // What the third insert in a row adds, once the caches are warm.
  const statementsOf = async (values) => (await sent(1, values), (await sent(3, values)) - (await sent(2, values)));
  return withSite(options, async (site) => {
    await site.migrate();
    const order = await prepareOrders(100);
    let number = 0;
    const customer = await statementsOf(() => ({ doctype: "Customer", customer_name: `Spar ${++number}` }));
    const [one, hundred] = [await statementsOf(() => order(1)), await statementsOf(() => order(100))];
    report(`${title}, a Customer`, customer, atMost(5));
    report(`${title}, a Sales Order of 100 linked rows, against one of 1`, hundred, exactly(one));
  });
}
