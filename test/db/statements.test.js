import { expect } from "chai";
import { trace } from "frappino/testing";
import { insert, onEachDatabase, useSite } from "../support/site.js";

/** What `fn` sends to the database, each statement as its verb and table. */
async function statementsOf(fn) {
  const { events, error } = await trace(fn);
  if (error) throw error;
  return events
    .filter(({ type }) => type !== "hook")
    .map(({ type, sql }) => (sql ? `${/^\w+/.exec(sql)} ${/tab\w+( [A-Z][a-z]+)*/.exec(sql)?.[0]}` : type));
}

onEachDatabase("the statements of an insert", (database) => {
  useSite(database);

  it("are five for a Customer, once the caches are warm", async () => {
    await insert("Customer", { customer_name: "Spar Retail" });
    expect(await statementsOf(() => insert("Customer", { customer_name: "Globex" }))).to.deep.equal([
      "begin",
      "INSERT tabSingles",
      "SELECT tabCustomer",
      "INSERT tabCustomer",
      "commit",
    ]);
  });

  it("are the same for 100 linked rows as for one", async () => {
    const items = Array.from({ length: 100 }, (_, n) => ({ item_code: `ITEM-${n}` }));
    for (const item of items) await insert("Item", item);
    const { name: customer } = await insert("Customer", { customer_name: "Spar Retail" });

    const forOne = await statementsOf(() => insert("Sales Order", { customer, items: items.slice(0, 1) }));
    expect(forOne).to.deep.equal([
      "begin",
      "SELECT tabCustomer",
      "SELECT tabItem",
      "INSERT tabSeries",
      "INSERT tabSales Order",
      "INSERT tabSales Order Item",
      "commit",
    ]);
    expect(await statementsOf(() => insert("Sales Order", { customer, items }))).to.deep.equal(forOne);
  });
});
