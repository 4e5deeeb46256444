import { expect } from "chai";
import fc from "fast-check";
import { ConfigurationError, Document, frappe, PermissionError } from "frappino";
import { trace } from "frappino/testing";
import { sqlite } from "../support/databases.js";
import { createdAt, load } from "../support/legacy.js";
import { doctype, insert, onEachDatabase, useSite } from "../support/site.js";
import { addBasics, allow, as, DOCTYPES, email, listed, refused } from "./visits.js";

const GAUGE = doctype(
  "Gauge",
  { depot: ["Link", { options: "Depot" }], secret: ["Int", { permlevel: 1 }] },
  { is_virtual: 1, permissions: [{ role: "Rep", read: 1 }] },
);

onEachDatabase("permitted lists", (database) => {
  const fixture = useSite(database, { doctypes: [...DOCTYPES, GAUGE] });
  const condition = (fn) => fixture.reopen({ hooks: { permission_query_conditions: { Visit: fn } } });
  const statuses = (who, options) => listed(who, "Visit", { pluck: "status", ...options });
  beforeEach(addBasics);

  it("hold the documents that has_permission allows, whatever the rules, shares and roles", async () => {
    const [depot, region] = [
      fc.constantFrom("Alpha", "Beta", "Gamma"),
      fc.constantFrom("World", "North", "South", "Rome"),
    ];
    const often = (arbitrary) => fc.option(arbitrary, { freq: 2 });
    const visit = fc.record({
      ...{ depot: often(depot), spare: often(depot), region: often(region), owner: fc.constantFrom("none", "rep") },
      stops: fc.array(fc.record({ depot: often(depot) }), { maxLength: 2 }),
    });
    const visits = [];
    for (const { owner, ...values } of fc.sample(visit, { numRuns: 10, seed: 13 }))
      visits.push((await as(owner, () => insert("Visit", values, { ignore_permissions: true }))).name);
    const names = { Visit: visits, Depot: ["Alpha", "Beta", "Gamma"], Region: ["North", "Rome", "South", "World"] };
    const target = (...doctypes) =>
      fc.constantFrom(...doctypes.flatMap((each) => names[each].map((name) => [each, name])));
    const options = fc.record({
      applicable_for: fc.constantFrom(null, null, "Visit", "Depot"),
      hide_descendants: fc.boolean(),
    });
    const world = fc.record({
      roles: fc.subarray(["Rep", "Author", "Sharer"]),
      rules: fc.array(
        fc.tuple(fc.oneof(target("Depot"), target("Region"), target("Depot", "Region", "Visit")), options),
        { maxLength: 4 },
      ),
      shares: fc.array(fc.tuple(target("Visit", "Depot"), fc.constantFrom("none", "rep", null)), { maxLength: 2 }),
      isStrict: fc.nat(3).map((n) => n === 0),
    });

    const sizes = new Set();
    async function agrees({ roles, rules, shares, isStrict }) {
      await frappe.db.transaction(async () => {
        for (const each of ["User Permission", "DocShare"]) await frappe.db.delete(each);
        await (
          await frappe.get_doc("User", email("none"))
        )
          .set(
            "roles",
            roles.map((role) => ({ role })),
          )
          .save();
        await frappe.db.set_single_value("System Settings", "apply_strict_user_permissions", isStrict);
        for (const [rule, more] of rules) await allow("none", ...rule, more);
        for (const [shared, who] of shares)
          await frappe.share.add(...shared, who ? { user: email(who) } : { everyone: 1 });
      });
      for (const [each, all] of Object.entries(names)) {
        const allowed = [];
        for (const name of all)
          if (await as("none", () => frappe.has_permission(each, "read", name))) allowed.push(name);
        const list = await listed("none", each).catch((error) => (expect(error).to.be.instanceOf(PermissionError), []));
        expect(list, each).to.deep.equal(allowed);
        if (each === "Visit") sizes.add(list.length);
      }
    }
    const numRuns = Number(process.env.FRAPPINO_PROPERTY_RUNS ?? 40);
    await fc.assert(fc.asyncProperty(world, agrees), { numRuns, seed: 13 });
    expect(sizes.size).to.be.above(5);
  }).timeout(0);

  it("keep an app's condition with `or`, a comment and a question mark from touching the others", async () => {
    await condition(() => "status = 'a' or status = 'b?' -- either");
    await allow("rep", "Depot", "Alpha");
    for (const depot of ["Alpha", "Beta"])
      for (const status of ["a", "b?", "c"]) await insert("Visit", { depot, status });
    expect(await statuses("rep")).to.deep.equal(["a", "b?"]);
    expect(await statuses("rep", { filters: { status: ["!=", "a"] } })).to.deep.equal(["b?"]);
  });

  it("apply an app's condition beside joined tables with the same columns, and to a list of rows", async () => {
    await condition(async () => "depot = 'Alpha'");
    for (const depot of ["Alpha", "Beta"]) await insert("Visit", { depot, stops: [{ depot: "Gamma", remark: depot }] });
    expect(await listed("rep", "Visit", { pluck: "stops.remark" })).to.deep.equal(["Alpha"]);
    expect(await listed("rep", "Stop", { pluck: "remark", parent_doctype: "Visit" })).to.deep.equal(["Alpha"]);
  });

  it("refuse a condition that is no SQL, instead of passing over it", async () => {
    await condition(() => false);
    await expect(statuses("rep")).to.be.rejectedWith(ConfigurationError, '"1 = 0" hides all');
  });

  it("show no row of a hidden table that shares its DocType with an open one", async () => {
    await insert("Visit", { stops: [{ remark: "open" }], private_stops: [{ remark: "private" }] });
    expect(await listed("rep", "Stop", { pluck: "remark", parent_doctype: "Visit" })).to.deep.equal(["open"]);
    expect(await listed("rep", "Visit", { pluck: "`tabStop`.remark" })).to.deep.equal(["open"]);
    expect(await listed("rep", "Visit", { filters: { remark: "private" } })).to.deep.equal([]);
    await refused(listed("rep", "Visit", { pluck: "private_stops.remark" }));
  });

  it("ask an index about each row of a page, instead of reading all rules", async () => {
    const rows = (make) => Array.from({ length: 300 }, (_, n) => make(n));
    await load(
      "User Permission",
      rows((n) => ({ name: n, user: email("rep"), allow: "Depot", for_value: `D${n}` })),
    );
    await load(
      "Check",
      rows((n) => ({ name: n, depot: `D${n * 2}`, modified: createdAt(n) })),
    );
    const { events } = await trace(() => listed("rep", "Check", { order_by: null, limit: 20 }));
    const { sql, values } = events.findLast(({ type }) => type === "sql");
    const steps = await frappe.db.sql(`EXPLAIN ${database === sqlite ? "QUERY PLAN " : ""}${sql}`, values);
    const plan = steps.map((step) => step.detail ?? `${step.table} ${step.ref} ${step.Extra}`).join("\n");
    expect(plan)
      .to.match(/_rule .*(for_value=\?|tabCheck\.depot)/)
      .and.not.match(/TEMP B-TREE/);
  });

  it("are those of the option user", async () => {
    await allow("rep", "Depot", "Beta");
    expect(await frappe.get_list("Depot", { pluck: "name", user: email("rep") })).to.deep.equal(["Beta"]);
  });

  describe("of a virtual DocType", () => {
    const ROWS = ["Alpha", "Beta"].map((depot) => ({ name: depot[0], depot, secret: 7 }));
    class Gauge extends Document {
      static get_list = ({ fields }) => (fields?.[0] === "name" ? ROWS.map(({ name }) => ({ name })) : ROWS);
    }
    const open = (more) => fixture.reopen({ hooks: { override_doctype_class: { Gauge }, ...more } });

    it("are not filtered, sorted or summed by a hidden field", async () => {
      await open();
      for (const options of [
        ...[{ filters: { secret: 7 } }, { or_filters: [["Gauge", "`tabGauge`.SECRET", ">", 1]] }],
        ...[
          { order_by: "secret desc" },
          { group_by: "secret" },
          { fields: ["secret as x"] },
          { fields: "max(secret)" },
        ],
      ]) {
        await refused(
          as("rep", () => frappe.get_list("Gauge", options)),
          "secret",
        );
      }
      expect((await as("rep", () => frappe.get_list("Gauge", { fields: ["secret"] })))[0]).to.not.have.property(
        "secret",
      );
    });

    it("follow User Permissions, also where the controller leaves the Link out", async () => {
      await open();
      await allow("rep", "Depot", "Beta");
      expect(await listed("rep", "Gauge")).to.deep.equal(["B"]);
      await refused(listed("rep", "Gauge", { fields: ["name", "name as depot"] }), "plain fields");
    });

    it("are refused if the app has a condition, which no controller can apply", async () => {
      await open({ permission_query_conditions: { Gauge: () => "1 = 0" } });
      await refused(listed("rep", "Gauge"), "cannot be applied");
    });
  });
});
