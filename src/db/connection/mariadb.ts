import type { PoolConnection, QueryError, QueryResult } from "mysql2";
import { DataSource, type DataSourceOptions, QueryFailedError, type QueryRunner } from "typeorm";
import { DatabaseConnectionError, DatabaseError, QueryDeadlockError, QueryTimeoutError } from "../../errors.js";
import { cstr, messageOf } from "../../utils/text.js";
import {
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
import { MARIADB_SCHEMA } from "../schema/mariadb.js";

type MariaDBOptions = Extract<DataSourceOptions, { type: "mysql" | "mariadb" }>;

/** MariaDB's own default, for the waits that happen in this process. */
const DEFAULT_LOCK_TIMEOUT = 50;
/** Per connection. The server's limit, 16,382 by default, is shared by all its connections. */
const MAX_PREPARED = 100;

const ERRORS = {
  conflict: [1213, 1020],
  lockTimeout: [1205, 1969],
  duplicate: [1062, 1586],
  notMigrated: [1146, 1054],
  // Shutdown, a killed connection, an oversized packet and broken packets: the server hangs up after each.
  disconnected: [1053, 1927, 1152, 1153, 1158, 1159, 1160, 1161],
};

const MARIADB: Dialect = {
  lock: { update: " FOR UPDATE", share: " LOCK IN SHARE MODE" },
  onConflict: () => "ON DUPLICATE KEY UPDATE",
  inserted: (column) => `VALUES(${column})`,
  greatest: (a, b) => `greatest(${a}, ${b})`,
  padded: (number, digits) => `lpad(${number}, greatest(${digits}, length(${number})), '0')`,
  isDigits: (text) => `${text} NOT REGEXP '[^0-9]'`,
  characters: (text) => `char_length(${text})`,
  integer: (value) => value,
  schema: MARIADB_SCHEMA,
};

export async function openMariaDB(options: MariaDBOptions, poolSize?: number, lockTimeout?: number): Promise<Driver> {
  const dataSource = new DataSource({
    ...options,
    poolSize: poolSize ?? options.poolSize,
    charset: "utf8mb4_unicode_ci",
    dateStrings: true,
    bigNumberStrings: false,
    multipleStatements: false,
    trace: false,
    extra: { maxPreparedStatements: MAX_PREPARED, ...options.extra, decimalNumbers: true, jsonStrings: true },
  });
  const driver = new MariaDBDriver(dataSource, options, lockTimeout);
  await dataSource.initialize().catch((cause: unknown) => {
    throw driver.unreachable(cause);
  });
  return driver;
}

class MariaDBDriver implements Driver {
  readonly dialect = MARIADB;
  readonly ephemeral = false;
  readonly lockTimeout: number;
  private readonly settings: string;
  private readonly configured = new WeakSet<PoolConnection>();

  constructor(
    readonly dataSource: DataSource,
    private readonly options: MariaDBOptions,
    lockTimeout?: number,
  ) {
    this.lockTimeout = lockTimeout ?? DEFAULT_LOCK_TIMEOUT;
    const seconds = Math.ceil(this.lockTimeout);
    // The mode is fixed: values are never cut, and backslashes mean what the driver's escaping assumes.
    this.settings =
      "SET SESSION tx_isolation = 'READ-COMMITTED', sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION', autocommit = 1" +
      (lockTimeout ? `, innodb_lock_wait_timeout = ${seconds}, lock_wait_timeout = ${seconds}` : "");
  }

  get identity(): string {
    return cstr(this.dataSource.driver.database);
  }

  async acquire(): Promise<Connection> {
    const runner = this.dataSource.createQueryRunner();
    let connection: MariaDBConnection | undefined;
    try {
      const socket: PoolConnection = await runner.connect();
      connection = new MariaDBConnection(runner, socket);
      if (!this.configured.has(socket)) {
        await connection.execute(this.settings, [], false);
        this.configured.add(socket);
      }
      return connection;
    } catch (cause) {
      connection?.release(true);
      throw this.unreachable(cause);
    }
  }

  unreachable(cause: unknown): DatabaseConnectionError {
    const { host = "localhost", port = 3306, socketPath, url } = this.options;
    const place = url ? "" : ` at ${socketPath ?? `${host}:${port}`}`;
    return new DatabaseConnectionError(
      `Cannot connect to MariaDB${place}: ${messageOf(cause) || driverError(cause).code}.`,
    );
  }

  translate(error: unknown): unknown {
    if (!(error instanceof QueryFailedError)) return error;
    const cause = driverError(error);
    const { errno = 0, message } = cause;
    if (cause.fatal || errno < 0 || ERRORS.disconnected.includes(errno)) {
      return new DatabaseConnectionError(`The connection to MariaDB broke: ${message}`, { cause });
    }
    if (ERRORS.conflict.includes(errno)) return new QueryDeadlockError(`${message}.`, { cause });
    if (ERRORS.lockTimeout.includes(errno)) {
      return new QueryTimeoutError("Timed out waiting for a lock that another transaction holds.", { cause });
    }
    if (ERRORS.duplicate.includes(errno)) {
      // A unique index is named after its column.
      const index = /for key '([^']*)'$/.exec(message)?.[1] ?? "";
      return uniqueViolation(index === "PRIMARY" ? "name" : index, `${message}.`, cause);
    }
    const advice = ERRORS.notMigrated.includes(errno) ? " Has the site been migrated?" : "";
    return new DatabaseError(`MariaDB refused a statement: ${message}.${advice}`, { cause });
  }

  async claim(name: string): Promise<Release | undefined> {
    // On a connection of its own, since the pool may have only one.
    const options = { ...this.dataSource.options, entities: [], subscribers: [], poolSize: 1 } as MariaDBOptions;
    const holder = new DataSource(options);
    const lock = "concat('frappino.', ?, '.', md5(database()))";
    try {
      await holder.initialize();
      await holder.query("SET SESSION wait_timeout = 2000000");
      const [{ granted }] = await holder.query(`SELECT get_lock(${lock}, 0) AS granted`, [name]);
      // Released by name, because the server notices a closed connection only a moment later.
      if (granted)
        return () =>
          holder
            .query(`DO release_lock(${lock})`, [name])
            .catch(() => undefined)
            .finally(() => holder.destroy());
    } catch (cause) {
      if (holder.isInitialized) await holder.destroy();
      throw this.unreachable(cause);
    }
    await holder.destroy();
    return undefined;
  }

  close(): Promise<void> {
    return this.dataSource.destroy();
  }
}

class MariaDBConnection implements Connection {
  constructor(
    readonly runner: QueryRunner,
    private readonly socket: PoolConnection,
  ) {}

  begin(): Promise<Result> {
    return this.execute("BEGIN", [], false);
  }

  execute(sql: string, values: readonly Parameter[], reuse: boolean): Promise<Result> {
    const { dataSource } = this.runner;
    if (dataSource.options.logging) dataSource.logger.logQuery(sql, [...values]);
    return new Promise((resolve, reject) => {
      const done = (error: QueryError | null, result: QueryResult): void => {
        if (error) reject(new QueryFailedError(sql, [], error));
        else if (Array.isArray(result)) resolve({ rows: result as Row[], affected: 0 });
        else resolve({ rows: [], affected: result.affectedRows });
      };
      if (reuse) this.socket.execute(sql, values as Parameter[], done);
      else this.socket.query(sql, values as Parameter[], done);
    });
  }

  lostTransaction(): boolean {
    return false; // MariaDB says so through the error: a conflict or a broken connection.
  }

  release(broken: boolean): void {
    if (broken) this.socket.destroy();
    void this.runner.release();
  }
}
