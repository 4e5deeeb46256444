import type { PoolConnection } from "mysql2";
import { DataSource, type DataSourceOptions, QueryFailedError } from "typeorm";
import {
  ConfigurationError,
  DatabaseConnectionError,
  DatabaseError,
  QueryDeadlockError,
  QueryTimeoutError,
} from "../../errors.js";
import { cstr, messageOf } from "../../utils/text.js";
import { MARIADB_SCHEMA } from "../schema/mariadb.js";
import {
  adviceOnMissing,
  type Connection,
  DEFAULT_LOCK_TIMEOUT,
  type Dialect,
  type Driver,
  driverError,
  type Purpose,
  type Release,
  uniqueViolation,
} from "./driver.js";
import { MariaDBSession, type Server } from "./mariadb-session.js";

type MariaDBOptions = Extract<DataSourceOptions, { type: "mysql" | "mariadb" }>;

/** Per connection. The server's limit, 16,382 by default, is shared by all its connections. */
const MAX_PREPARED = 100;
/** The first with INSERT ... RETURNING. */
const OLDEST = { major: 10, minor: 5 };
/** A year, in seconds: the longest that the server takes. */
const MAX_LOCK_TIMEOUT = 31_536_000;

/** What frappino relies on, whatever the server's defaults are. */
const SETTINGS = [
  "NAMES utf8mb4 COLLATE utf8mb4_unicode_ci",
  // Values are never cut, and backslashes mean what the driver's escaping assumes.
  "sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION'",
  // Only its message says which index a duplicate broke.
  "lc_messages = 'en_US'",
  "autocommit = 1",
  "completion_type = 'NO_CHAIN'",
  "unique_checks = 1",
  "sql_safe_updates = 0",
  "sql_auto_is_null = 0",
  "sql_select_limit = 18446744073709551615",
];

const ERRORS = {
  conflict: [1213, 1020],
  lockTimeout: [1205],
  statementTimeout: [1969],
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
  exact: (text) => `${text} COLLATE utf8mb4_unicode_520_ci`,
  folded: (text) => text,
  backslashEscapes: true,
  literal: (text) => `'${text.replace(/[\\']/g, "$&$&").replaceAll("\0", "\\0")}'`,
  replacesSavepoints: true,
  together: (statements) => `BEGIN NOT ATOMIC ${statements.join("; ")}; END`,
  hasConcurrentWriters: true,
  isolate: (level) => ["ROLLBACK", `SET TRANSACTION ISOLATION LEVEL ${level}`, "BEGIN"],
  schema: MARIADB_SCHEMA,
};

export async function openMariaDB(options: MariaDBOptions, poolSize?: number, lockTimeout?: number): Promise<Driver> {
  const dataSource = new DataSource({
    trace: false,
    ...options,
    poolSize: poolSize ?? options.poolSize,
    charset: "utf8mb4_unicode_ci",
    extra: { maxPreparedStatements: MAX_PREPARED, ...options.extra, multipleStatements: false, resetOnRelease: false },
  });
  try {
    await dataSource.initialize();
    return new MariaDBDriver(dataSource, await askServer(dataSource, lockTimeout), lockTimeout);
  } catch (cause) {
    if (dataSource.isInitialized) await dataSource.destroy();
    throw cause instanceof ConfigurationError ? cause : unreachable(dataSource, cause);
  }
}

async function askServer(dataSource: DataSource, lockTimeout?: number): Promise<Server> {
  const [{ version, packet, undoesAll }] = await dataSource.query(
    "SELECT version() AS version, @@max_allowed_packet AS packet, @@innodb_rollback_on_timeout AS undoesAll",
  );
  const [major = 0, minor = 0] = version.split(".", 2).map(Number);
  const isMariaDB = /mariadb/i.test(version);
  if (!isMariaDB || (major - OLDEST.major || minor - OLDEST.minor) < 0) {
    throw new ConfigurationError(
      `The server is ${isMariaDB ? "" : "MySQL "}${version}, which frappino does not support. ` +
        `Use MariaDB ${OLDEST.major}.${OLDEST.minor} or later, or SQLite.`,
    );
  }
  const seconds = lockTimeout && Math.min(Math.ceil(lockTimeout), MAX_LOCK_TIMEOUT);
  const waits = seconds ? [`innodb_lock_wait_timeout = ${seconds}`, `lock_wait_timeout = ${seconds}`] : [];
  return {
    // The isolation level by statement, because its variable changes its name in MariaDB 11.
    settings: [
      `SET ${[...SETTINGS, ...waits].join(", ")}`,
      "SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED, READ WRITE",
    ],
    maxPacket: Number(packet),
    rollsBackOnTimeout: Number(undoesAll) === 1,
  };
}

function unreachable({ options }: DataSource, cause: unknown): DatabaseConnectionError {
  const { host = "localhost", port = 3306, socketPath, url } = options as MariaDBOptions;
  const place = url ? "" : ` at ${socketPath ?? `${host}:${port}`}`;
  return new DatabaseConnectionError(
    `Cannot connect to MariaDB${place}: ${messageOf(cause) || driverError(cause).code}.`,
  );
}

class MariaDBDriver implements Driver {
  readonly dialect = MARIADB;
  readonly ephemeral = false;
  readonly maxStatementBytes: number;
  private readonly sessions = new WeakMap<PoolConnection, MariaDBSession>();
  private readonly obtain: () => Promise<PoolConnection>;

  constructor(
    readonly dataSource: DataSource,
    private readonly server: Server,
    readonly lockTimeout = DEFAULT_LOCK_TIMEOUT,
  ) {
    this.maxStatementBytes = server.maxPacket;
    const { driver } = dataSource;
    this.obtain = driver.obtainMasterConnection.bind(driver);
    // An app that uses the DataSource itself counts on autocommit.
    driver.obtainMasterConnection = async () => {
      const socket = await this.obtain();
      this.sessions.get(socket)?.handOver();
      return socket;
    };
  }

  get identity(): string {
    return cstr(this.dataSource.driver.database);
  }

  async acquire(purpose: Purpose = "statement"): Promise<Connection> {
    for (let hasFailed = false; ;) {
      let session: MariaDBSession | undefined;
      try {
        const socket = await this.obtain();
        session = this.sessions.get(socket);
        if (!session) this.sessions.set(socket, (session = new MariaDBSession(socket, this.dataSource, this.server)));
        for (const sql of session.take(purpose)) await session.execute(sql, [], false);
        return session;
      } catch (cause) {
        const wasIdle = session?.wasIdle;
        session?.release(true);
        // The pool hands out its dead connections first. One of them is TypeORM's, which has no session yet.
        if (!session || (hasFailed && !wasIdle)) throw unreachable(this.dataSource, cause);
        hasFailed ||= !wasIdle;
      }
    }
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
    if (ERRORS.statementTimeout.includes(errno)) {
      return new QueryTimeoutError("MariaDB stopped a statement that ran longer than max_statement_time.", { cause });
    }
    if (ERRORS.duplicate.includes(errno)) {
      // A unique index is named after its column, with "#2" if that name was not free.
      const index = /for key '([^']*)'$/.exec(message)?.[1] ?? "";
      return uniqueViolation(index === "PRIMARY" ? "name" : index.replace(/#\d+$/, ""), `${message}.`, cause);
    }
    const advice = ERRORS.notMigrated.includes(errno) ? adviceOnMissing(error) : "";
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
      throw unreachable(this.dataSource, cause);
    }
    await holder.destroy();
    return undefined;
  }

  close(): Promise<void> {
    return this.dataSource.destroy();
  }
}
