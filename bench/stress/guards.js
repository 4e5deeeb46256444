// Each takes one of frappino's guards out of a worker's site, to show that the checker notices.
export const GUARDS = {
  async "unique-index"({ db }) {
    const { schema } = db.dialect;
    const drop = schema.dropIndex("tabCustomer", schema.indexName("tabCustomer", ["_key_customer_name"]));
    // Every worker tries, and one succeeds.
    await db.queryOnce(drop).catch(() => undefined);
  },
  "link-lock": ({ db }) => (db.dialect.lock.share = ""),
  "row-lock": ({ db }) => (db.dialect.lock.update = ""),
  async rollback({ db }) {
    const Connection = await db.use((connection) => connection.constructor);
    const { execute } = Connection.prototype;
    Connection.prototype.execute = function (sql, ...rest) {
      return execute.call(this, sql === "ROLLBACK" ? "COMMIT" : sql, ...rest);
    };
  },
};
