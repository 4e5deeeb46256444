import { realpathSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import Sqlite from "better-sqlite3";
import { DataSource, type DataSourceOptions, QueryFailedError, type QueryRunner } from "typeorm";
import { DatabaseConnectionError, DatabaseError, QueryTimeoutError } from "../../errors.js";
import { messageOf } from "../../utils/text.js";
import {
  type Awaitable,
  type Connection,
  type Dialect,
  type Driver,
  driverError,
  type Parameter,
  type Release,
  type Result,
  type Row,
  uniqueViolation,
} from "./driver.js";
import { SQLITE_SCHEMA } from "../schema/sqlite.js";
import { Turnstile } from "../transaction/turnstile.js";

type SqliteOptions = Extract<DataSourceOptions, { type: "better-sqlite3" }>;

const DEFAULT_LOCK_TIMEOUT = 50;
const MAX_PREPARED = 500;
/** A process that has held the write lock almost without a break for this long lets the others in. */
const FAIR_SHARE_MS = 100;
const PAUSE_MS = 3;

export const SQLITE: Dialect = {
  // A transaction holds the file's one write lock from its start.
  lock: { update: "", share: "" },
  onConflict: (key) => `ON CONFLICT (${key}) DO UPDATE SET`,
  inserted: (column) => `excluded.${column}`,
  greatest: (a, b) => `max(${a}, ${b})`,
  padded: (number, digits) => `printf('%0${digits}d', ${number})`,
  isDigits: (text) => `${text} NOT GLOB '*[^0-9]*'`,
  characters: (text) => `length(${text})`,
  integer: BigInt,
  schema: SQLITE_SCHEMA,
};

export async function openSqlite(options: SqliteOptions, lockTimeout?: number): Promise<Driver> {
  // No busy timeout: better-sqlite3 would wait with the whole process blocked.
  const dataSource = new DataSource({ ...options, timeout: 0, enableWAL: false });
  try {
    await dataSource.initialize();
    const runner = dataSource.createQueryRunner();
    const seconds = lockTimeout ?? (options.timeout ? options.timeout / 1000 : DEFAULT_LOCK_TIMEOUT);
    const driver = new SqliteDriver(dataSource, runner, await runner.connect(), seconds);
    await driver.execute("PRAGMA journal_mode = WAL", [], false);
    // better-sqlite3 lowers this for WAL, at the price of the last commits in a power cut.
    await driver.execute("PRAGMA synchronous = FULL", [], false);
    return driver;
  } catch (cause) {
    if (dataSource.isInitialized) await dataSource.destroy();
    throw new DatabaseConnectionError(`Cannot open the SQLite database ${options.database}: ${messageOf(cause)}.`, {
      cause,
    });
  }
}

/** SQLite has one connection, so the driver is that connection and callers queue for it. */
class SqliteDriver implements Driver, Connection {
  readonly dialect = SQLITE;
  readonly ephemeral: boolean;
  readonly identity: string;
  private readonly turn: Turnstile;
  private readonly prepared = new Map<string, Sqlite.Statement>();
  private readonly claims = new Set<string>();
  private readonly streak = { start: 0, lastRelease: 0 };

  constructor(
    readonly dataSource: DataSource,
    readonly runner: QueryRunner,
    private readonly sqlite: Sqlite.Database,
    readonly lockTimeout: number,
  ) {
    this.ephemeral = sqlite.memory;
    this.identity = sqlite.memory ? "" : realpathSync(sqlite.name);
    this.turn = new Turnstile(lockTimeout, "a transaction that holds SQLite's one connection");
  }

  acquire(): Awaitable<Connection> {
    return this.turn.enter()?.then(() => this) ?? this;
  }

  release(): void {
    if (!this.ephemeral) this.streak.lastRelease = performance.now();
    this.turn.leave();
  }

  begin(): Awaitable<unknown> {
    // IMMEDIATE takes the write lock now. A reader that asked for it later would fail instead of waiting.
    const begin = (): Awaitable<Result> => this.execute("BEGIN IMMEDIATE", [], true);
    if (this.ephemeral) return begin();
    const now = performance.now();
    if (now - this.streak.lastRelease >= PAUSE_MS - 1) this.streak.start = now;
    if (now - this.streak.start < FAIR_SHARE_MS) return begin();
    this.streak.start = now;
    return sleep(PAUSE_MS).then(begin);
  }

  execute(sql: string, values: readonly Parameter[], reuse: boolean): Awaitable<Result> {
    if (this.dataSource.options.logging) this.dataSource.logger.logQuery(sql, [...values]);
    try {
      return this.attempt(sql, values, reuse || values.length === 0);
    } catch (error) {
      if (!isBusy(error)) throw error;
      return this.attemptUntilFree(sql, values);
    }
  }

  lostTransaction(): boolean {
    return !this.sqlite.inTransaction;
  }

  translate(error: unknown): unknown {
    const cause = driverError(error);
    if (!(error instanceof QueryFailedError) && !String(cause?.code).startsWith("SQLITE_")) return error;
    const [, column] = /^UNIQUE constraint failed: .*\.(.+)$/.exec(cause.message) ?? [];
    if (column) return uniqueViolation(column, `${cause.message}.`, cause);
    if (isBusy(cause)) {
      return new QueryTimeoutError(`Gave up after waiting ${this.lockTimeout} s for another process's lock.`, {
        cause,
      });
    }
    const advice = /^no such (table|column)|has no column/.test(cause.message) ? " Has the site been migrated?" : "";
    return new DatabaseError(`SQLite refused a statement: ${cause.message}.${advice}`, { cause });
  }

  async claim(name: string): Promise<Release | undefined> {
    if (this.ephemeral)
      return this.claims.has(name) ? undefined : (this.claims.add(name), () => this.claims.delete(name));
    // An empty database beside the real one, for the sake of its file lock. It stays: removing it would race.
    let lock: Sqlite.Database | undefined;
    try {
      const held = (lock = new Sqlite(`${this.identity}-${name}`, { timeout: 0 }));
      held.pragma("journal_mode = MEMORY");
      held.exec("BEGIN EXCLUSIVE");
      return () => held.close();
    } catch (error) {
      lock?.close();
      if (isBusy(error)) return undefined;
      throw this.translate(error);
    }
  }

  close(): Promise<void> {
    return this.dataSource.destroy();
  }

  private attempt(sql: string, values: readonly Parameter[], reuse: boolean): Result {
    try {
      let statement = this.prepared.get(sql);
      if (!statement) {
        statement = this.sqlite.prepare(sql);
        if (this.prepared.size >= MAX_PREPARED) this.prepared.clear();
        if (reuse) this.prepared.set(sql, statement);
      }
      if (statement.reader) return { rows: statement.all(...values) as Row[], affected: 0 };
      return { rows: [], affected: statement.run(...values).changes };
    } catch (error) {
      // better-sqlite3 reports a wrong number of values or statements as a plain RangeError.
      throw error instanceof RangeError ? new QueryFailedError(sql, [], error) : error;
    }
  }

  private async attemptUntilFree(sql: string, values: readonly Parameter[]): Promise<Result> {
    const deadline = performance.now() + this.lockTimeout * 1000;
    for (;;) {
      await sleep(1 + Math.random());
      try {
        return this.attempt(sql, values, false);
      } catch (error) {
        if (!isBusy(error) || performance.now() > deadline) throw error;
      }
    }
  }
}

function isBusy(error: unknown): boolean {
  return String(driverError(error)?.code).startsWith("SQLITE_BUSY");
}
