import { existsSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { DataSourceOptions } from "typeorm";
import { ConfigurationError } from "../errors.js";
import { readJsonFile } from "../utils/json-file.js";
import { cstr, isRecord, messageOf, show } from "../utils/text.js";

/** A site's `site_config.json`, over its bench's `common_site_config.json`. */
export type BenchConfig = Readonly<Record<string, unknown>>;

export function readBench(folder: unknown): BenchConfig {
  const file = typeof folder === "string" && resolve(folder, "site_config.json");
  if (!file || !existsSync(file)) {
    throw new ConfigurationError(
      `The site ${show(folder)} has no site_config.json. Give the site's folder in its bench, such as sites/shop.local.`,
    );
  }
  const common = join(file, "..", "..", "common_site_config.json");
  return { ...(existsSync(common) && readConfig(common)), ...readConfig(file) };
}

function readConfig(file: string): BenchConfig {
  const config = readJsonFile(file, 1, ConfigurationError);
  if (isRecord(config)) return config;
  throw new ConfigurationError(`${file} must hold a JSON object.`);
}

/** Where the site in that folder keeps its database. */
export function databaseOf(folder: unknown): DataSourceOptions {
  const config = readBench(folder);
  const text = (key: string): string | undefined => cstr(config[key]) || undefined;
  const pem = (key: string): string | undefined => {
    try {
      return text(key) && readFileSync(resolve(cstr(folder), "..", cstr(config[key])), "utf8");
    } catch (cause) {
      throw new ConfigurationError(`Cannot read the ${key} of the site ${show(folder)}: ${messageOf(cause)}`);
    }
  };
  if ((text("db_type") ?? "mariadb") !== "mariadb")
    throw new ConfigurationError(`The site ${show(folder)} is on ${text("db_type")}. frappino needs MariaDB.`);
  if (!text("db_name")) throw new ConfigurationError(`The site_config.json of ${show(folder)} has no db_name.`);
  return {
    type: "mariadb",
    host: text("db_host") ?? "127.0.0.1",
    port: Number(text("db_port") ?? 3306),
    socketPath: text("db_socket"),
    username: text("db_user") ?? text("db_name"),
    password: text("db_password"),
    database: text("db_name"),
    ...(text("db_ssl_ca") && { ssl: { ca: pem("db_ssl_ca"), cert: pem("db_ssl_cert"), key: pem("db_ssl_key") } }),
  };
}
