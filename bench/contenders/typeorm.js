// The peer: TypeORM as it is ordinarily used, with `transaction`, `find`, relations and `save`.
import { randomUUID } from "node:crypto";
import { DataSource, EntitySchema, In } from "typeorm";
import { customerRow, idPrefix, keyOf, now } from "../support/customers.js";

const [key, text, optional] = [{ primary: true }, {}, { nullable: true }].map((more) => ({ type: "varchar", ...more }));
const [integer, number] = [{ type: "int" }, { type: "double" }];
const STANDARD = {
  name: key,
  creation: text,
  modified: text,
  modified_by: text,
  owner: text,
  docstatus: integer,
  idx: integer,
};

const entity = (name, columns, relations) =>
  new EntitySchema({ name, tableName: `tab${name}`, columns: { ...STANDARD, ...columns }, relations });

const Counter = new EntitySchema({
  name: "Counter",
  tableName: "tabSingles",
  columns: { doctype: key, field: key, value: text },
});
const Customer = entity("Customer", {
  customer_name: text,
  company: optional,
  notes: optional,
  _key_customer_name: text,
});
const Item = entity("Item", { item_code: text, item_name: optional, standard_rate: number });
const Version = entity("Version", { ref_doctype: text, docname: text, data: text });
const Order = entity(
  "Sales Order",
  {
    ...{ naming_series: text, customer: text, customer_name: text, transaction_date: text, delivery_date: optional },
    ...{ total: number, status: text, remarks: optional, amended_from: optional },
  },
  { items: { type: "one-to-many", target: "Sales Order Item", inverseSide: "order", cascade: true } },
);
const OrderItem = entity(
  "Sales Order Item",
  { parenttype: text, parentfield: text, item_code: text, item_name: text, qty: number, rate: number, amount: number },
  { order: { type: "many-to-one", target: "Sales Order", joinColumn: { name: "parent" } } },
);

export async function open(url) {
  const isSqlite = url.startsWith("sqlite:");
  const source = await new DataSource({
    ...(isSqlite
      ? { type: "better-sqlite3", database: url.slice("sqlite:".length), enableWAL: true }
      : { type: "mariadb", url, poolSize: 1, trace: false, dateStrings: true, extra: { decimalNumbers: true } }),
    entities: [Counter, Customer, Item, Version, Order, OrderItem],
  }).initialize();
  // Once for the one connection: naming the level in `transaction` would cost TypeORM a statement more each time.
  if (!isSqlite) await source.query("SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED");
  const [lock, share] = isSqlite ? [] : [{ mode: "pessimistic_write" }, { mode: "pessimistic_read" }];

  /** Refuses a stale copy and missing Links, adds up, and records the change. */
  const save = (order, changes = {}) =>
    source.transaction(async (manager) => {
      const stored = await manager.findOneOrFail(Order, {
        where: { name: order.name, modified: order.modified },
        lock,
      });
      await manager.findOneOrFail(Customer, { where: { name: order.customer }, lock: share });
      const codes = order.items.map((row) => row.item_code);
      const items = await manager.find(Item, { where: { name: In(codes) }, lock: share });
      if (items.length < new Set(codes).size) throw new Error("An Item does not exist.");
      Object.assign(order, changes, { modified: now() });
      for (const row of order.items) Object.assign(row, { amount: row.qty * row.rate, docstatus: order.docstatus });
      order.total = order.items.reduce((sum, row) => sum + row.amount, 0);
      await manager.save(Order, order);
      const changed = ["total", "status"].map((field) => [field, stored[field], order[field]]);
      await manager.insert(Version, {
        ...{ name: randomUUID(), creation: order.modified, modified: order.modified, owner: order.owner },
        ...{ docstatus: 0, idx: 0, ref_doctype: "Sales Order", docname: order.name, data: JSON.stringify({ changed }) },
      });
    });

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
    load: (name) =>
      source.manager.findOne(Order, { where: { name }, relations: { items: true }, order: { items: { idx: "ASC" } } }),
    save: (order) => save(order),
    submit: (order) => save(order, { docstatus: 1, status: "Submitted" }),
    page: (company) =>
      source.manager.find(Customer, {
        select: { name: true, customer_name: true },
        where: { company },
        order: { modified: "DESC" },
        take: 20,
      }),
    exists: (name) => source.manager.existsBy(Customer, { _key_customer_name: keyOf(name) }),
    query: (sql) => source.query(sql),
  };
}
