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
import { make, rejects, trace, use_site } from "frappino/testing";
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

    it("fails finish_jobs, once, for the jobs that threw", async () => {
      for (const text of ["No paper.", "No ink."]) await frappe.enqueue(() => frappe.throw(text));
      await expect(site.finish_jobs()).to.be.rejectedWith(/No paper.\n.*No ink/);
      await site.finish_jobs();
    });

    it("runs one transaction twice after deadlock_once", async () => {
      const [seen, committed] = [[], []];
      site.on("Customer", "on_change", ({ name }) => {
        seen.push(name);
        frappe.db.after_commit(() => committed.push(name));
      });
      site.deadlock_once();
      await customer("Spar");
      await customer("Spade");
      expect(seen).to.deep.equal(["SPACO001", "SPACO001", "SPACO002"]);
      expect(committed).to.deep.equal(["SPACO001", "SPACO002"]);
    });

    it("refuses a handler that would never run", () => {
      expect(() => site.on("Customer", "validat", () => {})).to.throw('Did you mean "validate"');
      expect(() => site.on("Custmer", "validate", () => {})).to.throw('Did you mean "Customer"');
    });
  });

  for (const fixtures of [true, false]) {
    describe(`with fixtures: ${fixtures}`, () => {
      const root = tempApp({ "fixtures/unit.json": [{ doctype: "Unit", name: "Box" }] });
      use_site({ root, db: database.kind, doctypes: [doctype("Unit", {}, { autoname: "prompt" })], fixtures });

      for (const turn of ["first", "second"]) {
        it(`starts the ${turn} test ${fixtures ? "with" : "without"} them`, async () => {
          expect(await names("Unit")).to.deep.equal(fixtures ? ["Box"] : []);
          await frappe.db.delete("Unit");
        });
      }
    });
  }

  describe("change_settings", () => {
    const fields = { title: ["Data", { reqd: 1 }], days: ["Int", { default: "14" }] };
    const doctypes = [doctype("Settings", fields, { issingle: 1 })];
    const site = use_site({ root: tempApp(), db: database.kind, doctypes });

    for (const turn of ["first", "second"]) {
      it(`changes a Single for the ${turn} test alone`, async () => {
        expect((await frappe.get_cached_doc("Settings")).days).to.equal(14);
        site.set_user("Guest");
        await site.change_settings("Settings", { days: 3 });
        expect((await frappe.get_cached_doc("Settings")).days).to.equal(3);
        await expect(site.change_settings("Settings", { dys: 3 })).to.be.rejectedWith('Did you mean "days"');
      });
    }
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

  it("say whether one hook fired, and take a negated list to mean none of them", async () => {
    const order = await make("Sales Order");
    const run = await trace(() => order.submit());
    expect(run).to.have.fired("on_submit").and.fired("Sales Order.validate").and.not.fired("Customer.validate");
    expect(run).to.not.have.fired(["on_cancel", "on_trash"]);
    for (const [check, claim] of [
      [() => expect(run).to.have.fired("on_cancel"), "to have fired on_cancel"],
      [() => expect(run).to.not.have.fired("on_submit"), "not to have fired on_submit"],
      [() => expect(run).to.not.have.fired(["on_submit"]), "not to have fired on_submit"],
      [() => expect(run).to.not.have.fired(["on_cancel", "validate"]), "not to have fired validate"],
    ])
      expect(check).to.throw(AssertionError, claim);
  });

  it("refuse what cannot fail", async () => {
    const { not } = expect(await trace(customer)).to;
    expect(() => not.have.fired("on_sumbit")).to.throw('Did you mean "on_submit"');
    expect(() => not.have.fired(["save"])).to.throw('no hook "save"');
    expect(() => not.have.fired("Custmer.on_submit")).to.throw('Did you mean "Customer"');
    expect(() => not.have.fired([], { doctype: "Custmer" })).to.throw('Did you mean "Customer"');
    expect(() => not.have.fired("on_submit", { doctyp: "Customer" })).to.throw('Did you mean "doctype"');
    expect(() => not.have.at_most_statements()).to.throw("whole number");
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

describe("rejects", () => {
  const refuse = () => Promise.reject(new MandatoryError("It needs a title."));

  it("gives the error of a promise or a function", async () => {
    expect((await rejects(refuse(), MandatoryError, "title")).message).to.equal("It needs a title.");
    expect(await rejects(() => JSON.parse("{"), SyntaxError, /JSON/)).to.be.instanceOf(SyntaxError);
  });

  it("fails for no error, another class or another message, and needs a class", async () => {
    await expect(rejects(Promise.resolve(), MandatoryError)).to.be.rejectedWith("nothing was thrown");
    await expect(rejects(refuse, PermissionError)).to.be.rejectedWith("but got MandatoryError: It needs");
    await expect(rejects(refuse, MandatoryError, "date")).to.be.rejectedWith('Expected MandatoryError with "date"');
    await expect(rejects(refuse())).to.be.rejectedWith("the class of the error");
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
