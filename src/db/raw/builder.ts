import {
  type DeleteQueryBuilder,
  type UpdateQueryBuilder,
  type ObjectLiteral,
  type QueryBuilder,
  type QueryRunner,
  SelectQueryBuilder,
} from "typeorm";
import { DataError } from "../../errors.js";
import type { Meta } from "../../meta/meta.js";
import { entry } from "../../utils/lists.js";
import { isPlain } from "../../utils/options.js";
import { show } from "../../utils/text.js";
import type { Database } from "../database.js";
import { ambientRunner } from "./runner.js";
import { runRaw, type SqlOptions } from "./statements.js";

type Builder = SelectQueryBuilder<ObjectLiteral>;
type Yes = true | 1;
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- The type of a column depends on the SQL.
type Cell = any;

/** TypeORM's builder with Frappe's habits: each call adds to the last, and joins take the names of DocTypes. */
export interface DocTypeQuery extends Builder {
  /** Adds columns. Of two arguments the second is an alias, as in TypeORM, unless both are plain fieldnames. */
  select(...columns: (string | string[] | undefined)[]): this;
  select(subquery: (builder: Builder) => Builder, alias?: string): this;
  groupBy(...terms: (string | undefined)[]): this;
  /** Locks the rows until the transaction ends. */
  for_update(): this;
  update(...args: unknown[]): DocTypeUpdate;
  delete(): DeleteQueryBuilder<ObjectLiteral> & Runs;
  /** The rows: lists, or objects with `as_dict`, or their first values with `pluck`. */
  run(options: SqlOptions & { pluck: Yes | string }): Promise<Cell[]>;
  run(options: SqlOptions & { as_dict: Yes }): Promise<Record<string, Cell>[]>;
  run(options?: SqlOptions): Promise<Cell[][]>;
}

/** An update of a DocType's table, whose `set` and `where` add to the last. It runs no hooks. */
export type DocTypeUpdate = UpdateQueryBuilder<ObjectLiteral> & Runs;

interface Runs {
  /** Sends the statement. */
  run(): Promise<[]>;
}

/** One of the builder's methods, called with what TypeORM's own would be. */
type Habit = (this: Builder, ...args: never[]) => unknown;

const runners = new WeakMap<Database, QueryRunner>();

/** `frappe.qb`. */
export function queryBuilder(db: Database, meta: Meta, alias = meta.table): Builder {
  const runner = entry(runners, db, () => ambientRunner(db, "doctypes"));
  return runner.manager.createQueryBuilder().from(tableOf(meta), alias);
}

/** `frappe.qb.from_`. */
export function from(db: Database, doctype: string, alias?: string): DocTypeQuery {
  const builder = queryBuilder(db, db.host.catalog.get(doctype), alias);
  // TypeORM would put "tabSales Order." before the keys of a condition that is an object, without quotes.
  if (/\W/.test(builder.alias)) builder.expressionMap.aliasNamePrefixingEnabled = false;
  return withHabits(builder, db) as DocTypeQuery;
}

function tableOf(meta: Meta): string {
  if (!meta.hasTable) throw new DataError(`${meta.name} has no table to query.`);
  return meta.table;
}

/** On the object and not in a subclass, because `update` and `delete` make builders of TypeORM's own classes. */
function withHabits(builder: QueryBuilder<ObjectLiteral>, db: Database): unknown {
  const plain = (method: string, ...args: unknown[]): unknown =>
    Reflect.apply(Reflect.get(Object.getPrototypeOf(builder), method) as Habit, builder, args);
  const adding = (method: string) => (condition: unknown, values?: ObjectLiteral) =>
    plain(method, ...enclose(builder, condition, values));
  const joining =
    (method: string) =>
    (source: unknown, alias?: string, condition?: string, values?: ObjectLiteral): unknown => {
      const isDocType =
        typeof source === "string" && !/^\(|^tab/.test(source) && !db.driver.dataSource.hasMetadata(source);
      const table = isDocType ? tableOf(db.host.catalog.get(source)) : source;
      return plain(method, table, alias ?? table, ...enclose(builder, condition, values));
    };
  const deriving =
    (method: string) =>
    (...args: unknown[]): unknown =>
      withHabits(plain(method, ...args) as Builder, db);

  const common: Record<string, Habit> = {
    where(condition: unknown, values?: ObjectLiteral) {
      const { expressionMap } = builder;
      // Or the new condition would bind only to the last alternative.
      if (expressionMap.wheres.some(({ type }) => type === "or"))
        expressionMap.wheres = [
          { type: "simple", condition: { operator: "brackets", condition: expressionMap.wheres } },
        ];
      return adding("andWhere")(condition, values);
    },
    andWhere: adding("andWhere"),
    orWhere: adding("orWhere"),
    clone: deriving("clone"),
    async run(options: SqlOptions = {}) {
      // TypeORM would give SQLite a Date in UTC, and MariaDB one in the system's zone.
      for (const [name, value] of Object.entries(builder.getParameters()))
        if (value instanceof Date) builder.setParameter(name, db.host.clock.parse(value));
      if (builder instanceof SelectQueryBuilder)
        return runRaw(db, ...builder.getQueryAndParameters(), { as_list: true, ...options });
      await builder.execute();
      return [];
    },
  };
  const ofSelect: Record<string, Habit> = {
    having: adding("andHaving"),
    andHaving: adding("andHaving"),
    orHaving: adding("orHaving"),
    innerJoin: joining("innerJoin"),
    leftJoin: joining("leftJoin"),
    update: deriving("update"),
    delete: deriving("delete"),
    select(...args: (string | string[])[]) {
      const isAliased = typeof args[0] === "function" || hasAlias(db, builder, args);
      return isAliased ? plain("addSelect", ...args) : this.addSelect(args.flat());
    },
    groupBy(...terms: string[]) {
      return terms.reduce((query, term) => query.addGroupBy(term), this);
    },
    orderBy(sort: string | Record<string, string>, order = "ASC") {
      const terms = typeof sort === "string" ? [[sort, order]] : Object.entries(sort);
      for (const [term, way] of terms) plain("addOrderBy", term, typeof way === "string" ? way.toUpperCase() : way);
      return this;
    },
    setLock(...args: unknown[]) {
      return db.dialect.hasConcurrentWriters ? plain("setLock", ...args) : this;
    },
    for_update() {
      return this.setLock("pessimistic_write");
    },
    // TypeORM passes over these two in a query that has a join and no entity.
    take: (count: number) => plain("limit", count),
    skip: (count: number) => plain("offset", count),
  };
  const ofUpdate: Record<string, Habit> = {
    set: (values: ObjectLiteral) => plain("set", { ...builder.expressionMap.valuesSet, ...values }),
  };
  return Object.assign(builder, common, builder instanceof SelectQueryBuilder ? ofSelect : ofUpdate);
}

/** Tells TypeORM's `select("sum(qty)", "total")` from Frappe's `select("name", "qty")`. */
function hasAlias(db: Database, builder: QueryBuilder<ObjectLiteral>, args: readonly unknown[]): boolean {
  const [first, second] = args;
  if (args.length !== 2 || typeof first !== "string" || typeof second !== "string") return false;
  const isField = builder.expressionMap.aliases.some(({ tablePath }) =>
    db.host.catalog.find(tablePath?.slice("tab".length))?.findColumn(second),
  );
  return /^\w+$/.test(second) && !(/^\w+$/.test(first) && isField);
}

/** A condition in parentheses, with its parameters renamed where an earlier condition has other values under those names. */
function enclose(builder: QueryBuilder<ObjectLiteral>, condition: unknown, given: ObjectLiteral = {}): unknown[] {
  if (typeof condition === "function") {
    return enclose(builder, (condition as (builder: unknown) => string)(builder), given);
  }
  if (!isPlain(given) || !condition || (typeof condition !== "string" && typeof condition !== "object")) {
    const example = '.where("status = :status", { status })';
    throw new DataError(
      `${show(condition)} with ${show(given)} is no condition. Write SQL and its values: ${example}.`,
    );
  }
  if (typeof condition !== "string") return [condition, given];
  const taken = builder.getParameters();
  const values: ObjectLiteral = {};
  let text = condition;
  for (const [name, value] of Object.entries(given)) {
    let free = name;
    while ((free in taken && taken[free] !== value) || (free !== name && free in given)) free += "_";
    values[free] = value as unknown;
    text = text.replace(/(:(?:\.\.\.)?)([\w.]+)/g, (all, colon: string, each) => (each === name ? colon + free : all));
  }
  return [`(${text})`, values];
}
