import { expect } from "chai";
import { frappe } from "frappino";
import { run_migration } from "frappino/custom-naming";
import { Redis } from "ioredis";
import { describeIf } from "../support/needs.js";
import { describeShop } from "./fixture.js";
import { benchFor } from "./shop.js";

const REDIS = process.env.FRAPPINO_TEST_REDIS;
const CAFE = "Café Zéphyrine";
const setNotes = (name) => frappe.db.set_value("Customer", name, "notes", String(Math.random()));

describeShop("Frappe's cache", (shop) => {
  it("is said once to need clearing where its Redis is not known", async () => {
    await frappe.get_doc("Customer", CAFE);
    expect(shop.notices).to.deep.equal([]);
    await setNotes(CAFE);
    await setNotes("SPIKT001");
    expect(shop.notices).to.have.length(1);
    expect(shop.notices[0]).to.include("bench clear-cache");
  });

  it("does not fail a commit where its Redis is away", async () => {
    await shop.reopen({ site: benchFor(shop.url, { redis_cache: `unix://${shop.root}/absent.sock` }) });
    await setNotes(CAFE);
    expect(shop.notices.join()).to.include("ENOENT").and.include("bench clear-cache");
  });

  describeIf(REDIS, "Redis (set FRAPPINO_TEST_REDIS)", "in a known Redis", () => {
    const documents = [`Customer::${CAFE}`, "Customer::SPIKT001", "Item::TEA-R", "Shop Settings::Shop Settings"];
    const KEYS = [...documents, "Contact::Noor-Café Zéphyrine", "Sales Order::SO-2026-00001"]
      .map((key) => `document_cache::${key}`)
      .concat("defaults", "roles", "user_permissions", "doctype_meta");
    const full = (key) => `${new URL(shop.url).pathname.slice(1)}|${key}`;
    let redis;
    const gone = async () => {
      const left = await redis.mget(KEYS.map(full));
      return KEYS.filter((_, n) => !left[n]).map((key) => key.replace("document_cache::", ""));
    };

    beforeEach(async () => {
      redis = new Redis(REDIS);
      await redis.mset(KEYS.flatMap((key) => [full(key), "old"]));
      await shop.reopen({ site: benchFor(shop.url, { redis_cache: REDIS }) });
    });
    afterEach(() => redis.del(KEYS.map(full)).finally(() => redis.disconnect()));

    it("loses a changed document after the commit, and not before or without it", async () => {
      const failing = frappe.db.transaction(() => setNotes("SPIKT001").then(() => Promise.reject(new Error("No"))));
      await expect(failing).to.be.rejectedWith("No");
      await frappe.db.transaction(async () => {
        await (await frappe.get_doc("Customer", CAFE)).save();
        expect(await gone()).to.deep.equal([]);
      });
      expect([await gone(), shop.notices]).to.deep.equal([[`Customer::${CAFE}`], []]);
    });

    it("loses the parent of a changed row", async () => {
      await frappe.db.transaction(async () => {
        await setNotes("SPIKT002");
        await frappe.db.set_value("Delivery Window", "qou5rhjv51", "weekday", "Fri", { update_modified: false });
      });
      expect(await gone()).to.include(`Customer::${CAFE}`);
    });

    it("loses Singles, defaults and roles", async () => {
      await frappe.db.set_single_value("Shop Settings", "shop_title", "New");
      await frappe.defaults.set_user_default("company", "Karoo Trading", "ann@example.com");
      await (await frappe.get_doc("User", "ben@example.com")).set("roles", []).save();
      expect(await gone()).to.deep.equal(["Shop Settings::Shop Settings", "defaults", "roles"]);
    });

    it("loses all that an ID migration touches", async () => {
      await run_migration({ doctype: "Customer", yes: true });
      const left = KEYS.length - (await gone()).length;
      expect(await gone())
        .to.not.include.members(["Item::TEA-R"])
        .and.not.include.members(["roles"]);
      expect(left).to.equal(3);
    });
  });
});
