// The workload of Sales Orders: each has one row for each of five Items.
export const ITEMS = ["BOLT", "NUT", "SCREW", "RIVET", "WASHER"];
export const RATE = 20;

export const orderName = (n) => `SO-2020-${String(n).padStart(5, "0")}`;

/** The statements that store `count` drafts with their Customer and Items, as frappino would have. */
export function orderStatements(count) {
  const stamps = { creation: "2020-01-01 00:00:00.000000", modified: "2020-01-01 00:00:00.000000" };
  const insert = (table, rows) => {
    const full = rows.map((row) => ({ ...stamps, owner: "Administrator", modified_by: "Administrator", ...row }));
    const tuples = full.map((row) => `(${Object.values(row).map((value) => `'${value}'`)})`);
    return `INSERT INTO \`${table}\` (${Object.keys(full[0])}) VALUES ${tuples}`;
  };
  const names = Array.from({ length: count }, (_, n) => orderName(n));
  const order = (name) => ({
    ...{ name, naming_series: "SO-.YYYY.-.#####", customer: "ORDCO001", customer_name: "Order Desk" },
    ...{ transaction_date: "2020-01-01", total: RATE * ITEMS.length, status: "Draft" },
  });
  const row = (parent, item_code, place) => ({
    ...{ name: `${parent}-${place}`, parent, parenttype: "Sales Order", parentfield: "items", idx: place + 1 },
    ...{ item_code, item_name: item_code, qty: 1, rate: RATE, amount: RATE },
  });
  return [
    insert("tabCustomer", [{ name: "ORDCO001", customer_name: "Order Desk", _key_customer_name: "order desk" }]),
    insert(
      "tabItem",
      ITEMS.map((name) => ({ name, item_code: name, item_name: name, standard_rate: RATE })),
    ),
    insert("tabSales Order", names.map(order)),
    insert(
      "tabSales Order Item",
      names.flatMap((name) => ITEMS.map((item, place) => row(name, item, place))),
    ),
  ];
}
