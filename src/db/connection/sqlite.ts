import { realpathSync } from "node:fs";
import Sqlite from "better-sqlite3";
import { DataSource, type DataSourceOptions, QueryFailedError } from "typeorm";
import { DatabaseConnectionError, DatabaseError, QueryTimeoutError } from "../../errors.js";
import { messageOf } from "../../utils/text.js";
import { SQLITE_SCHEMA } from "../schema/sqlite.js";
import {
  adviceOnMissing,
  type Awaitable,
  type Connection,
  DEFAULT_LOCK_TIMEOUT,
  type Dialect,
  type Driver,
  driverError,
  type Purpose,
  type Release,
  uniqueViolation,
} from "./driver.js";
import { isBusy, SqliteSession } from "./sqlite-session.js";

type SqliteOptions = Extract<DataSourceOptions, { type: "better-sqlite3" }>;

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
  exact: (text) => text,
  folded: (text) => `frappino_lower(${text})`,
  backslashEscapes: false,
  // A statement's text ends at a NUL.
  literal: (text) =>
    text.includes("\0") ? `CAST(X'${Buffer.from(text).toString("hex")}' AS TEXT)` : `'${text.replaceAll("'", "''")}'`,
  replacesSavepoints: false,
  hasConcurrentWriters: false,
  isolate: () => [],
  schema: SQLITE_SCHEMA,
};

export async function openSqlite(options: SqliteOptions, lockTimeout?: number): Promise<Driver> {
  const seconds = lockTimeout ?? (options.timeout ? options.timeout / 1000 : DEFAULT_LOCK_TIMEOUT);
  // better-sqlite3 lowers `synchronous` for WAL, at the price of the last commits in a power cut.
  return new SqliteDriver(await openSession(options, seconds, ["journal_mode = WAL", "synchronous = FULL"]), seconds);
}

async function openSession(options: SqliteOptions, lockTimeout: number, pragmas: string[]): Promise<SqliteSession> {
  // No busy timeout: better-sqlite3 would wait with the whole process blocked.
  const dataSource = new DataSource({ ...options, timeout: 0, enableWAL: false });
  try {
    await dataSource.initialize();
    const runner = dataSource.createQueryRunner();
    const session = new SqliteSession(runner, await runner.connect(), lockTimeout);
    session.sqlite.function("frappino_lower", { deterministic: true }, lowerBeyondAscii);
    for (const pragma of pragmas) await session.execute(`PRAGMA ${pragma}`, [], false);
    return session;
  } catch (cause) {
    if (dataSource.isInitialized) await dataSource.destroy();
    throw new DatabaseConnectionError(`Cannot open the SQLite database ${options.database}: ${messageOf(cause)}.`, {
      cause,
    });
  }
}

/** LIKE itself folds only ASCII. Each character stays one, because "_" stands for one. */
function lowerBeyondAscii(value: unknown): unknown {
  if (typeof value !== "string") return value;
  return value.replace(/\P{ASCII}/gu, (character) => {
    const lower = character.toUpperCase().toLowerCase();
    return lower.length === character.length ? lower : character;
  });
}

/** Callers queue for SQLite's one writing connection. A file has a second, for reads that would have to wait. */
class SqliteDriver implements Driver {
  readonly dialect = SQLITE;
  readonly dataSource: DataSource;
  readonly ephemeral: boolean;
  readonly identity: string;
  /** The longest text that V8 can hold, which better-sqlite3 makes SQLite's limit too. */
  readonly maxStatementBytes = 2 ** 29 - 24;
  private readonly claims = new Set<string>();
  private reader?: Promise<SqliteSession>;

  constructor(
    private readonly writer: SqliteSession,
    readonly lockTimeout: number,
  ) {
    this.dataSource = writer.runner.dataSource;
    this.ephemeral = writer.sqlite.memory;
    this.identity = this.ephemeral ? "" : realpathSync(writer.sqlite.name);
  }

  acquire(purpose: Purpose = "statement"): Awaitable<Connection> {
    const reads = purpose === "read" || purpose === "snapshot";
    if (!reads || this.ephemeral || !this.writer.isTaken) return this.writer.take(purpose);
    return (this.reader ??= this.openReader()).then((reader) => reader.take(purpose));
  }

  private openReader(): Promise<SqliteSession> {
    const inert = { entities: [], synchronize: false, dropSchema: false, migrationsRun: false, cache: false };
    const options = { ...this.dataSource.options, ...inert } as SqliteOptions;
    return openSession(options, this.lockTimeout, ["query_only = ON"]).catch((error: unknown) => {
      this.reader = undefined;
      throw error;
    });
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
    const advice = /^no such (table|column)|has no column/.test(cause.message) ? adviceOnMissing(error) : "";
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

  async close(): Promise<void> {
    await (await this.reader)?.runner.dataSource.destroy();
    await this.dataSource.destroy();
  }
}
