// The peer: TypeORM as it is ordinarily used, with `transaction`, `findOne` and `save`.
import { DataSource, EntitySchema } from "typeorm";
import { customerRow, idPrefix, keyOf } from "../support/customers.js";

const [key, text, optional] = [{ primary: true }, {}, { nullable: true }].map((more) => ({ type: "varchar", ...more }));

const Counter = new EntitySchema({
  name: "Counter",
  tableName: "tabSingles",
  columns: { doctype: key, field: key, value: text },
});

const Customer = new EntitySchema({
  name: "Customer",
  tableName: "tabCustomer",
  columns: {
    ...{ name: key, creation: text, modified: text, modified_by: text, owner: text },
    ...{ docstatus: { type: "int" }, idx: { type: "int" } },
    ...{ customer_name: text, company: optional, notes: optional, _key_customer_name: text },
  },
});

export async function open(url) {
  const isSqlite = url.startsWith("sqlite:");
  const source = await new DataSource({
    ...(isSqlite
      ? { type: "better-sqlite3", database: ":memory:" }
      : { type: "mariadb", url, poolSize: 1, trace: false }),
    entities: [Counter, Customer],
  }).initialize();
  // Once for the one connection: naming the level in `transaction` would cost TypeORM a statement more each time.
  if (!isSqlite) await source.query("SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED");
  const lock = isSqlite ? undefined : { mode: "pessimistic_write" };

  return {
    insert: (name) =>
      source.transaction(async (manager) => {
        const where = { doctype: `CUST${idPrefix(name.trim())}`, field: "current_value" };
        const counter = (await manager.findOne(Counter, { where, lock })) ?? { ...where, value: "0" };
        counter.value = String(Number(counter.value) + 1);
        await manager.save(Counter, counter);
        if (await manager.findOne(Customer, { where: { _key_customer_name: keyOf(name) } })) {
          throw new Error(`${name} already exists.`);
        }
        await manager.save(Customer, customerRow(name, counter.value));
      }),
    query: (sql) => source.query(sql),
  };
}
