import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import type Sqlite from "better-sqlite3";
import { QueryFailedError, type QueryRunner } from "typeorm";
import type { Value } from "../../meta/field-types.js";
import { Turnstile } from "../transaction/turnstile.js";
import {
  type Awaitable,
  type Connection,
  driverError,
  type Grid,
  type Parameter,
  type Purpose,
  type Result,
  type Row,
} from "./driver.js";

const MAX_PREPARED = 500;
/** A process that has held the write lock almost without a break for this long lets the others in. */
const FAIR_SHARE_MS = 100;
const PAUSE_MS = 3;
/** Statements answer at once, so a loop of them would keep timers and sockets waiting for as long as it runs. */
const MAX_UNBROKEN_MS = 20;
/** Longer statements hold lists of values, and seldom recur. */
const MAX_RECURRING_LENGTH = 2000;

type Cell = Value | bigint;

interface Prepared {
  readonly statement: Sqlite.Statement;
  /** Absent after a "*", whose columns change with the table. */
  readonly columns?: string[];
}

/** A connection to SQLite, which its users take in turn. */
export class SqliteSession implements Connection {
  readonly wasIdle = false;
  private readonly turn: Turnstile;
  private readonly prepared = new Map<string, Prepared>();
  private readonly streak = { start: 0, lastRelease: 0 };
  private purpose?: Purpose;
  /** When the event loop's current turn ran its first statement. */
  private unbrokenSince?: number;

  constructor(
    readonly runner: QueryRunner,
    readonly sqlite: Sqlite.Database,
    private readonly lockTimeout: number,
  ) {
    this.turn = new Turnstile(lockTimeout, "a transaction that holds SQLite's one connection");
  }

  get isTaken(): boolean {
    return this.turn.busy;
  }

  take(purpose: Purpose): Awaitable<Connection> {
    return this.turn.enter()?.then(() => this.begin(purpose)) ?? this.begin(purpose);
  }

  execute(sql: string, values: readonly Parameter[], reuse: boolean): Awaitable<Result> {
    return this.run(sql, values, () => {
      const { statement, columns } = this.prepare(sql, reuse);
      if (!statement.reader) return { rows: [], affected: statement.run(...values).changes };
      // Objects are made here, because better-sqlite3 takes several times as long over them.
      const rows = statement.all(...values) as Cell[][];
      const names = columns ?? columnsOf(statement);
      return { rows: rows.map((cells) => toRow(names, cells)), affected: 0 };
    });
  }

  grid(sql: string, values: readonly Parameter[]): Awaitable<Grid> {
    return this.run(sql, values, () => {
      const { statement } = this.prepare(sql, false);
      if (!statement.reader) return (statement.run(...values), { columns: [], rows: [] });
      const rows = (statement.all(...values) as Cell[][]).map((cells) => cells.map(narrow));
      return { columns: columnsOf(statement), rows };
    });
  }

  withEntityTypes<T>(work: () => Promise<T>): Promise<T> {
    return work();
  }

  distrust(): void {
    // With one connection that writes, a PRAGMA is meant to last.
  }

  lostTransaction(): boolean {
    return !this.sqlite.inTransaction;
  }

  release(): void {
    if (this.purpose === "snapshot" && this.sqlite.inTransaction) this.prepare("COMMIT", true).statement.run();
    if (!this.sqlite.memory) this.streak.lastRelease = performance.now();
    this.turn.leave();
  }

  private begin(purpose: Purpose): Awaitable<Connection> {
    this.purpose = purpose;
    const fail = (error: unknown): never => {
      this.release();
      throw error;
    };
    try {
      const begun = purpose === "transaction" ? this.lock() : purpose === "snapshot" && this.execute("BEGIN", [], true);
      return begun instanceof Promise ? begun.then(() => this, fail) : this;
    } catch (error) {
      return fail(error);
    }
  }

  private lock(): Awaitable<unknown> {
    // IMMEDIATE takes the write lock now. A reader that asked for it later would fail instead of waiting.
    const begin = (): Awaitable<Result> => this.execute("BEGIN IMMEDIATE", [], true);
    if (this.sqlite.memory) return begin();
    const now = performance.now();
    if (now - this.streak.lastRelease >= PAUSE_MS - 1) this.streak.start = now;
    if (now - this.streak.start < FAIR_SHARE_MS) return begin();
    this.streak.start = now;
    return sleep(PAUSE_MS).then(begin);
  }

  private prepare(sql: string, reuse: boolean): Prepared {
    let prepared = this.prepared.get(sql);
    if (prepared) return prepared;
    const statement = this.sqlite.prepare(sql);
    if (statement.reader) {
      // BigInts cost time, so only where a number could round. An expression has no declared type.
      statement.raw().safeIntegers(statement.columns().some(({ type }) => !type || /^bigint/i.test(type)));
    }
    prepared = { statement, columns: sql.includes("*") ? undefined : columnsOf(statement) };
    if (this.prepared.size >= MAX_PREPARED) this.prepared.clear();
    if (reuse || sql.length <= MAX_RECURRING_LENGTH) this.prepared.set(sql, prepared);
    return prepared;
  }

  private run<T>(sql: string, values: readonly Parameter[], work: () => T): Awaitable<T> {
    const { dataSource } = this.runner;
    if (dataSource.options.logging) dataSource.logger.logQuery(sql, [...values]);
    if (this.unbrokenSince === undefined) {
      this.unbrokenSince = performance.now();
      void nextTurn().then(() => (this.unbrokenSince = undefined));
    } else if (performance.now() - this.unbrokenSince > MAX_UNBROKEN_MS) {
      return this.runLater(sql, work, nextTurn());
    }
    try {
      return work();
    } catch (error) {
      if (!isBusy(error)) throw asFailure(sql, error);
      return this.runLater(sql, work, sleep(1));
    }
  }

  /** After a pause, and again until no other process holds the lock. */
  private async runLater<T>(sql: string, work: () => T, pause: Promise<void>): Promise<T> {
    const deadline = performance.now() + this.lockTimeout * 1000;
    for (await pause; ; await sleep(1 + Math.random())) {
      try {
        return work();
      } catch (error) {
        if (!isBusy(error) || performance.now() > deadline) throw asFailure(sql, error);
      }
    }
  }
}

function columnsOf(statement: Sqlite.Statement): string[] {
  return statement.reader ? statement.columns().map(({ name }) => name) : [];
}

function toRow(columns: readonly string[], cells: readonly Cell[]): Row {
  const row: Row = {};
  for (let place = 0; place < cells.length; place++) row[columns[place] as string] = narrow(cells[place] ?? null);
  return row;
}

/** A bigint as a number, or as text where a number would round it, as mysql2 gives it. */
function narrow(cell: Cell): Value {
  if (typeof cell !== "bigint") return cell;
  return Number.isSafeInteger(Number(cell)) ? Number(cell) : String(cell);
}

/** better-sqlite3 reports a wrong number of values or statements as a plain RangeError. */
function asFailure(sql: string, error: unknown): unknown {
  return error instanceof RangeError ? new QueryFailedError(sql, [], error) : error;
}

export function isBusy(error: unknown): boolean {
  return String(driverError(error)?.code).startsWith("SQLITE_BUSY");
}
