import { MigrationError } from "../../errors.js";
import type { Database } from "../database.js";
import { findEntityGaps } from "./entities.js";
import { survey } from "./presence.js";
import { FORMAT_TABLE } from "./tables.js";

/**
 * Raise this with any change to what is stored that an earlier release would misread, and migrate from the last.
 * A release of format 1 would pass over User Permissions and misnumber trees.
 */
export const FORMAT_VERSION = 2;

/** The storage format that the database records; 0 if it records none. Refuses one from a later release. */
export async function readFormat(db: Database): Promise<number> {
  if (!(await db.dialect.schema.hasTable(db, FORMAT_TABLE))) return 0;
  const version = Number((await db.queryOnce(`SELECT max(version) AS version FROM ${FORMAT_TABLE}`)).rows[0]?.version);
  if (version <= FORMAT_VERSION) return version;
  throw new MigrationError(
    `The database has storage format version ${version}, which is newer than this frappino's ${FORMAT_VERSION}. Upgrade frappino.`,
  );
}

/** What opening a site asks of its database. Returns warnings. */
export async function checkFormat(db: Database): Promise<string[]> {
  if ((await readFormat(db)) > 0) await survey(db);
  return findEntityGaps(db);
}
