import { expect } from "chai";
import { DuplicateEntryError, frappe, LinkValidationError, MandatoryError } from "frappino";
import { CUSTOMER, next_party_id, reserve_party_id } from "frappino/custom-naming";
import { trace } from "frappino/testing";
import { insert, names, onEachDatabase, useSite } from "../support/site.js";

const customer = (customer_name, company, options) => insert("Customer", { customer_name, company }, options);
const id = async (...args) => (await customer(...args)).name;
const counters = () => frappe.db.sql("SELECT doctype, field, value FROM tabSingles ORDER BY doctype");

onEachDatabase("Customer and Supplier IDs", (database) => {
  const fixture = useSite(database);
  beforeEach(() => insert("Company", { company_name: "ABC Ltd", abbr: "ABC" }));

  it("joins the name's prefix, the company's abbreviation and a counter", async () => {
    await insert("Company", { company_name: "XYZ Ltd", abbr: "XYZ" });
    expect(await id("Spar Retail", "ABC Ltd")).to.equal("SPAABC001");
    expect(await id("Spar Wholesale", "ABC Ltd")).to.equal("SPAABC002");
    expect((await insert("Supplier", { supplier_name: "Global Supplies", company: "XYZ Ltd" })).name).to.equal(
      "GLOXYZ001",
    );
    expect(await id("!!!")).to.equal("UNKCO001");
    expect(await counters()).to.deep.equal([
      { doctype: "CUSTSPAABC", field: "current_value", value: "2" },
      { doctype: "CUSTUNKCO", field: "current_value", value: "1" },
      { doctype: "SUPPGLOXYZ", field: "current_value", value: "1" },
    ]);
  });

  it("goes from 999 to 1000", async () => {
    await frappe.db.sql("INSERT INTO tabSingles VALUES ('CUSTSPAABC', 'current_value', '998')");
    expect([await id("Spar A", "ABC Ltd"), await id("Spar B", "ABC Ltd")]).to.deep.equal(["SPAABC999", "SPAABC1000"]);
  });

  it("takes the company of the user who inserts", async () => {
    await frappe.defaults.set_user_default("Company", "ABC Ltd", "ann@example.com");
    const asAnn = await frappe.as_user("ann@example.com", () => customer("Spar A", null, { ignore_permissions: true }));
    expect([asAnn.name, await id("Spar B")]).to.deep.equal(["SPAABC001", "SPACO001"]);
  });

  it("follows a changed abbreviation at once", async () => {
    await customer("Spar A", "ABC Ltd");
    await frappe.db.set_value("Company", "ABC Ltd", "abbr", "NEW");
    expect(await id("Spar B", "ABC Ltd")).to.equal("SPANEW001");
  });

  it("folds Latin letters to ASCII", async () => {
    const ids = [await id("Émile Zola"), await id("Müller"), await id("Ørsted"), await id("Æ™x"), await id("3 M")];
    expect(ids).to.deep.equal(["EMICO001", "MULCO001", "ORSCO001", "AEXCO001", "3MCO001"]);
  });

  it("never gives a deleted number again", async () => {
    await customer("Spar A", "ABC Ltd");
    await (await customer("Spar B", "ABC Ltd")).delete();
    expect(await id("Spar C", "ABC Ltd")).to.equal("SPAABC003");
  });

  it("goes on behind a given ID, even once that is deleted", async () => {
    await (await customer("Spar Old", "ABC Ltd", { set_name: "SPAABC005" })).delete();
    expect(await id("Spade Works", "ABC Ltd")).to.equal("SPAABC006");
  });

  it("never gives an ID that a rename brought or took away", async () => {
    await frappe.rename_doc("Customer", await id("Metro"), "SPAABC004");
    await frappe.db.sql("INSERT INTO tabCustomer (name, customer_name) VALUES ('SPAABC009', 'By SQL')");
    expect(await id("Spar A", "ABC Ltd")).to.equal("SPAABC005");
    await frappe.rename_doc("Customer", "SPAABC009", "Plain");
    expect(await id("Spar B", "ABC Ltd")).to.equal("SPAABC010");
  });

  it("never gives the ID of a row that SQL inserted, once it is deleted or merged", async () => {
    const ways = [
      (name) => frappe.delete_doc("Customer", name),
      (name) => frappe.db.delete("Customer", { name }),
      (name) => frappe.rename_doc("Customer", name, "METCO001", { merge: true }),
    ];
    await customer("Metro");
    for (const [n, remove] of ways.entries()) {
      await frappe.db.sql("INSERT INTO tabCustomer (name, customer_name) VALUES (?, 'Renamed')", [`SPAABC0${n}5`]);
      await remove(`SPAABC0${n}5`);
      expect(await id(`Spar ${n}`, "ABC Ltd")).to.equal(`SPAABC0${n}6`);
    }
  });

  it("keeps that promise for an app's own party, in a process that has drawn no ID yet", async () => {
    const autoname = async (doc) => void (doc.name = await next_party_id(doc, { series: "IT", field: "item_name" }));
    const reopen = () => fixture.reopen({ hooks: { doc_events: { Item: { autoname } } } });
    const item = (options) => insert("Item", { item_code: "x", item_name: "Bolt" }, options);
    await reopen();
    await (await item({ set_name: "BOLCO041" })).delete();
    await reopen();
    expect((await item()).name).to.equal("BOLCO042");
  });

  it("moves the counter at once for reserve_party_id", async () => {
    await frappe.db.sql("INSERT INTO tabCustomer (name, customer_name) VALUES ('SPAABC007', 'Spar')");
    await reserve_party_id(await frappe.get_doc("Customer", "SPAABC007"), CUSTOMER);
    expect(await id("Spade", "ABC Ltd")).to.equal("SPAABC008");
  });

  it("passes IDs loaded by SQL, comparing them as numbers", async () => {
    for (const name of ["SPAABC001", "SPAABC999", "SPAABC1002", "SPAABC9X"]) {
      await frappe.db.sql("INSERT INTO tabCustomer (name, customer_name) VALUES (?, ?)", [name, name]);
    }
    expect(await id("Spar", "ABC Ltd")).to.equal("SPAABC1003");
  });

  it("passes an ID that an abbreviation ending in a digit has made", async () => {
    await insert("Company", { company_name: "One", abbr: "A" });
    await insert("Company", { company_name: "Two", abbr: "A1" });
    expect(await id("Spar First", "Two")).to.equal("SPAA1001");
    await frappe.db.sql("INSERT INTO tabSingles VALUES ('CUSTSPAA', 'current_value', '1000')");
    expect([await id("Spar Next", "One"), await id("Spar Again", "One")]).to.deep.equal(["SPAA1002", "SPAA1003"]);
  });

  it("refuses a duplicate by case or spaces, and uses up no number", async () => {
    const original = await customer("Spar Retail", "ABC Ltd");
    const other = await customer("Metro");
    await expect(customer(" spar RETAIL\t", "ABC Ltd")).to.be.rejectedWith(
      DuplicateEntryError,
      'Customer " spar RETAIL\\t" already exists as SPAABC001 ("Spar Retail").',
    );
    await expect(other.set("customer_name", "\u00a0SPAR retail").save()).to.be.rejectedWith(DuplicateEntryError);
    await original.save();
    await insert("Supplier", { supplier_name: "Spar Retail" });
    expect(await id("Spar Wholesale", "ABC Ltd")).to.equal("SPAABC002");
  });

  it("tells accents and emoji apart, but not their case or composition", async () => {
    for (const name of ["Nordic Bär", "Nordic Bar", "Shop 🍎", "Shop 🚗", "Straße"]) await customer(name);
    for (const name of ["NORDIC BÄR", "Nordic Ba\u0308r", "STRASSE"]) {
      await expect(customer(name)).to.be.rejectedWith(DuplicateEntryError);
    }
  });

  it("keeps the key current through every kind of write", async () => {
    const [a, b] = [await customer("Alpha"), await customer("Beta")];
    const update = (name) =>
      frappe.qb("Customer").update().set({ customer_name: name }).where("name = :b", { b: b.name });
    await expect(b.db_set("customer_name", "ALPHA")).to.be.rejectedWith(DuplicateEntryError, "ALPCO001");
    await expect(frappe.db.set_value("Customer", b.name, "customer_name", "alpha")).to.be.rejectedWith(
      DuplicateEntryError,
    );
    await expect(update("alpha ").execute()).to.be.rejectedWith(DuplicateEntryError);
    await a.db_set("customer_name", "Gamma");
    await update("Delta").execute();
    expect([await id("alpha"), await id("beta")]).to.deep.equal(["ALPCO002", "BETCO002"]);
    for (const name of ["GAMMA", "DELTA"]) await expect(customer(name)).to.be.rejectedWith(DuplicateEntryError);
  });

  it("stores one of two simultaneous inserts under different companies", async () => {
    const results = await Promise.allSettled([customer("Lumen Yard", "ABC Ltd"), customer("LUMEN YARD")]);
    expect(results.map((result) => result.reason?.name).sort()).to.deep.equal(["DuplicateEntryError", undefined]);
    expect(await names("Customer")).to.have.length(1);
  });

  it("says what is wrong with a blank name or an unknown company", async () => {
    for (const blank of [undefined, "", " \t"])
      await expect(customer(blank)).to.be.rejectedWith(MandatoryError, "customer_name");
    await expect(customer("Spar", "Nope")).to.be.rejectedWith(LinkValidationError, 'Company "Nope"');
    expect(await counters()).to.deep.equal([]);
  });

  it("takes five statements with warm caches", async () => {
    await customer("Spar A");
    const { events } = await trace(() => customer("Spar B"));
    expect(
      events
        .filter((event) => event.type !== "hook")
        .map((event) => event.type)
        .join(),
    ).to.equal("begin,sql,sql,sql,commit");
  });

  it("works when wired as dotted paths in doc_events", async () => {
    const path = "entropy.doctypes.customer.custom_customer.CustomCustomer";
    await fixture.reopen({
      hooks: { doc_events: { Customer: { autoname: `${path}.autoname`, validate: `${path}.validate` } } },
    });
    expect(await id("Spar Retail", "ABC Ltd")).to.equal("SPAABC001");
    await expect(customer("spar retail")).to.be.rejectedWith(DuplicateEntryError);
  });

  it("lets an app override the constants and helpers", async () => {
    const override_doctype_class = { Customer: "doctypes.customer.custom_customer.CustomCustomer" };
    const custom_naming = {
      DEFAULT_PADDING: 5,
      MAX_PREFIX_LENGTH: 2,
      get_company_abbr: (company) => (company ? "-X-" : "-"),
    };
    await fixture.reopen({ hooks: { override_doctype_class, custom_naming } });
    expect([await id("Spar"), await id("Spin", "ABC Ltd")]).to.deep.equal(["SP-00001", "SP-X-00001"]);
  });
});
