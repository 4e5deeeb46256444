import { mariadb, MYSQL_SERVER, sqlite } from "../../test/support/databases.js";
import { atEnd } from "./clean-up.js";

export { mariadb, MYSQL_SERVER, sqlite };

export const inMemory = {
  name: "in-memory SQLite",
  create: async () => ({ url: "sqlite::memory:", drop() {} }),
};

/** MariaDB, where there is a server. */
export const SERVERS = MYSQL_SERVER ? [mariadb] : [];

/** The URL of an empty database, which is dropped when the measure ends. */
export async function emptyDatabase(database) {
  const { url, drop } = await database.create();
  atEnd(drop);
  return url;
}
