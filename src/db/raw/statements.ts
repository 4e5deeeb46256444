import { DataError, TransactionError } from "../../errors.js";
import { show } from "../../utils/text.js";
import type { Database } from "../database.js";
import type { Parameter, Row } from "../connection/driver.js";

const LEADING_NOISE = /^(?:[\s(;]|--[^\n]*|#[^\n]*|\/\*M?!\d*|\/\*[^]*?\*\/)*/;
const CONTROL =
  /^(begin(?!\s+not\s+atomic)|start\s+transaction|commit|end|rollback|savepoint|release|xa|(un)?lock|set\b.*\bautocommit)\b/is;
// MariaDB commits the open transaction before each of these.
const DEFINITION =
  /^(create|alter|drop|truncate|rename|grant|revoke|flush|analyze|optimize|repair|check|vacuum)\b(?!\s+temp(orary)?\s)/i;
const READ = /^(select|show|explain|describe|desc|pragma|values|set)\b/i;

export function refuseCommit(): never {
  throw new TransactionError(
    "A hook or a query cannot begin, commit or roll back: frappino commits when the outermost operation ends. " +
      "Throw to roll back, group work with frappe.db.transaction(fn), or defer it with frappe.db.after_commit(fn).",
  );
}

/** Runs SQL of an app's own so that it cannot end the transaction or leave the cache stale. */
export function guardRaw<T>(db: Database, sql: string, run: () => Promise<T>): Promise<T> {
  const statement = typeof sql === "string" ? sql.replace(LEADING_NOISE, "") : "";
  if (READ.test(statement)) return run();
  const write = (): Promise<T> => {
    if (!statement) throw new DataError(`${show(sql)} is no SQL statement.`);
    if (CONTROL.test(statement)) refuseCommit();
    if (/\btab/i.test(statement)) db.wrote("*");
    return run();
  };
  if (!DEFINITION.test(statement)) return db.transaction(write);
  if (!db.scope) return run().finally(() => db.wrote("*"));
  return db.transaction(() => {
    throw new TransactionError(
      "Cannot change the schema inside a hook or a transaction: MariaDB would commit it early.",
    );
  });
}

/** `frappe.db.sql`. */
export function runRaw(db: Database, sql: string, values: unknown = []): Promise<Row[]> {
  return guardRaw(db, sql, async () => {
    const parameters = (Array.isArray(values) ? values : [values]).map((value, index) => bind(db, value, index));
    // Prepared, because the server alone can tell a placeholder from a "?" in a string.
    const { rows } = await (parameters.length > 0 ? db.query(sql, parameters) : db.queryOnce(sql));
    return rows;
  });
}

function bind(db: Database, value: unknown, index: number): Parameter {
  if (value === null || typeof value === "string" || typeof value === "bigint" || value instanceof Uint8Array)
    return value;
  if (typeof value === "boolean") return db.dialect.integer(Number(value));
  if (typeof value === "number" && Number.isFinite(value))
    return Number.isSafeInteger(value) ? db.dialect.integer(value) : value;
  const datetime = value instanceof Date && db.host.clock.parse(value);
  if (datetime) return datetime;
  throw new DataError(
    `Value ${index + 1} of the statement is ${show(value)}. Each ? takes one text, number, date or null.`,
  );
}
