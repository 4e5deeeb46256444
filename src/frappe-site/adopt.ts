import type { LoadedApp } from "../app/load.js";
import type { Driver } from "../db/connection/driver.js";
import type { Adoption, ForeignSite } from "../site/foreign.js";
import type { Runtime } from "../site/runtime.js";
import { cstr } from "../utils/text.js";
import { type BenchConfig, readBench } from "./bench.js";
import { finishDelete, IGNORED_ON_DELETE } from "./deleting.js";
import { overlay, readDocTypes } from "./doctypes.js";
import { Fernet } from "./fernet.js";
import { nameByRule } from "./naming-rules.js";
import { idleAutomations, renameHooks } from "./python-hooks.js";
import { type Select, selectOn } from "./recognise.js";
import { FrappeCache } from "./redis-cache.js";
import { finishRename, undeclaredReferences } from "./renaming.js";
import { FrappeLayout } from "./storage.js";
import { frappeTokens, USER_EVENTS } from "./users.js";
import { readOnlyError, writableIn } from "./writable.js";

/** Frappe's own choice where System Settings has none. */
const DEFAULT_TIME_ZONE = "Asia/Kolkata";

/** Reads what a Frappe site's database, and its folder in the bench if that is given, say about the site. */
export async function adopt(driver: Driver, tables: ReadonlySet<string>, folder?: string): Promise<Adoption> {
  const select = selectOn(driver);
  const bench = folder === undefined ? {} : readBench(folder);
  const warnings: string[] = [];
  const warn = (problem: string): void => void warnings.push(problem);
  const doctypes = await readDocTypes(select, tables, warn);
  const [zone] = await select("SELECT value FROM tabSingles WHERE doctype = 'System Settings' AND field = 'time_zone'");

  async function join(runtime: Runtime, app: LoadedApp): Promise<ForeignSite> {
    const { db, hooks } = runtime;
    const cache = new FrappeCache(db, cstr(bench.redis_cache) || undefined);
    db.layout = new FrappeLayout(db, (doctype, names) => cache.note(doctype, names));
    const isWritable = writableIn(app);
    const ofFrappe = { doc_events: { User: USER_EVENTS }, ignore_links_on_delete: IGNORED_ON_DELETE };
    await hooks.install([{ label: "Frappe", hooks: ofFrappe }]);
    warnings.push(...(await idleAutomations(runtime, isWritable)));
    return {
      cipher: await cipherOf(select, bench),
      tokens: frappeTokens(runtime),
      checkWritable(meta) {
        if (!isWritable(meta)) throw readOnlyError(meta);
      },
      nameByRule: (doc) => nameByRule(runtime, doc),
      referencesTo: (meta) => undeclaredReferences(runtime, meta),
      afterRename: (...rename) => finishRename(runtime, ...rename),
      afterDelete: (doc, forGood) => finishDelete(runtime, doc, forGood),
      otherTables: () => otherTables(select),
      renameHooks: (meta) => renameHooks(runtime, meta),
      close: () => cache.close(),
    };
  }

  return { ...overlay(doctypes, warn), timeZone: cstr(zone?.value) || DEFAULT_TIME_ZONE, warnings, join };
}

async function cipherOf(select: Select, { encryption_key }: BenchConfig): Promise<Fernet> {
  // The bench's key is the one that Frappe will use, even if a restore has left older passwords behind.
  if (encryption_key) return new Fernet(cstr(encryption_key), "the encryption_key of site_config.json", []);
  const rows = await select("SELECT password FROM __Auth WHERE encrypted = 1 LIMIT 100");
  const samples = rows.map((row) => cstr(row.password));
  return new Fernet(process.env.FRAPPINO_ENCRYPTION_KEY, "FRAPPINO_ENCRYPTION_KEY", samples);
}

/** Frappe keeps the table of a DocType that it deletes, or that has become a Single or virtual. */
async function otherTables(select: Select): Promise<string[]> {
  const rows = await select(
    "SELECT deleted_name AS name FROM `tabDeleted Document` WHERE deleted_doctype = 'DocType' " +
      "UNION SELECT name FROM tabDocType WHERE issingle = 1 OR is_virtual = 1",
  );
  return ["tabSessions", ...rows.map(({ name }) => `tab${name}`)];
}
