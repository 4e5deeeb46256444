import { expect } from "chai";
import { ConfigurationError, Document, frappe, open_site } from "frappino";
import { trace } from "frappino/testing";
import { tempApp } from "../support/processes.js";
import { doctype, insert } from "../support/site.js";

describe("the hooks registry", () => {
  let site, ran;
  const open = async (hooks, root = tempApp()) => {
    await site?.close();
    site = undefined;
    site = await open_site({
      root,
      db: "sqlite::memory:",
      doctypes: [doctype("Customer", { title: "Data", kind: "Data" })],
      hooks,
    });
    await site.migrate();
    ran = [];
  };
  afterEach(() => site?.close());

  class Customer extends Document {
    validate() {
      ran.push("base");
    }
  }
  class Loyalty extends Customer {
    #points = 5;
    async validate() {
      await super.validate();
      ran.push(`loyalty ${this.#points}`);
    }
  }
  class Credit extends Customer {
    #limit = 9;
    async validate() {
      await super.validate();
      ran.push(`credit ${this.#limit}`);
    }
  }
  const base = { override_doctype_class: { Customer } };
  const extending = (...classes) => classes.map((Class) => ({ extend_doctype_class: { Customer: Class } }));

  it("runs each app's extension once, the later around the earlier, in each site's own order", async () => {
    await open([base, ...extending(Loyalty, Credit)]);
    const doc = await insert("Customer");
    expect(ran).to.deep.equal(["base", "loyalty 5", "credit 9"]);
    expect([doc instanceof Loyalty, doc instanceof Credit]).to.deep.equal([true, true]);

    await open([base, ...extending(Credit, Loyalty)]);
    await insert("Customer");
    expect(ran).to.deep.equal(["base", "credit 9", "loyalty 5"]);
  });

  it("takes a mixin function, or a class without a parent", async () => {
    const mixin = (Base) =>
      class extends Base {
        validate() {
          ran.push("mixin");
          return super.validate();
        }
      };
    class Plain {
      greeting = "Hello";
      validate() {
        ran.push("plain");
        return super.validate();
      }
      greet(name) {
        return `${this.greeting}, ${name}`;
      }
    }
    await open([base, ...extending([mixin, Plain])]);
    expect(await (await insert("Customer")).run_method("greet", "Ann")).to.equal("Hello, Ann");
    expect(ran).to.deep.equal(["plain", "mixin", "base"]);
  });

  it("refuses two overrides, naming both, unless the later extends the earlier", async () => {
    const overriding = (app_name, Class) => ({ app_name, override_doctype_class: { Customer: Class } });
    await expect(open([overriding("loyalty", Loyalty), overriding("credit", Credit)])).to.be.rejectedWith(
      ConfigurationError,
      /credit.*Credit.*loyalty.*Loyalty/,
    );
    await open([base, overriding("credit", Credit)]);
    expect(frappe.new_doc("Customer")).to.be.instanceOf(Credit);
  });

  const EVENTS_FILE = `
    export const stamp = (doc: { title: string }, method: string) => void (doc.title = method);
    export class Rules { kind = ""; classify() { this.kind = "ruled"; } }`;

  it("follows dotted paths, with or without the app's name, and traces who changed what", async () => {
    const doc_events = {
      "*": { validate: "shop.lib.events.Rules.classify" },
      Customer: { validate: ["lib.events.stamp"] },
    };
    await open([base, { doc_events }], tempApp({ "lib/events.ts": EVENTS_FILE }));
    const { events } = await trace(() => insert("Customer"));
    expect(
      events.filter(({ event }) => event === "validate").map(({ via, handler, changed }) => [via, handler, changed]),
    ).to.deep.equal([
      ["controller", "Customer.validate", {}],
      ["doc_events", "lib.events.stamp", { title: [null, "validate"] }],
      ["wildcard", "shop.lib.events.Rules.classify", { kind: [null, "ruled"] }],
    ]);
  });

  const MISTAKES = [
    [
      { doc_events: { Customer: { on_updte: () => {} } } },
      'doc_events.Customer has no event "on_updte". Did you mean "on_update"?',
    ],
    [{ doc_events: { Custmer: {} } }, 'Did you mean "Customer"?'],
    [{ doc_event: {} }, 'Did you mean "doc_events"?'],
    [{ doc_events: { Customer: { validate: undefined } } }, "must be a function or a dotted path"],
    [{ doc_events: { Customer: { validate: "lib.evnts.stamp" } } }, 'Did you mean "events"?'],
    [{ doc_events: { Customer: { validate: "lib.events.stmp" } } }, 'Did you mean "stamp"?'],
    [{ doc_events: { Customer: { validate: "lib.events.Rules.clasify" } } }, 'Did you mean "classify"?'],
    [{ override_doctype_class: { Customer: class {} } }, "extends Document"],
    [{ property_setters: { Customer: { titel: { reqd: 1 } } } }, 'Did you mean "title"?'],
    [{ custom_fields: { Customer: [{ fieldname: "title" }] } }, "appears twice"],
  ];
  it("reports at start a hook that would never run", async () => {
    const root = tempApp({ "lib/events.ts": EVENTS_FILE });
    for (const [hooks, message] of MISTAKES)
      await expect(open(hooks, root)).to.be.rejectedWith(ConfigurationError, message);
  });

  it("adds custom fields and sets properties, in each form", async () => {
    await open([
      { custom_fields: { Customer: [{ fieldname: "tier", fieldtype: "Int", insert_after: "title" }] } },
      { property_setters: { Customer: { tier: { default: 3 }, autoname: "C-.#" } } },
      { property_setters: [{ doc_type: "Customer", field_name: "title", property: "reqd", value: "1" }] },
    ]);
    expect(frappe.get_meta("Customer").fields.map((field) => field.fieldname)).to.deep.equal(["title", "tier", "kind"]);
    await expect(insert("Customer")).to.be.rejectedWith(frappe.MandatoryError);
    expect(await (await insert("Customer", { title: "t" })).reload()).to.include({ name: "C-1", tier: 3 });
  });
});
