import { frappe } from "../api/frappe.js";
import { resetLocals } from "../api/locals.js";
import { migrateTables, seed } from "../app/migrate.js";
import { ADMINISTRATOR, setOutside, within } from "../context.js";
import type { DocOf, Known, ValuesOf } from "../document/doctype-types.js";
import type { Document } from "../document/document.js";
import { ConfigurationError, FrappeError } from "../errors.js";
import type { Handler } from "../hooks/define.js";
import type { DocEvent } from "../hooks/lifecycle.js";
import { openSite, type Site, SITE_OPTIONS, type SiteOptions } from "../site/site.js";
import { checkFunction, checkOptions } from "../utils/options.js";
import { messageOf } from "../utils/text.js";
import { resetSerials } from "./fresh.js";
import { checkValues } from "./make.js";
import { addToSuite } from "./runner.js";
import { createScratch, emptyTables, noDatabase, type Scratch } from "./scratch.js";

export interface TestSiteOptions extends Omit<SiteOptions, "db" | "site"> {
  /**
   * The kind of database: a SQLite URL, a MariaDB server's, or false for none. The suite gets a throwaway one of that
   * kind. Default: FRAPPINO_TEST_MYSQL, else SQLite in memory.
   */
  db?: string | false;
  /** The time at which each test starts frozen. */
  now?: string | Date;
  /** Whether each test starts as a new site does: with the records of `after_install` and of `fixtures/`. */
  fixtures?: boolean;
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
  /** Saves these values of a Single, as Administrator. Its other required fields may stay empty. */
  change_settings<Name extends string>(doctype: Known<Name>, values: NoInfer<ValuesOf<Name>>): Promise<void>;
  /** Rolls the next transaction back just before its commit and runs it again, as a deadlock would. */
  deadlock_once(): void;
  /** Waits for the jobs that have been queued, and throws if one failed. Unheard, such a failure fails the test. */
  finish_jobs(): Promise<void>;
}

// Not `site`: a test empties its tables, and must never reach those of a Frappe site.
const OPTIONS = [...SITE_OPTIONS, "now", "fixtures"].filter((option) => option !== "site");

/**
 * Gives a suite of mocha, vitest or node:test a migrated site.
 * Each test starts with empty tables, counters and cache, as Administrator.
 * @example
 * describe("Loan", () => {
 *   const site = use_site({ now: "2031-03-01" });
 * });
 */
export function use_site(options: TestSiteOptions = {}): TestSite {
  checkOptions("use_site", options, OPTIONS, ConfigurationError);
  const { now, fixtures, db = process.env.FRAPPINO_TEST_MYSQL || "sqlite::memory:", ...rest } = options;
  const failures: Error[] = [];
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
    async change_settings(doctype, values) {
      checkValues(frappe.get_meta(doctype), values);
      await within({ user: ADMINISTRATOR }, async () => {
        const settings: Document = await frappe.get_single<string>(doctype);
        settings.flags.ignore_mandatory = true;
        await settings.update(values).save();
      });
    },
    deadlock_once() {
      fixture.site.runtime.db.conflictOnce = true;
    },
    async finish_jobs() {
      await fixture.site.runtime.db.idle();
      const [first, ...others] = failures.splice(0);
      if (!first) return;
      first.message = [first, ...others].map(messageOf).join("\n");
      throw first;
    },
  };

  addToSuite({
    async before() {
      scratch = db === false ? undefined : await createScratch(db);
      site = await openSite({ ...rest, db: scratch?.url }, scratch ? undefined : noDatabase());
      const { runtime } = site;
      runtime.jobs.redis = undefined; // No worker knows this database.
      runtime.jobs.onFailure = (name, cause) =>
        failures.push(new FrappeError(`The job ${name} failed: ${messageOf(cause)}`, { cause }));
      setOutside({ runtime });
      if (scratch) await migrateTables(runtime);
    },
    async beforeEach() {
      const { runtime } = fixture.site;
      setOutside({ runtime });
      resetLocals({ isTest: true });
      resetSerials(runtime);
      runtime.clock.freeze(now);
      if (scratch) await emptyTables(runtime.db);
      if (fixtures) await seed(runtime);
    },
    async afterEach() {
      if (!site) return;
      const { runtime } = site;
      await runtime.db.idle();
      for (const remove of removers.splice(0)) remove();
      setOutside({ runtime });
      const isUnused = runtime.db.conflictOnce;
      runtime.db.conflictOnce = false;
      await fixture.finish_jobs();
      if (isUnused)
        throw new FrappeError("Nothing ran twice: no transaction came to its commit after deadlock_once().");
    },
    async after() {
      setOutside({});
      resetLocals({ isTest: false });
      await site?.close();
      await scratch?.drop();
    },
  });
  return fixture;
}
