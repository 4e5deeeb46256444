import { join } from "node:path";
import { expect } from "chai";
import { FrappeApp } from "frappe-js-sdk";
import { frappe } from "frappino";
import { ROOT } from "../support/needs.js";
import { cli, tempApp } from "../support/processes.js";
import { start, URL_PRINTED } from "../support/server.js";
import { doctype, insert, names, onEachDatabase, useSite } from "../support/site.js";

const permissions = [{ role: "System Manager", read: 1, write: 1, create: 1, delete: 1 }];
const files = {
  "tsconfig.json": { compilerOptions: { target: "ES2022" } },
  "hooks.ts": `export { default } from ${JSON.stringify(join(ROOT, "hooks.ts"))};`,
  "shop/doctype/settings/settings.json": doctype("Settings", { motto: "Data" }, { issingle: 1, permissions }),
  "shop/doctype/quote/quote.json": doctype("Quote", { total: "Currency" }, { autoname: "prompt", permissions }),
  "shop/doctype/quote/quote.ts": `
    import { Document, whitelist } from "frappino";
    export class Quote extends Document {
      @whitelist({ methods: ["POST"] })
      async discount({ percent }) { this.total *= 1 - percent / 100; await this.save(); return this.total; }
    }`,
  "api.ts": `
    import { frappe, whitelist } from "frappino";
    export const echo = whitelist((args) => args);
    export const nothing = whitelist(() => {});
    export const slow = whitelist(async () => {
      console.log("slow began");
      await new Promise((resolve) => setTimeout(resolve, 500));
      return (await frappe.get_doc({ doctype: "Customer", customer_name: "Slow Coach" }).insert()).name;
    });`,
};

onEachDatabase("frappino serve, through frappe-js-sdk", (database) => {
  const root = tempApp(files, { doctypes: join(ROOT, "doctypes") });
  const fixture = useSite(database, { root });
  const serve = () => start(["serve", "--port", "0", "--db", fixture.url], URL_PRINTED, { cwd: root });
  const connect = (token, { ready } = server) =>
    new FrappeApp(ready, { useToken: true, type: "token", token: () => token });
  const failure = (promise) => promise.then(expect.fail, (error) => error);
  let server, token, db, call;

  async function addUser() {
    const { stdout } = await cli(["add-user", "ann@example.com", "--role", "System Manager", "--db", fixture.url], {
      cwd: root,
    });
    return stdout.trim().split("\n").at(-1);
  }

  before(async () => (server = await serve()));
  beforeEach(async () => {
    token = await addUser();
    [db, call] = [connect(token).db(), connect(token).call()];
  });
  after(() => server?.stop());

  it("serves every db function", async () => {
    const made = await db.createDoc("Customer", { customer_name: "Spar Retail" });
    expect(made).to.include({ name: "SPACO001", owner: "ann@example.com" }).and.not.have.property("notes");
    await db.createDoc("Customer", { customer_name: "Globex" });
    const updated = await db.updateDoc("Customer", made.name, { ...made, notes: "first" });
    expect(await db.getDoc("Customer", made.name)).to.deep.equal(updated);
    expect(await failure(db.updateDoc("Customer", made.name, made))).to.include({
      httpStatus: 417,
      exc_type: "TimestampMismatchError",
    });

    const filters = [["customer_name", "<>", "Globex"]];
    expect(await db.getDocList("Customer", { fields: ["name", "notes"], filters })).to.deep.equal([
      { name: "SPACO001", notes: "first" },
    ]);
    expect(
      await db.getDocList("Customer", { orderBy: { field: "name" }, limit: 1, limit_start: 1, asDict: false }),
    ).to.deep.equal([["SPACO001"]]);
    expect(
      await db.getDocList("Customer", {
        fields: ["count(name) as n"],
        groupBy: "owner",
        filters: [["creation", "<", new Date(2999, 0)]],
      }),
    ).to.deep.equal([{ n: 2 }]);
    expect((await db.getLastDoc("Customer")).name).to.equal("GLOCO001");
    expect([await db.getCount("Customer"), await db.getCount("Customer", filters)]).to.deep.equal([2, 1]);
    expect(await db.getValue("Customer", ["name", "notes"], filters)).to.deep.equal({
      message: { name: "SPACO001", notes: "first" },
    });
    expect(await db.getValue("Customer", "notes", "SPACO001", false)).to.deep.equal({ message: "first" });
    expect(await db.getValue("Customer", undefined, "nobody")).to.deep.equal({ message: {} });

    await insert("Quote", { name: "A/1 50%", total: 5 });
    expect((await db.setValue("Quote", "A/1 50%", "total", 0)).message.total).to.equal(0);
    expect((await db.getDoc("Quote", "A/1 50%")).name).to.equal("A/1 50%");
    await db.setValue("Settings", "Settings", { motto: "Onward" });
    expect([await db.getSingleValue("Settings", "motto"), (await db.getDoc("Settings")).motto]).to.deep.equal([
      { message: "Onward" },
      "Onward",
    ]);

    await insert("Item", { item_code: "PEN", standard_rate: 12.5 });
    const order = await db.createDoc("Sales Order", { customer: "GLOCO001", items: [{ item_code: "PEN", qty: 2 }] });
    expect(await db.submit(order)).to.include({ docstatus: 1, total: 25, remarks: null });
    expect((await db.cancel("Sales Order", order.name)).message.docstatus).to.equal(2);
    expect(await db.renameDoc("Customer", "GLOCO001", "SPACO001", true)).to.deep.equal({ message: "SPACO001" });
    expect(await db.deleteDoc("Sales Order", order.name)).to.deep.equal({ data: "ok" });
    expect(await failure(db.createDoc("Customer", { customer_name: "SPAR retail" }))).to.include({
      ...{ httpStatus: 409, exception: "DuplicateEntryError" },
      message: 'Customer "SPAR retail" already exists as SPACO001 ("Spar Retail").',
    });
  });

  it("serves every call function, and a controller's method", async () => {
    expect(await call.get("api.echo", { n: 1, flags: "x" })).to.deep.equal({ message: { n: "1" } });
    expect(await call.post("shop.api.echo", { n: [1], ignore_permissions: true })).to.deep.equal({
      message: { n: [1] },
    });
    expect(await call.put("api.nothing")).to.deep.equal({});
    expect(await call.delete("api.echo", { n: "a b" })).to.deep.equal({ message: { n: "a b" } });

    expect(
      await call.post("frappe.client.insert_many", { docs: [{ doctype: "Quote", name: "Q", total: 200 }] }),
    ).to.deep.equal({ message: ["Q"] });
    const { message, docs } = await call.post("run_doc_method", {
      dt: "Quote",
      dn: "Q",
      method: "discount",
      args: { percent: 10 },
    });
    expect([message, docs[0].total]).to.deep.equal([180, 180]);
    await call.post("frappe.client.save", { doc: { ...docs[0], total: 1 } });
    expect((await call.get("frappe.client.get", { doctype: "Quote", filters: { total: 1 } })).message.name).to.equal(
      "Q",
    );
    await call.delete("frappe.client.delete", { doctype: "Quote", name: "Q" });
    expect(await call.get("frappe.client.get_list", { doctype: "Quote" })).to.deep.equal({ message: [] });
  });

  it("gives Guest nothing, stores only a hash of the secret, and lets a new token replace the old", async () => {
    const guest = new FrappeApp(server.ready).db();
    for (const name of [
      "Company",
      "Customer",
      "Supplier",
      "Item",
      "Sales Order",
      "User",
      "Version",
      "Deleted Document",
    ]) {
      expect(await failure(guest.getDocList(name))).to.include({ httpStatus: 403 });
    }
    expect(JSON.stringify(await frappe.db.sql("SELECT * FROM __Auth"))).to.not.include(token.split(":")[1]);
    expect(await failure(connect(`${token}0`).db().getCount("Customer"))).to.include({ httpStatus: 401 });
    const newer = await addUser();
    expect(await failure(db.getCount("Customer"))).to.include({ httpStatus: 401 });
    expect(await connect(newer).db().getCount("Customer")).to.equal(0);
    await frappe.db.set_value("User", "ann@example.com", "enabled", 0);
    expect(await failure(connect(newer).db().getCount("Customer"))).to.include({ httpStatus: 401 });
  });

  it("lets a running request finish after SIGTERM", async () => {
    const second = await serve();
    const answer = connect(token, second).call().post("api.slow");
    await second.printed(/slow began/);
    expect(await Promise.all([second.stop(), answer])).to.deep.equal([0, { message: "SLOCO001" }]);
    expect(await names("Customer")).to.deep.equal(["SLOCO001"]);
  });
});
