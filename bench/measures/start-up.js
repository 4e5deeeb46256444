// Seconds that a fresh process needs to open a migrated site of 409 real DocTypes, once TypeORM is imported.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { SHARED } from "../../test/support/needs.js";
import { emptyDatabase, SERVERS, sqlite } from "../support/databases.js";
import { note, report, skip, under } from "../support/report.js";
import { median } from "../support/rounds.js";
import { withSite } from "../support/sites.js";

const CORPUS = join(SHARED, "corpus");
const OPENER = fileURLToPath(new URL("../support/opener.js", import.meta.url));
const ROUNDS = 7;

export async function measure() {
  if (!existsSync(CORPUS)) return skip("opening the corpus", "it needs ../shared/corpus");
  for (const database of [...SERVERS, sqlite]) {
    const options = { root: CORPUS, doctypes: CORPUS, db: await emptyDatabase(database) };
    await withSite(options, (site) => site.migrate());
    const open = () => JSON.parse(execFileSync(process.execPath, [OPENER, JSON.stringify(options)]));
    assert.equal(open().doctypes, 409);

    const runs = Array.from({ length: ROUNDS }, open);
    const seconds = (part) => median(runs.map((run) => run[part]));
    report(`${database.name}, seconds to import frappino and open 409 DocTypes`, seconds("total"), under(0.5));
    note(`of which the import ${seconds("import").toFixed(2)}; TypeORM's before it ${seconds("typeorm").toFixed(2)}`);
  }
}
