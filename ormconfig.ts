// TypeORM's options. `--db` and FRAPPINO_DB come before them. For MariaDB:
// { type: "mariadb", host: "127.0.0.1", username: "app", password: process.env.DB_PASSWORD, database: "app" }
export default {
  type: "better-sqlite3",
  database: "frappino.sqlite",
};
