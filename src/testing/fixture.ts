import { setOutside } from "../context.js";
import { createScratch, emptyTables, noDatabase, type Scratch } from "./scratch.js";
import type { DocOf } from "../document/doctype-types.js";
import { ConfigurationError } from "../errors.js";
import type { Handler } from "../hooks/define.js";
import type { DocEvent } from "../hooks/lifecycle.js";
import { frappe } from "../api/frappe.js";
import { openSite, type Site, SITE_OPTIONS, type SiteOptions } from "../site/site.js";
import { checkFunction, checkOptions } from "../utils/options.js";

export interface TestSiteOptions extends Omit<SiteOptions, "db"> {
  /**
   * The kind of database: a SQLite URL, a MariaDB server's, or false for none. The suite gets a throwaway one of that
   * kind. Default: FRAPPINO_TEST_MYSQL, else SQLite in memory.
   */
  db?: string | false;
  /** The time at which each test starts frozen. */
  now?: string | Date;
}

/** A suite's site. What its methods change lasts for one test. */
export interface TestSite {
  /** The site itself, while the suite runs. */
  readonly site: Site;
  /** Stops the clock at this time. */
  freeze(now: string | Date): void;
  /** Makes the rest of the test run as this user. */
  set_user(user: string): void;
  /** Adds a handler after those of `doc_events`. "*" stands for every DocType. */
  on<Name extends string>(doctype: Name, event: DocEvent, handler: Exclude<Handler<DocOf<Name>>, string>): void;
  /** Waits for the jobs that have been queued. */
  finish_jobs(): Promise<void>;
}

type MochaHook = (fn: (this: { timeout(ms: number): void }) => unknown) => void;

/** Loading an app compiles it, which can take longer than mocha's two seconds. */
const HOOK_TIMEOUT_MS = 120_000;

/**
 * Gives a mocha suite a migrated site. Each test starts with empty tables, counters and cache, as Administrator.
 * @example
 * describe("Loan", () => {
 *   const site = use_site({ now: "2031-03-01" });
 * });
 */
export function use_site(options: TestSiteOptions = {}): TestSite {
  checkOptions("use_site", options, [...SITE_OPTIONS, "now"], ConfigurationError);
  const { now, db = process.env.FRAPPINO_TEST_MYSQL || "sqlite::memory:", ...rest } = options;
  const removers: (() => void)[] = [];
  let site: Site | undefined;
  let scratch: Scratch | undefined;

  const fixture: TestSite = {
    get site() {
      if (site) return site;
      throw new ConfigurationError("The site is open only inside the suite's tests and hooks.");
    },
    freeze: (time) => fixture.site.runtime.clock.freeze(time),
    set_user: (user) => frappe.as_user(user, () => setOutside({ runtime: fixture.site.runtime, user })),
    on(doctype, event, handler) {
      const { catalog, hooks } = fixture.site.runtime;
      checkFunction("on", handler);
      removers.push(
        hooks.attach(
          doctype === "*" ? "*" : catalog.get(doctype).name,
          event,
          { value: handler, isMethod: false },
          "on",
        ),
      );
    },
    finish_jobs: () => fixture.site.runtime.db.idle(),
  };

  onMocha("before", async () => {
    scratch = db === false ? undefined : await createScratch(db);
    site = await openSite({ ...rest, db: scratch?.url }, scratch ? undefined : noDatabase());
    site.runtime.jobs.redis = undefined; // No worker knows this database.
    if (scratch) await site.migrate();
    setOutside({ runtime: site.runtime });
  });
  onMocha("beforeEach", async () => {
    const { runtime } = fixture.site;
    setOutside({ runtime });
    runtime.clock.freeze(now);
    if (scratch) await emptyTables(runtime.db);
  });
  onMocha("afterEach", async () => {
    await fixture.finish_jobs();
    for (const remove of removers.splice(0)) remove();
    setOutside({ runtime: fixture.site.runtime });
  });
  onMocha("after", async () => {
    setOutside({});
    await site?.close();
    await scratch?.drop();
  });
  return fixture;
}

function onMocha(name: string, fn: () => Promise<void>): void {
  const hook: MochaHook | undefined = Reflect.get(globalThis, name);
  if (!hook) throw new ConfigurationError("use_site needs mocha: call it inside describe().");
  hook(function () {
    this.timeout(HOOK_TIMEOUT_MS);
    return fn();
  });
}
