import type { Entry } from "./steps.js";

const OF_HOOKS: Record<string, string> = {
  before_insert: "Runs first in an insert. The document has no name yet.",
  before_naming: "The last chance to set what the name is made from.",
  autoname: "May set the name. If it does not, the DocType's naming rule does.",
  before_validate: "Fills in values before they are checked.",
  validate: "Checks and computes. What it sets is stored, and a throw stores nothing.",
  before_save: "The last hook before a draft is written.",
  after_insert: "The row is written, and not yet committed. A field set from here on is not stored.",
  on_update: "Runs after the write of a draft or a submit. To store a field here, use db_set.",
  after_save: "Runs after on_update.",
  before_submit: "The last hook before the document is written as submitted.",
  on_submit: "The document is submitted. This is the place for its effects on others.",
  before_cancel: "The last hook before the document is written as cancelled. validate does not run.",
  on_cancel: "The document is cancelled. This is the place to undo what on_submit did.",
  before_update_after_submit: "Runs in place of validate when a submitted document changes.",
  on_update_after_submit: "Runs in place of on_update when a submitted document changes.",
  before_change: "Runs before db_set writes.",
  on_change: "Runs after every kind of write, db_set included.",
  before_delete: "Runs first in a delete.",
  on_trash: "Runs before Links to the document are looked for, so it may remove them.",
  after_delete: "The row is gone.",
  before_rename: "May refuse a rename or a merge, or choose another name.",
  after_rename: "The document and every Link to it have the new name.",
  after_restore: "A deleted document is back.",
};

const OF_OTHERS: Record<Exclude<Entry["type"], "hook" | "sql">, string> = {
  begin: "A transaction starts. Nobody else sees its writes until it commits.",
  savepoint: "An operation starts inside another. If it fails, only its own writes are undone.",
  release: "The inner operation succeeded. Its writes now stand or fall with the outer one.",
  commit: "All the writes of the transaction are stored at once.",
  rollback: "All the writes of the transaction are undone, the numbers that it took too.",
  message: "A message for the user, from msgprint.",
  warning: "A slip that is no error.",
  job: "A background job. It starts after the commit, in a transaction of its own.",
  after_commit: "A callback that waited for the commit. After a rollback it would not run.",
};

/** The first that fits wins. Each sees a statement without its quotes, and `$` stands for its DocType. */
const OF_STATEMENTS: [RegExp, string][] = [
  [/^(CREATE|ALTER|DROP) /, "changes the schema"],
  [/^(PRAGMA|SHOW) |FROM (sqlite_master|information_schema|pragma_|__Format)/i, "looks at the schema"],
  [/^SELECT .* FROM __IdJournal/, "reads the journal of old and new IDs"],
  [/^\w+ (INTO |FROM )?__IdJournal/, "keeps the journal of old and new IDs"],
  [/^SELECT .* FROM __Auth/, "reads an encrypted password"],
  [/^UPDATE __Auth/, "moves its passwords along"],
  [/^\w+ (INTO|FROM) __Auth/, "stores or removes an encrypted password"],
  [/^(INSERT INTO|UPDATE) tabS(eries|ingles) .*\+ 1/, "takes the next number"],
  [/^UPDATE tabSeries .*- 1/, "gives the number back, if it was the last"],
  [/^(INSERT INTO|UPDATE) tabS(eries|ingles) .*(max|greatest)\(/i, "moves the counter past the IDs in use"],
  [/^SELECT .* FROM tabS(eries|ingles)/, "reads a counter or a Single's values"],
  [/^\w+ (INTO |FROM )?tabS(eries|ingles)/, "writes a counter or a Single's values"],
  [/^SELECT .* FROM tabDefaultValue/, "reads the user's defaults"],
  [/^SELECT .* WHERE _key_\w+ IS NULL/, "looks for a $ that lacks its duplicate key"],
  [/^SELECT .* WHERE _key_/, "checks that no other $ has this name, in any letter case"],
  [/^SELECT name AS holder/, "checks whether a $ links to it"],
  [/^SELECT name, docstatus FROM .* WHERE name (IN|=)/, "checks that the $ exists"],
  [/^SELECT name, docstatus, .* WHERE name (IN|=)/, "checks that the $ exists, and fetches its values"],
  [/^SELECT name FROM .* WHERE name (IN|=)/, "checks whether a $ has this name"],
  [/^SELECT max\(/, "finds the highest $ number in use"],
  [/^SELECT count\(/i, "counts the $ records"],
  [/^SELECT .* WHERE parent (IN|=)/, "loads the $ rows"],
  [/^SELECT .* WHERE name (IN|=).* FOR UPDATE/, "loads the stored $, and locks it"],
  [/^SELECT .* WHERE name (IN|=)/, "loads the stored $"],
  [/^SELECT .* FROM tab/i, "reads $ records"],
  [/^INSERT INTO tabVersion/, "records what changed, as a Version"],
  [/^INSERT INTO tabDeleted Document/, "keeps a copy that can be restored"],
  [/^INSERT INTO tab.*, parentfield,/, "stores the $ rows"],
  [/^INSERT INTO tab/i, "stores the $"],
  [/^UPDATE tab.* SET name = /, "gives the $ its new name"],
  [/^UPDATE tab.* SET \w+ = CASE /, "points each $ that names it to the new name"],
  [/^UPDATE tab/i, "writes the changed fields of the $"],
  [/^DELETE FROM tab.* WHERE parent/, "deletes the $ rows"],
  [/^DELETE FROM tab/i, "deletes the $"],
];

/** What a step does, in plain words. */
export function captionOf(entry: Entry): string {
  if (entry.type === "hook") return OF_HOOKS[entry.event] ?? "An event of the app's own.";
  if (entry.type === "rollback" && entry.depth > 0)
    return "The inner operation failed. Only the writes since its savepoint are undone.";
  if (entry.type !== "sql") return OF_OTHERS[entry.type];
  const sql = entry.sql.slice(0, 5000).trim().replace(/\s+/g, " ");
  const [, quoted, bare] = /\b(?:FROM|INTO|UPDATE) (?:`tab([^`]+)`|tab(\w+))/i.exec(sql) ?? [];
  const text = sql.replaceAll("`", "");
  const caption = OF_STATEMENTS.find(([pattern]) => pattern.test(text))?.[1] ?? "runs a statement";
  return caption.replace("$", () => quoted ?? bare ?? "table's").replace(/\ba (?=[AEIO])/, "an ");
}
