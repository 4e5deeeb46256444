import type { EntityManager, QueryRunner } from "typeorm";
import { DataError } from "../../errors.js";
import { entry } from "../../utils/lists.js";
import { isRecord, show } from "../../utils/text.js";
import type { Database } from "../database.js";
import type { Scope } from "../transaction/scope.js";
import type { Transaction } from "../transaction/transaction.js";
import { ambientRunner } from "./runner.js";

/** Methods for which TypeORM would start a transaction. */
const PERSISTS = ["save", "remove", "softRemove", "recover"] as const;
/** Methods of one statement, which await something before it. */
const STATEMENTS = ["insert", "upsert", "update", "delete", "softDelete", "restore", "increment", "decrement"] as const;
const ISOLATION = /^(READ (UN)?COMMITTED|REPEATABLE READ|SERIALIZABLE)$/;

type Method = (...args: unknown[]) => Promise<unknown>;

const managers = new WeakMap<Database | Transaction, EntityManager>();
const announced = new WeakSet<Transaction>();

/** An EntityManager whose every statement runs in the transaction that its caller is in. */
export function ambientManager(db: Database): EntityManager {
  return entry(managers, db, () => newManager(db));
}

function newManager(db: Database): EntityManager {
  const { manager } = ambientRunner(db, "entities");
  const plain = Object.getPrototypeOf(manager) as Record<string, Method>;
  for (const method of [...PERSISTS, ...STATEMENTS]) {
    const persists = PERSISTS.some((each) => each === method);
    const write: Method = (...args) =>
      db.transaction(async () => {
        const own = await join(db, persists, persists ? args.slice(1).at(-1) : undefined);
        return plain[method]?.apply(own, args);
      });
    Object.assign(manager, { [method]: write });
  }
  const transaction: Method = (...args) =>
    db.transaction(async () => {
      if (args.length > 1) await isolate(db, args[0]);
      return (args.at(-1) as Method)(await join(db, true));
    });
  return Object.assign(manager, { transaction });
}

/** The current transaction's own manager: as in TypeORM, its runner carries `data` and tells subscribers of its end. */
async function join(db: Database, starts: boolean, options?: unknown): Promise<EntityManager> {
  const { transaction, depth } = db.scope as Scope;
  const manager = entry(managers, transaction, () => newManager(db));
  const runner = manager.queryRunner as QueryRunner;
  if (announced.has(transaction) || (depth === 0 && !starts)) return manager;
  announced.add(transaction);
  // A call that is a transaction by itself keeps its data until the commit.
  if (depth === 0 && isRecord(options) && isRecord(options.data)) runner.data = options.data;
  const { broadcaster } = runner;
  transaction.beforeCommit = () => broadcaster.broadcast("BeforeTransactionCommit");
  transaction.onEnd.push(async (_, isCommitted) => {
    if (isCommitted) return broadcaster.broadcast("AfterTransactionCommit");
    await broadcaster.broadcast("BeforeTransactionRollback");
    await broadcaster.broadcast("AfterTransactionRollback");
  });
  await broadcaster.broadcast("BeforeTransactionStart");
  await broadcaster.broadcast("AfterTransactionStart");
  return manager;
}

/** As in TypeORM, only an outermost transaction has a level of its own. */
async function isolate(db: Database, level: unknown): Promise<void> {
  if (typeof level !== "string" || !ISOLATION.test(level)) throw new DataError(`${show(level)} is no isolation level.`);
  if (db.scope?.depth === 0) for (const sql of db.dialect.isolate(level)) await db.queryOnce(sql);
}
