import { resolve } from "node:path";
import type { DataSourceOptions } from "typeorm";
import { ConfigurationError } from "../../errors.js";
import { cstr, show } from "../../utils/text.js";
import type { Driver } from "./driver.js";
import { openMariaDB } from "./mariadb.js";
import { openSqlite } from "./sqlite.js";

export interface ConnectOptions {
  readonly root: string;
  /** A URL or TypeORM options, which come before `ormconfig`. */
  readonly db?: string | DataSourceOptions;
  readonly ormconfig?: DataSourceOptions;
  readonly poolSize?: number;
  readonly lockTimeout?: number;
}

const URL_FORMS = "Use sqlite:PATH, sqlite::memory: or mysql://user:password@host:port/database.";

/** Options of TypeORM and mysql2 that speak of one database, and would be wrong or harmful for another. */
const OF_PLACE = [
  ...["url", "uri", "host", "port", "socketPath", "replication", "username", "user", "password", "database", "driver"],
  ...["readonly", "fileMustExist", "dropSchema", "synchronize", "migrationsRun"],
];

/** Opens the database that the options choose. */
export function connect({ root, db, ormconfig, poolSize, lockTimeout }: ConnectOptions): Promise<Driver> {
  if (poolSize !== undefined && !(Number.isInteger(poolSize) && poolSize > 0)) {
    throw new ConfigurationError(`pool_size must be a whole number above 0, not ${show(poolSize)}.`);
  }
  if (lockTimeout !== undefined && !(Number.isFinite(lockTimeout) && lockTimeout > 0)) {
    throw new ConfigurationError(`lock_timeout must be a number of seconds above 0, not ${show(lockTimeout)}.`);
  }
  const options = choose(db, ormconfig);
  if (options.type === "mysql" || options.type === "mariadb") return openMariaDB(options, poolSize, lockTimeout);
  if (options.type !== "better-sqlite3") {
    throw new ConfigurationError(
      `The database type ${show(options.type)} is not supported. Use better-sqlite3 or mariadb.`,
    );
  }
  const database = options.database === ":memory:" ? options.database : resolve(root, cstr(options.database));
  return openSqlite({ ...options, database }, lockTimeout);
}

function choose(db: ConnectOptions["db"], ormconfig?: DataSourceOptions): DataSourceOptions {
  if (!db) return ormconfig ?? parseUrl("sqlite:frappino.sqlite");
  if (typeof db !== "string") {
    const { entities, subscribers, namingStrategy, entityPrefix, logging, logger } = ormconfig ?? {};
    return { entities, subscribers, namingStrategy, entityPrefix, logging, logger, ...db };
  }
  // A URL replaces where the data is, not what the app keeps there or how it connects.
  return { ...withoutPlace(ormconfig), extra: withoutPlace(ormconfig?.extra), ...parseUrl(db) };
}

function withoutPlace(options: object = {}): object {
  return Object.fromEntries(Object.entries(options).filter(([key]) => !OF_PLACE.includes(key)));
}

/** No error here repeats the URL, which may hold a password. */
function parseUrl(text: string): DataSourceOptions {
  const [, path] = /^sqlite:(?:\/\/)?(.+)$/.exec(text) ?? [];
  if (path) return { type: "better-sqlite3", database: path };
  if (!/^(mysql|mariadb):\/\//.test(text))
    throw new ConfigurationError(`The database URL is of no known kind. ${URL_FORMS}`);
  let options;
  try {
    const url = new URL(text);
    // A raw "/", "?" or "#" in a password makes the rest of it look like a path.
    if (/@/.test(url.pathname + url.search + url.hash)) throw new Error();
    options = {
      type: "mariadb" as const,
      host: url.hostname.replace(/^\[|\]$/g, ""),
      port: Number(url.port || 3306),
      username: decodeURIComponent(url.username),
      password: decodeURIComponent(url.password),
      database: decodeURIComponent(url.pathname.slice(1)),
    };
    if (url.search) throw new Error();
  } catch {
    const advice = "Percent-encode special characters of a password; put further options in ormconfig.ts.";
    throw new ConfigurationError(`The database URL cannot be read. ${URL_FORMS} ${advice}`);
  }
  if (!options.database) throw new ConfigurationError(`The database URL names no database. ${URL_FORMS}`);
  return options;
}
