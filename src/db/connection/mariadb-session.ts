import type { FieldPacket, PoolConnection, QueryError, QueryResult } from "mysql2";
import { type DataSource, QueryFailedError, type QueryRunner } from "typeorm";
import { CharacterLengthExceededError } from "../../errors.js";
import type { Value } from "../../meta/field-types.js";
import { show } from "../../utils/text.js";
import {
  type Connection,
  driverError,
  type Grid,
  type Parameter,
  type Purpose,
  type Result,
  type Row,
} from "./driver.js";

/** What a session must know of its server. */
export interface Server {
  /** Statements that set up a session. */
  readonly settings: readonly string[];
  readonly maxPacket: number;
  readonly rollsBackOnTimeout: boolean;
}

/** How frappino reads values. The pool's own options are TypeORM's, for the sake of an app's entities. */
const OWN_TYPES = {
  dateStrings: true,
  decimalNumbers: true,
  jsonStrings: true,
  supportBigNumbers: true,
  bigNumberStrings: false,
};

const BEGIN_SNAPSHOT =
  "BEGIN NOT ATOMIC SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; START TRANSACTION READ ONLY; END";
const LOCK_WAIT_TIMEOUT = 1205;
const LOCK_TABLE_FULL = 1206;
/** The most that the protocol adds to a value, or that a number takes. */
const BYTES_PER_VALUE = 24;

/** A pooled connection to MariaDB, and the state that it is in. */
export class MariaDBSession implements Connection {
  wasIdle = false;
  private isSetUp = false;
  private autocommits = true;
  private purpose?: Purpose;
  private ownRunner?: QueryRunner;

  constructor(
    private readonly socket: PoolConnection,
    private readonly dataSource: DataSource,
    private readonly server: Server,
  ) {}

  get runner(): QueryRunner {
    return (this.ownRunner ??= Object.assign(this.dataSource.createQueryRunner(), { databaseConnection: this.socket }));
  }

  /**
   * The statements that make the session ready for `purpose`. From the second transaction in a row autocommit is off,
   * which implies each BEGIN and saves its round trip. Reads and transactions in turn would pay for switching instead.
   */
  stepsFor(purpose: Purpose): string[] {
    const steps = this.isSetUp ? [] : [...this.server.settings];
    if (!this.isSetUp) this.isSetUp = this.autocommits = true;
    if (purpose === "snapshot") {
      steps.push(BEGIN_SNAPSHOT);
    } else if (purpose !== "transaction") {
      // Before a statement that is not safe to send twice, this also shows that the connection lives.
      if (!this.autocommits || purpose === "statement") steps.push("SET autocommit = 1");
      this.autocommits = true;
    } else if (this.autocommits) {
      this.autocommits = this.purpose !== "transaction";
      steps.push(this.autocommits ? "BEGIN" : "SET autocommit = 0");
    }
    this.purpose = purpose;
    return steps;
  }

  execute(sql: string, values: readonly Parameter[], reuse: boolean): Promise<Result> {
    return this.send(sql, values, reuse, false, (result) =>
      Array.isArray(result) ? { rows: result as Row[], affected: 0 } : { rows: [], affected: result.affectedRows },
    );
  }

  grid(sql: string, values: readonly Parameter[]): Promise<Grid> {
    return this.send(sql, values, values.length > 0, true, (result, fields = []) => {
      // A procedure gives several results, of which the first counts.
      const [rows, columns] = Array.isArray(fields[0]) ? [(result as unknown[])[0], fields[0]] : [result, fields];
      return {
        rows: Array.isArray(rows) ? (rows as Value[][]) : [],
        columns: (columns as FieldPacket[]).map(({ name }) => name),
      };
    });
  }

  async withOwnTypes<T>(work: () => Promise<T>): Promise<T> {
    const { config } = this.socket;
    const usual = Object.keys(OWN_TYPES).map((key) => [key, Reflect.get(config, key) as unknown]);
    Object.assign(config, OWN_TYPES);
    try {
      return await work();
    } finally {
      Object.assign(config, Object.fromEntries(usual));
    }
  }

  distrust(): void {
    this.isSetUp = false;
  }

  lostTransaction(cause?: unknown): boolean {
    const errno = driverError(cause)?.errno;
    return errno === LOCK_TABLE_FULL || (errno === LOCK_WAIT_TIMEOUT && this.server.rollsBackOnTimeout);
  }

  release(broken: boolean): void {
    this.wasIdle = true;
    if (broken) return this.socket.destroy();
    // Nobody needs the answer, and the next user's statements queue behind it.
    if (this.purpose === "snapshot") this.socket.query("COMMIT", (error) => error && this.socket.destroy());
    this.socket.release();
  }

  private send<T>(
    sql: string,
    values: readonly Parameter[],
    reuse: boolean,
    rowsAsArray: boolean,
    read: (result: QueryResult, fields?: FieldPacket[]) => T,
  ): Promise<T> {
    const { dataSource, socket, server } = this;
    if (dataSource.options.logging) dataSource.logger.logQuery(sql, [...values]);
    const isLarge = mayExceed(server.maxPacket, sql, values);
    if (isLarge) refuseOversized(server.maxPacket, sql, values);
    return new Promise((resolve, reject) => {
      const options = { sql, values: values as Parameter[], rowsAsArray, ...OWN_TYPES };
      const done = (error: QueryError | null, result: QueryResult, fields?: FieldPacket[]): void =>
        error ? reject(new QueryFailedError(sql, [], error)) : resolve(read(result, fields));
      // A prepared statement's values travel unescaped.
      if (reuse || (isLarge && values.length > 0)) socket.execute(options, done);
      else socket.query(options, done);
    });
  }
}

/** Without measuring texts: a character takes at most three bytes, escaped or not. */
function mayExceed(limit: number, sql: string, values: readonly Parameter[]): boolean {
  let length = sql.length;
  for (const value of values)
    length += BYTES_PER_VALUE + (typeof value === "string" || value instanceof Uint8Array ? value.length : 0);
  return length * 3 >= limit;
}

/** The server would hang up in mid-packet, often before its reason arrives. */
function refuseOversized(limit: number, sql: string, values: readonly Parameter[]): void {
  let bytes = Buffer.byteLength(sql);
  for (const value of values) {
    bytes +=
      BYTES_PER_VALUE + (typeof value === "string" || value instanceof Uint8Array ? Buffer.byteLength(value) : 0);
  }
  if (bytes < limit) return;
  throw new CharacterLengthExceededError(
    `The statement ${show(sql.split("(", 1)[0]?.trim())} has a size of ${bytes} bytes with its values, and MariaDB's ` +
      `max_allowed_packet is ${limit}. Store less at once, or raise that setting.`,
  );
}
