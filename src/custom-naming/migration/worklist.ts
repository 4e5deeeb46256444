import Sqlite from "better-sqlite3";
import { entry } from "../../utils/lists.js";
import { uniqueKey } from "../../db/storage/keys.js";
import type { Move } from "../../document/rename/rewrite.js";

/** A stored record as an ID migration found it. */
export interface Listed {
  readonly name: string;
  readonly creation: string;
  /** The field that its ID is made from. */
  readonly value: string;
  readonly isPending: boolean;
}

/** Records that share one name, under their present IDs, oldest first. */
export interface DuplicateGroup {
  readonly value: string;
  readonly names: string[];
}

/**
 * The records of one ID migration, in a temporary file that goes with the process. It keeps memory flat, and sorts
 * by age without an index in the site's database, which a dry run could not make.
 */
export class Worklist {
  private readonly file = new Sqlite("");
  private readonly statements = new Map<string, Sqlite.Statement>();

  constructor() {
    this.file.exec(`
      PRAGMA cache_size = -4000;
      CREATE TABLE record (name text PRIMARY KEY, creation text, value text, key text, pending int, new_name text COLLATE NOCASE);
      CREATE INDEX by_age ON record (pending, creation, name);
      CREATE INDEX by_new_name ON record (new_name);
      BEGIN`);
  }

  add({ name, creation, value, isPending }: Listed): void {
    const sql = "INSERT OR IGNORE INTO record VALUES (?, ?, ?, ?, ?, NULL)";
    this.prepared(sql).run(name, creation, value, uniqueKey(value), Number(isPending));
  }

  count(isPending: boolean): number {
    return Number(this.prepared("SELECT count(*) FROM record WHERE pending = ?").pluck().get(Number(isPending)));
  }

  /** The names of the pending records, or of the others, oldest first. */
  *pages(isPending: boolean, size: number): Generator<string[]> {
    const select = this.prepared(
      "SELECT creation, name FROM record WHERE pending = ? AND (creation, name) > (?, ?) ORDER BY creation, name LIMIT ?",
    );
    for (let last = { creation: "", name: "" }; ;) {
      const rows = select.all(Number(isPending), last.creation, last.name, size) as Listed[];
      if (rows.length === 0) return;
      last = rows.at(-1) as Listed;
      yield rows.map((row) => row.name);
    }
  }

  move({ from, to }: Move): void {
    const sql =
      "INSERT INTO record (name, new_name) VALUES (?, ?) ON CONFLICT DO UPDATE SET new_name = excluded.new_name";
    this.prepared(sql).run(from, to);
  }

  hasMoved(name: string): boolean {
    return Boolean(this.prepared("SELECT 1 FROM record WHERE name = ? AND new_name IS NOT NULL").get(name));
  }

  isGiven(newName: string): boolean {
    return Boolean(this.prepared("SELECT 1 FROM record WHERE new_name = ?").get(newName));
  }

  duplicates(): DuplicateGroup[] {
    const rows = this.prepared(
      "SELECT value, min(creation || name) AS age, json_group_array(coalesce(new_name, name) ORDER BY creation, name) AS names " +
        "FROM record WHERE key IS NOT NULL GROUP BY key HAVING count(*) > 1 ORDER BY age",
    ).all() as { value: string; names: string }[];
    return rows.map(({ value, names }) => ({ value, names: JSON.parse(names) }));
  }

  close(): void {
    this.file.close();
  }

  private prepared(sql: string): Sqlite.Statement {
    return entry(this.statements, sql, () => this.file.prepare(sql));
  }
}
