import type { FieldPacket, PoolConnection, QueryError, QueryResult } from "mysql2";
import { type DataSource, QueryFailedError, type QueryRunner } from "typeorm";
import type { Value } from "../../meta/field-types.js";
import {
  type Connection,
  driverError,
  type Grid,
  type Parameter,
  type Purpose,
  type Result,
  type Row,
} from "./driver.js";
import { checkSize } from "./size.js";

/** What a session must know of its server. */
export interface Server {
  /** Statements that set up a session. */
  readonly settings: readonly string[];
  readonly maxPacket: number;
  readonly rollsBackOnTimeout: boolean;
}

/** How frappino reads values. The pool's own options are TypeORM's, for an app's entities. */
const OWN_TYPES = {
  dateStrings: true,
  decimalNumbers: true,
  jsonStrings: true,
  supportBigNumbers: true,
  bigNumberStrings: false,
  rowsAsArray: false,
  nestTables: false,
  typeCast: true,
};

const BEGIN_SNAPSHOT = "BEGIN NOT ATOMIC SET TRANSACTION ISOLATION LEVEL REPEATABLE READ; START TRANSACTION; END";
const LOCK_WAIT_TIMEOUT = 1205;
const LOCK_TABLE_FULL = 1206;

/** A pooled connection to MariaDB, and the state that it is in. */
export class MariaDBSession implements Connection {
  wasIdle = false;
  private isSetUp = false;
  private autocommits = true;
  private purpose?: Purpose;
  private ownRunner?: QueryRunner;
  private readonly entityTypes: object;
  private readsEntities = false;

  constructor(
    private readonly socket: PoolConnection,
    private readonly dataSource: DataSource,
    private readonly server: Server,
  ) {
    this.entityTypes = Object.fromEntries(Object.keys(OWN_TYPES).map((key) => [key, Reflect.get(socket.config, key)]));
  }

  get runner(): QueryRunner {
    return (this.ownRunner ??= Object.assign(this.dataSource.createQueryRunner(), { databaseConnection: this.socket }));
  }

  /**
   * Takes the session, and returns the statements that ready it. From the second transaction in a row autocommit is off,
   * which implies each BEGIN and saves its round trip. Reads and transactions in turn would pay for switching instead.
   */
  take(purpose: Purpose): string[] {
    const steps = this.isSetUp ? [] : [...this.server.settings];
    if (!this.isSetUp) {
      Object.assign(this.socket.config, OWN_TYPES);
      this.isSetUp = this.autocommits = true;
    }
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

  /** Leaves the connection to a user who knows nothing of this session. */
  handOver(): void {
    if (!this.autocommits) this.sendAhead("SET autocommit = 1");
    Object.assign(this.socket.config, this.entityTypes);
    this.distrust();
  }

  execute(sql: string, values: readonly Parameter[], reuse: boolean): Promise<Result> {
    return this.send(sql, values, reuse, false, toResult);
  }

  grid(sql: string, values: readonly Parameter[]): Promise<Grid> {
    return this.send(sql, values, values.length > 0, true, toGrid);
  }

  async withEntityTypes<T>(work: () => Promise<T>): Promise<T> {
    Object.assign(this.socket.config, this.entityTypes);
    this.readsEntities = true;
    try {
      return await work();
    } finally {
      Object.assign(this.socket.config, OWN_TYPES);
      this.readsEntities = false;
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
    if (this.purpose === "snapshot") this.sendAhead("COMMIT");
    this.socket.release();
  }

  /** Nobody needs the answer, and the next user's statements queue behind it. */
  private sendAhead(sql: string): void {
    this.socket.query(sql, (error) => error && this.socket.destroy());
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
    const isLarge = checkSize(server.maxPacket, sql, values);
    return new Promise((resolve, reject) => {
      const done = (error: QueryError | null, result: QueryResult, fields?: FieldPacket[]): void => {
        if (error) reject(new QueryFailedError(sql, [], error));
        // A procedure or a compound statement gives several results, of which the first counts.
        else if (Array.isArray(fields?.[0])) resolve(read((result as QueryResult[])[0] as QueryResult, fields[0]));
        else resolve(read(result, fields));
      };
      // An object of options takes mysql2 several times as long as a text.
      const statement = rowsAsArray || this.readsEntities ? { sql, ...OWN_TYPES, rowsAsArray } : sql;
      // A prepared statement's values travel unescaped.
      if (reuse || (isLarge && values.length > 0)) socket.execute(statement as string, values as Parameter[], done);
      else socket.query(statement as string, values as Parameter[], done);
    });
  }
}

function toResult(result: QueryResult): Result {
  return Array.isArray(result) ? { rows: result as Row[], affected: 0 } : { rows: [], affected: result.affectedRows };
}

function toGrid(result: QueryResult, fields: FieldPacket[] = []): Grid {
  return { rows: Array.isArray(result) ? (result as Value[][]) : [], columns: fields.map(({ name }) => name) };
}
