import type { Database } from "./database.js";

/** How long a change made by another process can go unseen. */
const LIFETIME_MS = 2000;
const MAX_ENTRIES = 10_000;

interface Entry {
  readonly value: unknown;
  readonly version: number;
  readonly expires: number;
}

/** Committed values, each tied to the DocTypes it was read from. Callers must not change what they get. */
export class Cache {
  private readonly entries = new Map<string, Entry>();
  private readonly versions = new Map<string, number>();

  constructor(private readonly db: Database) {}

  get<T>(key: string, doctypes: readonly string[], load: () => Promise<T>): Promise<T> {
    if (this.isUncommitted(doctypes)) return load();
    // Taken before the load: a commit meanwhile then outdates the entry at once.
    let version = this.versions.get("*") ?? 0;
    for (const name of doctypes) version += this.versions.get(name) ?? 0;
    const now = performance.now();
    const found = this.entries.get(key);
    if (found?.version === version && found.expires > now) return Promise.resolve(found.value as T);
    return load().then((value) => {
      if (this.isUncommitted(doctypes)) return value;
      this.entries.delete(key);
      this.entries.set(key, { value, version, expires: now + LIFETIME_MS });
      if (this.entries.size > MAX_ENTRIES) this.entries.delete(this.entries.keys().next().value ?? "");
      return value;
    });
  }

  /** Outdates what was read from these DocTypes; "*" stands for all. */
  forget(doctypes: Iterable<string>): void {
    for (const name of doctypes) this.versions.set(name, (this.versions.get(name) ?? 0) + 1);
  }

  private isUncommitted(doctypes: readonly string[]): boolean {
    const written = this.db.scope?.transaction.written;
    return !!written?.size && (written.has("*") || doctypes.some((name) => written.has(name)));
  }
}
