import type { DataSource, QueryRunner } from "typeorm";
import { DuplicateEntryError, type FrappeError, UniqueValidationError } from "../../errors.js";
import type { Value } from "../../meta/field-types.js";
import type { SchemaDialect } from "../schema/tables.js";

export type Row = Record<string, Value>;
export type Parameter = Value | bigint | Uint8Array;
export type Awaitable<T> = T | Promise<T>;

export interface Result {
  readonly rows: Row[];
  readonly affected: number;
}

/** Rows as lists, which keeps the order of columns and two of one name. */
export interface Grid {
  readonly columns: string[];
  readonly rows: Value[][];
}

/** What a connection is taken for: one statement that only reads, any other one, several reads of one state, or writes. */
export type Purpose = "read" | "statement" | "snapshot" | "transaction";

/** One connection. Its methods throw the driver's own errors. */
export interface Connection {
  /** TypeORM on this connection. */
  readonly runner: QueryRunner;
  /** Whether it has lain in a pool, where it may have died. */
  readonly wasIdle: boolean;
  /** Runs one statement. With `reuse` it stays prepared, which pays only for SQL whose text recurs. */
  execute(sql: string, values: readonly Parameter[], reuse: boolean): Awaitable<Result>;
  /** Runs one statement of an app's own. */
  grid(sql: string, values: readonly Parameter[]): Awaitable<Grid>;
  /** Runs `work` with `runner` giving numbers and dates as TypeORM does by itself, and not as `execute` does. */
  withEntityTypes<T>(work: () => Promise<T>): Promise<T>;
  /** Notes that an app may have changed the session's settings, which must not reach the next user. */
  distrust(): void;
  /** Whether the database has ended the transaction by itself, on this error. */
  lostTransaction(cause?: unknown): boolean;
  release(broken: boolean): void;
}

/** What MariaDB and SQLite spell differently. */
export interface Dialect {
  readonly lock: Record<Lock, string>;
  /** Follows an INSERT, and precedes the assignments for a row whose `key` exists. */
  onConflict(key: string): string;
  /** In those assignments: the value that was to be inserted. */
  inserted(column: string): string;
  greatest(a: string, b: string): string;
  /** A number as text of at least `digits` digits. */
  padded(number: string, digits: number): string;
  isDigits(text: string): string;
  characters(text: string): string;
  /** A whole number in the form that the driver binds as one. */
  integer(value: number): Parameter;
  /** Text that compares equal to no other emoji or rare character. */
  exact(text: string): string;
  /** Text that LIKE matches in any letter case, beyond ASCII too. */
  folded(text: string): string;
  /** Whether a backslash in a literal escapes the next character. */
  readonly backslashEscapes: boolean;
  /** A text as a literal. */
  literal(text: string): string;
  /** Whether a savepoint replaces an earlier one of its name, and so needs no release. */
  readonly replacesSavepoints: boolean;
  /** Several statements as one, where that saves round trips. */
  readonly together?: (statements: readonly string[]) => string;
  /** Whether others can commit while a transaction is open. */
  readonly hasConcurrentWriters: boolean;
  /** Restarts a transaction that has done nothing yet at another isolation level. */
  isolate(level: string): string[];
  readonly schema: SchemaDialect;
}

export type Lock = "update" | "share";

export interface Driver {
  readonly dialect: Dialect;
  readonly dataSource: DataSource;
  /** Whether the data ends with the process. */
  readonly ephemeral: boolean;
  /** The same in all processes that use this database. */
  readonly identity: string;
  /** Seconds to wait for a lock. */
  readonly lockTimeout: number;
  /** The most that one statement and its values may weigh. */
  readonly maxStatementBytes: number;
  /** A connection; for a snapshot or a transaction, one on which that has begun. */
  acquire(purpose?: Purpose): Awaitable<Connection>;
  /** frappino's error for one of the driver's; any other error comes back as it is. */
  translate(error: unknown): unknown;
  /** Takes a lock for all processes, which ends with this one at the latest. Gives nothing if it is held. */
  claim(name: string): Promise<Release | undefined>;
  close(): Promise<void>;
}

export type Release = () => Awaitable<unknown>;

/** Backticks on both databases: SQLite would read an unknown "name" in double quotes as text. */
export function quote(identifier: string): string {
  return `\`${identifier.replaceAll("`", "``")}\``;
}

export function placeholders(count: number): string {
  return `(${"?, ".repeat(count - 1)}?)`;
}

/** How many values one statement may bind: SQLite takes 32,766. */
export const MAX_PARAMETERS = 30_000;

/** Seconds. MariaDB's own default, which also serves SQLite and the waits in this process. */
export const DEFAULT_LOCK_TIMEOUT = 50;

export const KEY_PREFIX = "_key_";

const violatedColumns = new WeakMap<object, string>();

/** The error for a broken unique index on `column`. */
export function uniqueViolation(column: string, message: string, cause: unknown): FrappeError {
  const Violation = column === "name" || column.startsWith(KEY_PREFIX) ? DuplicateEntryError : UniqueValidationError;
  const error = new Violation(message, { cause });
  violatedColumns.set(error, column);
  return error;
}

/** The column whose unique index caused the error, if one did. */
export function violatedColumn(error: unknown): string | undefined {
  return error instanceof Error ? violatedColumns.get(error) : undefined;
}

/** What to do about a table or column that a statement misses. */
export function adviceOnMissing(error: unknown): string {
  const { query = "" } = error as { query?: string };
  const ofEntity =
    " migrate creates an entity's table but never changes it: that takes a TypeORM migration or ALTER TABLE.";
  return !query || /\b(tab\w|__[A-Z])/.test(query) ? " Has the site been migrated?" : ofEntity;
}

/** The driver's error inside one of TypeORM's. */
export function driverError(error: unknown): Error & { code?: string; errno?: number; fatal?: boolean } {
  return (error as { driverError?: Error } | null)?.driverError ?? (error as Error);
}
