import type { Redis } from "ioredis";
import type { Database } from "../db/database.js";
import type { Scope } from "../db/transaction/scope.js";
import { chunks, entry } from "../utils/lists.js";
import { cstr, messageOf } from "../utils/text.js";

const TIMEOUT_MS = 3000;
/** How long Redis is left alone after it did not answer, so that each commit does not wait for it. */
const REST_MS = 5000;
/** Beyond this many documents of a DocType, it is cheaper to look which of them Redis has. */
const MAX_NAMES = 10_000;

const OF_USERS = ["bootinfo", "user_doc", "roles", "user_perm_can_read", "lang", "time_zone", "user_info"];
const OF_DOCTYPES = ["bootinfo", "doctype_meta", "doctype_form_meta", "table_columns", "user_perm_can_read"];

/** The keys in which Frappe keeps what it worked out from a DocType's documents. */
const DERIVED: Record<string, readonly string[]> = {
  DefaultValue: ["bootinfo", "defaults"],
  "User Permission": ["bootinfo", "defaults", "user_permissions"],
  User: [...OF_USERS, "enabled_users", "users_for_mentions"],
  "Has Role": OF_USERS,
  "System Settings": ["bootinfo", "system_settings", "time_zone"],
  ...Object.fromEntries(
    ["DocType", "DocField", "DocPerm", "Custom Field", "Property Setter", "Custom DocPerm"].map((name) => [
      name,
      OF_DOCTYPES,
    ]),
  ),
};

/** The names that were written, by DocType; null where they are not known. */
type Changes = Map<string, Set<string> | null>;

/** Deletes what a commit has outdated from Frappe's cache, whose entries never expire. */
export class FrappeCache {
  private readonly pending = new WeakMap<object, Changes>();
  private readonly scheduled = new WeakSet<Scope>();
  private client?: Promise<Redis>;
  private restsUntil = 0;
  private hasWarned = false;

  constructor(
    private readonly db: Database,
    private readonly url: string | undefined,
  ) {}

  note(doctype: string, names?: readonly unknown[]): void {
    const { scope } = this.db;
    if (doctype !== "*" && !this.db.host.catalog.find(doctype)?.is_foreign) return;
    const changes: Changes = entry(this.pending, scope?.transaction ?? {}, () => new Map());
    const known = changes.has(doctype) ? changes.get(doctype) : new Set<string>();
    for (const name of names ?? []) known?.add(cstr(name));
    changes.set(doctype, names && known && known.size <= MAX_NAMES ? known : null);
    // Once for each savepoint, since one that is rolled back drops its callbacks. The first to run does all the work.
    if (scope && this.scheduled.has(scope)) return;
    if (scope) this.scheduled.add(scope);
    this.db.afterCommit(() => this.clear(changes), false);
  }

  close(): void {
    void this.client?.then(
      (client) => client.disconnect(),
      () => undefined,
    );
    this.client = undefined;
  }

  private async clear(pending: Changes): Promise<void> {
    const changes = new Map(pending);
    pending.clear();
    if (changes.size === 0 || Date.now() < this.restsUntil) return;
    if (!this.url) return this.warn("its Redis is not known (--site takes it from redis_cache)");
    try {
      const client = await (this.client ??= connect(this.url));
      for await (const keys of this.outdated(client, changes)) if (keys.length > 0) await client.unlink(...keys);
      this.hasWarned = false;
    } catch (error) {
      this.close();
      this.restsUntil = Date.now() + REST_MS;
      this.warn(`its Redis cannot be used (${messageOf(error)})`);
    }
  }

  private async *outdated(client: Redis, changes: Changes): AsyncGenerator<string[]> {
    const site = `${this.db.driver.identity}|`;
    const documents = `${site}document_cache::`;
    const derived = Object.keys(DERIVED).filter((doctype) => changes.has(doctype) || changes.has("*"));
    const keys = derived.flatMap((doctype) => DERIVED[doctype] ?? []).map((key) => site + key);
    for (const [doctype, names] of changes)
      for (const name of names ?? []) keys.push(`${documents}${doctype}::${name}`);
    yield* chunks(keys, 1000);

    const starts = this.wholly(changes).map((doctype) => (doctype === "*" ? documents : `${documents}${doctype}::`));
    if (starts.length === 0) return;
    const match = `${documents.replace(/[*?[\]\\]/g, "\\$&")}*`;
    for await (const found of client.scanStream({ match, count: 5000 }))
      yield (found as string[]).filter((key) => starts.some((start) => key.startsWith(start)));
  }

  /** The DocTypes of which any document may have changed. Rows are cached in their parents. */
  private wholly(changes: Changes): string[] {
    const { catalog } = this.db.host;
    return [...changes].flatMap(([doctype, names]) => {
      const meta = catalog.find(doctype);
      const parents = meta?.istable
        ? catalog.all.filter((each) => each.children.includes(meta)).map(({ name }) => name)
        : [];
      if (!names) return [doctype, ...parents];
      return names.size === 0 || parents.some((parent) => changes.has(parent)) ? [] : parents;
    });
  }

  private warn(reason: string): void {
    if (!this.hasWarned)
      console.warn(
        `frappino: Frappe's cache keeps the old values, as ${reason}. Run \`bench clear-cache\` afterwards.`,
      );
    this.hasWarned = true;
  }
}

async function connect(url: string): Promise<Redis> {
  const { Redis } = await import("ioredis").catch(() => {
    throw new Error("that needs one more package: npm install ioredis");
  });
  const limits = { connectTimeout: TIMEOUT_MS, commandTimeout: TIMEOUT_MS, retryStrategy: () => null };
  const client = new Redis(url.replace(/^unix:\/\//, ""), { ...limits, lazyConnect: true, disconnectTimeout: 100 });
  let failure: unknown;
  client.on("error", (error) => (failure = error));
  await client.connect().catch((error: unknown) => {
    client.disconnect();
    throw failure ?? error;
  });
  return client;
}
