// The shop with many more Customers, and five references to each.

const NAME = "concat('Grown ', seq)";
/** Scatters the references, so that they do not follow the order of the names. */
const target = (count) => `concat('Grown ', 1 + (seq * 7919) % ${count})`;
const letter = (step) => `char(65 + (seq DIV ${step}) % 26)`;

/** The table, the column of the name, and further values. */
const REFERENCES = [
  ["tabSales Order", "customer", {}],
  ["tabSales Order", "custom_end_customer", {}],
  ["tabLedger Entry", "party", { party_type: "Customer" }],
  ["tabDynamic Link", "link_name", { link_doctype: "Customer", parenttype: "Contact", parent: "Noor-Café Zéphyrine" }],
  ["tabComment", "reference_name", { reference_doctype: "Customer", comment_type: "Comment" }],
];
export const REFERENCES_EACH = REFERENCES.length;

export async function grow(connection, count) {
  await connection.query(
    `INSERT INTO tabCustomer (name, customer_name, company, territory, creation, modified)
     SELECT ${NAME}, concat(${letter(1)}, ${letter(26)}, 'x Trading ', seq), 'Karoo Trading', 'Western Cape',
       '2027-01-01' + INTERVAL seq SECOND, '2027-01-01' FROM seq_1_to_${count}`,
  );
  for (const [n, [table, column, more]] of REFERENCES.entries()) {
    const values = [`1000 + seq + ${n * count}`, target(count), ...Object.values(more).map(() => "?")];
    await connection.query(`INSERT INTO ?? (??) SELECT ${values} FROM seq_1_to_${count}`, [
      table,
      ["name", column, ...Object.keys(more)],
      ...Object.values(more),
    ]);
  }
}

/** How many of those references name no Customer. */
export async function dangling(connection) {
  let total = 0;
  for (const [table, column, more] of REFERENCES) {
    const [typeColumn = "name"] = Object.keys(more);
    const [[{ count }]] = await connection.query(
      "SELECT count(*) AS count FROM ?? WHERE ?? LIKE ? AND ?? NOT IN (SELECT name FROM tabCustomer)",
      [table, typeColumn, more[typeColumn] ?? "%", column],
    );
    total += Number(count);
  }
  return total;
}
