import { AssertionError, expect } from "chai";
import {
  BaseRepository,
  BaseService,
  DatabaseConnectionError,
  DoesNotExistError,
  frappe,
  MandatoryError,
  open_site,
  PermissionError,
} from "frappino";
import { trace, use_site } from "frappino/testing";
import { ROOT } from "../support/needs.js";
import { tempApp } from "../support/processes.js";
import { doctype, insert, names, onEachDatabase } from "../support/site.js";

const customer = (customer_name = "Spar") => insert("Customer", { customer_name });

onEachDatabase("use_site", (database) => {
  describe("isolation", () => {
    const site = use_site({ root: ROOT, db: database.kind, now: "2031-03-01" });

    for (const turn of ["first", "second"]) {
      it(`starts the ${turn} test as if it were alone`, async () => {
        expect([frappe.session.user, frappe.utils.today()]).to.deep.equal(["Administrator", "2031-03-01"]);
        expect(await frappe.get_cached_value("Company", "ABC Ltd")).to.equal(null);
        expect(await customer()).to.include({ name: "SPACO001", notes: null });

        await insert("Company", { company_name: "ABC Ltd", abbr: "ABC" });
        await frappe.get_cached_doc("Company", "ABC Ltd");
        site.freeze("2040-01-01 12:00");
        site.on("Customer", "validate", (doc) => (doc.notes = "handled"));
        expect(await customer("Globex")).to.include({ notes: "handled", creation: "2040-01-01 12:00:00.000000" });
        site.set_user("Guest");
        await expect(customer("Other")).to.be.rejectedWith(PermissionError);
      });
    }

    it("refuses a handler that would never run", () => {
      expect(() => site.on("Customer", "validat", () => {})).to.throw('Did you mean "validate"');
      expect(() => site.on("Custmer", "validate", () => {})).to.throw('Did you mean "Customer"');
    });
  });

  describe("given the URL of a database that holds data", () => {
    let stored, real;
    const options = { root: ROOT };
    before(async () => {
      stored = await database.create();
      real = await open_site({ root: ROOT, db: (options.db = stored.url) });
      await real.migrate();
      await customer();
    });
    after(async () => (await real.close(), stored.drop()));

    it("leaves that data alone", async () => {
      const hooks = {};
      const mocha = { before, beforeEach, afterEach, after };
      for (const name in mocha) globalThis[name] = (fn) => (hooks[name] = () => fn.call({ timeout() {} }));
      try {
        use_site(options);
      } finally {
        Object.assign(globalThis, mocha);
      }
      await hooks.before();
      await hooks.beforeEach();
      const inside = await names("Customer");
      await hooks.after();
      expect([inside, await names("Customer")]).to.deep.equal([[], ["SPACO001"]]);
    });
  });

  describe("BaseRepository and BaseService", () => {
    const site = use_site({
      db: database.kind,
      hooks: {},
      doctypes: [doctype("Note", { rank: "Int", pin: "Password" }, { autoname: "N-.#" })],
      root: tempApp(),
    });
    const repo = Object.assign(new BaseRepository(), { doctype: "Note" });
    const service = new BaseService();

    it("read, count and page", async () => {
      for (const rank of [1, 2, 3]) await repo.create({ rank });
      expect(await repo.get_list({ fields: ["rank"], order_by: "rank", limit: 1, offset: 1 })).to.deep.equal([
        { rank: 2 },
      ]);
      expect([
        await repo.get_count({ rank: [">", 1] }),
        (await repo.get("N-1")).rank,
        await repo.get("N-9"),
      ]).to.deep.equal([2, 1, null]);
      await expect(repo.get_or_throw("N-9")).to.be.rejectedWith(DoesNotExistError);
    });

    it("check, and log without passwords", async () => {
      expect(() => service.validate_mandatory({ a: " ", b: 0, c: [] }, ["a", "b", "c"])).to.throw(
        MandatoryError,
        "a, c",
      );
      await service.log_activity("Note", "N-1", "Updated", { rank: 2, pin: "1234" });
      expect(await frappe.db.get_value("Version", { docname: "N-1" }, "data")).to.equal(
        '{"comment":"Updated","details":{"rank":2}}',
      );
      site.set_user("Guest");
      expect(await service.check_permission("Note", "read", { throw: false })).to.equal(false);
      await expect(service.check_permission("Note", "read")).to.be.rejectedWith(PermissionError);
    });
  });
});

describe("the assertions on a trace", () => {
  const site = use_site({ root: ROOT, db: "sqlite::memory:" });
  const untilValidate = ["before_insert", "before_naming", "autoname", "before_validate", "validate"];

  it("count a hook once however many handlers it has, and can keep to one DocType", async () => {
    site.on("Customer", "validate", () => insert("Company", { company_name: "ABC", abbr: "A" }));
    site.on("Customer", "validate", () => frappe.throw("No."));
    const run = await trace(customer);
    expect(run).to.have.fired(untilValidate, { doctype: "Customer" }).and.rolled_back();
    expect(run).to.not.have.fired(untilValidate);
  });

  it("fail with the timeline", async () => {
    await customer("Globex");
    const run = await trace(customer);
    expect(run).to.have.committed().and.at_most_statements(5);
    for (const [check, claim] of [
      [() => expect(run).to.have.at_most_statements(4), "it took 5"],
      [() => expect(run).to.have.rolled_back, "end in ROLLBACK"],
      [() => expect(run).to.have.fired(untilValidate), "fired exactly"],
    ]) {
      expect(check).to.throw(AssertionError, new RegExp(`${claim}.*BEGIN.*CustomCustomer.autoname.*COMMIT`, "s"));
    }
    expect(() => expect(trace(() => {})).to.have.committed()).to.throw("await trace(fn)");
  });
});

describe("use_site with no database", () => {
  use_site({ root: ROOT, db: false });

  it("runs a controller's logic, and says so when that needs a database", async () => {
    const order = frappe.new_doc("Sales Order", { items: [{ qty: 3, rate: 0.1 }] });
    await order.run_method("validate");
    expect(order.total).to.equal(0.3);
    await expect(order.insert()).to.be.rejectedWith(DatabaseConnectionError, "no database");
  });
});
